//! A table of delimited text: a CSV file, what a serial monitor or a logger printed, or a workbook's sheet.

use std::borrow::Cow;

use super::dialect::{self, PlainText};
use super::layout::TextLayout;
use super::records::{Record, Records};
use super::rows;
use crate::error::Result;
use crate::logs::read::cell::{self, CellKind};
use crate::logs::read::episodes::EpisodeBuilder;
use crate::logs::read::header::Header;
use crate::logs::read::roles::Roles;
use crate::logs::read::table::{EXCERPT_BLOCKS, RowFindings, Table, excerpt_rows};
use crate::logs::read::time::{Instant, any_timestamp};
use crate::samples::{Column, Columns};

pub(in crate::logs::read) struct TextTable<'a> {
    text: Cow<'a, str>,
    pub(super) header: Header,
    pub(super) layout: TextLayout,
    /// The time in each line's prefix, at which a serial monitor or a logger received it. Empty if there is
    /// none.
    received: Vec<Option<Instant>>,
}

impl<'a> TextTable<'a> {
    /// Detects the dialect and the layout of the text as it was `written`. `given` is the `columns` option.
    pub fn new(written: Cow<'a, str>, given: &Columns) -> Result<Self> {
        let PlainText { text, first_line, received, moves_cells } = dialect::plain(&written)?;
        let rewritten = TextLayout::of(&text, first_line);
        // The text is read as written, without its dialect, in two cases. The user gave positions that hold
        // numbers as written, such as 2 and 4 in `t: 0 x: 1`. Or only the text as written has a valid header,
        // so what looked like a prefix is a column.
        if moves_cells
            && let Ok((layout, header)) = TextLayout::of(&written, 1)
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
            header.kinds.push(CellKind::Value);
        }
        Ok(Self { text, header, layout, received })
    }

    /// The rows from the first sample on.
    pub(super) fn records(&self) -> Records<'_> {
        self.layout.records(&self.text)
    }
}

/// Whether the time, the states and the inputs are all given as positions that hold numbers.
fn are_numbers(given: &Columns, header: &Header) -> bool {
    let Columns { time: Some(time), states: Some(states), inputs: Some(inputs), .. } = given else {
        return false;
    };
    let is_number = |position: usize| header.kinds.get(position.wrapping_sub(1)) == Some(&CellKind::Value);
    [time]
        .into_iter()
        .chain(states)
        .chain(inputs)
        .all(|column| matches!(column, &Column::Position(i) if is_number(i)))
}

impl Table for TextTable<'_> {
    fn header(&self) -> &Header {
        &self.header
    }

    #[cfg(any(target_arch = "wasm32", test, fuzzing))]
    fn first_cell(&self, column: usize) -> String {
        let (mut records, mut row) = (self.records(), Record::default());
        while records.read(&mut row) && row.is_comment {}
        row.cell(column).to_owned()
    }

    fn excerpt(&self) -> Vec<Vec<f64>> {
        let mut columns = vec![Vec::new(); self.header.names.len()];
        let (mut row, mut reached) = (Record::default(), 0);
        for run in 0..EXCERPT_BLOCKS {
            let mut records =
                self.layout.records_from(&self.text, run as f64 / EXCERPT_BLOCKS as f64, reached);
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

    fn read_rows(
        &self,
        roles: &Roles,
        episodes: &mut EpisodeBuilder,
        progress: &mut dyn FnMut(f64),
    ) -> Result<RowFindings> {
        rows::read(&self.text, &self.header, &self.layout, &self.received, roles, episodes, progress)
    }
}
