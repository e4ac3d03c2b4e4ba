//! Delimited text as a table.
//!
//! It passes through `decode` (bytes to text), `dialect` (serial output and MATLAB literals to plain
//! rows), `records` (rows to cells), `layout` (separator, header, first sample) and `rows` (cells to
//! numbers).

pub(super) mod cell;
mod decode;
mod dialect;
mod layout;
mod records;
mod rows;

pub(super) use decode::decode;

use super::episodes::Episodes;
use super::roles::Roles;
use super::table::{EXCERPT_RUNS, Findings, Header, Kind, Table, excerpt_rows};
use super::time::{Instant, any_timestamp};
use crate::error::Result;
use crate::samples::{Column, Columns};
use layout::Layout;
use records::Record;

pub(super) struct Sheet<'a> {
    header: Header,
    layout: Layout<'a>,
    /// When each line was received, if a serial monitor wrote that before it.
    received: &'a [Option<Instant>],
}

impl Sheet<'_> {
    pub fn with<T>(text: &str, given: &Columns, read: impl FnOnce(&Sheet) -> Result<T>) -> Result<T> {
        let plain = dialect::plain(text)?;
        // In `t: 0 x: 1`, positions 2 and 4 are numbers as written, and can mean nothing else.
        if (plain.first_line == 0 || !plain.received.is_empty())
            && let Ok((layout, header)) = Layout::of(text, 1)
            && are_numbers(given, &header)
        {
            return read(&Sheet { header, layout, received: &[] });
        }
        let (layout, mut header) = Layout::of(&plain.text, plain.first_line)?;
        if !plain.received.is_empty() {
            header.host_time = Some(header.names.len());
            header.names.push("host time".into());
            header.kinds.push(Kind::Value);
        }
        read(&Sheet { header, layout, received: &plain.received })
    }

    fn received(&self, row: &Record) -> Option<Instant> {
        *self.received.get(row.line.checked_sub(1)?)?
    }
}

/// Whether the time, the states and the inputs are all given as positions that hold numbers.
fn are_numbers(given: &Columns, header: &Header) -> bool {
    let Columns { time: Some(time), states: Some(states), inputs: Some(inputs), .. } = given else {
        return false;
    };
    let is_number = |position: usize| header.kinds.get(position.wrapping_sub(1)) == Some(&Kind::Value);
    [time]
        .into_iter()
        .chain(states)
        .chain(inputs)
        .all(|column| matches!(column, &Column::Position(i) if is_number(i)))
}

impl Table for Sheet<'_> {
    fn header(&self) -> &Header {
        &self.header
    }

    fn first(&self, column: usize) -> String {
        let (mut records, mut row) = (self.layout.records(), Record::default());
        while records.read(&mut row) && row.is_comment {}
        row.cell(column).to_owned()
    }

    fn excerpt(&self) -> Vec<Vec<f64>> {
        let mut columns = vec![Vec::new(); self.header.names.len()];
        let (mut row, mut reached) = (Record::default(), 0);
        for run in 0..EXCERPT_RUNS {
            let mut records = self.layout.records_from(run as f64 / EXCERPT_RUNS as f64, reached);
            for _ in 0..excerpt_rows(columns.len()) {
                if !records.read(&mut row) {
                    break;
                }
                for (i, values) in columns.iter_mut().enumerate().filter(|_| !row.is_comment) {
                    let value =
                        cell::number(row.cell(i)).or_else(|| Some(any_timestamp(row.cell(i))?.value()));
                    values.push(value.filter(|value| value.is_finite()).unwrap_or(f64::NAN));
                }
            }
            reached = records.offset();
            columns.iter_mut().for_each(|values| values.push(f64::NAN));
        }
        columns
    }

    fn play(
        &self,
        roles: &Roles,
        episodes: &mut Episodes,
        progress: &mut dyn FnMut(f64),
    ) -> Result<Findings> {
        rows::read(self, roles, episodes, progress)
    }
}
