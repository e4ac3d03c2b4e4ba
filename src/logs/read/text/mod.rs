//! Delimited text as a table.
//!
//! It passes through `decode` (bytes to text), `dialect` (what monitors, loggers and LabVIEW write, to
//! plain rows), `records` (rows to cells), `layout` (separator, header, first sample) and `rows` (cells to
//! numbers). `keyed` takes the place of `rows` where each row is a key and its value.

mod decode;
mod dialect;
mod keyed;
mod labelled;
mod layout;
mod lvm;
mod prefix;
mod records;
mod rows;

use std::borrow::Cow;

pub(super) use decode::decode;
pub(super) use records::{lines, mostly};

use super::cell::{self, Kind};
use super::episodes::Episodes;
use super::header::Header;
use super::roles::Roles;
use super::table::{EXCERPT_RUNS, Findings, Table, excerpt_rows};
use super::time::{Instant, any_timestamp};
use crate::error::Result;
use crate::samples::{Column, Columns};
use dialect::Plain;
use layout::Layout;
use records::{Record, Records};

pub(super) struct Sheet<'a> {
    text: Cow<'a, str>,
    header: Header,
    layout: Layout,
    /// When each line was received, if a serial monitor or a logger wrote that before it.
    received: Vec<Option<Instant>>,
}

impl<'a> Sheet<'a> {
    pub fn new(written: Cow<'a, str>, given: &Columns) -> Result<Self> {
        let Plain { text, first_line, received, moves_cells } = dialect::plain(&written)?;
        let rewritten = Layout::of(&text, first_line);
        // In `t: 0 x: 1`, positions 2 and 4 are numbers as written, and can mean nothing else. And what looks
        // like a prefix is a column if the header has a name for it.
        if moves_cells
            && let Ok((layout, header)) = Layout::of(&written, 1)
            && (are_numbers(given, &header) || rewritten.is_err() && header.is_named)
        {
            return Ok(Self { text: written, header, layout, received: Vec::new() });
        }
        let (layout, mut header) = rewritten?;
        let text = match text {
            Cow::Owned(rewritten) => rewritten.into(),
            Cow::Borrowed(_) => written,
        };
        if !received.is_empty() {
            header.host_time = Some(header.names.len());
            header.names.push("host time".into());
            header.kinds.push(Kind::Value);
        }
        Ok(Self { text, header, layout, received })
    }

    /// The rows from the first sample on.
    fn records(&self) -> Records<'_> {
        self.layout.records(&self.text)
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

    #[cfg(any(target_arch = "wasm32", test, fuzzing))]
    fn first(&self, column: usize) -> String {
        let (mut records, mut row) = (self.records(), Record::default());
        while records.read(&mut row) && row.is_comment {}
        row.cell(column).to_owned()
    }

    fn excerpt(&self) -> Vec<Vec<f64>> {
        let mut columns = vec![Vec::new(); self.header.names.len()];
        let (mut row, mut reached) = (Record::default(), 0);
        for run in 0..EXCERPT_RUNS {
            let mut records = self.layout.records_from(&self.text, run as f64 / EXCERPT_RUNS as f64, reached);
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
