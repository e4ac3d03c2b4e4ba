//! Parses the rows of a text table as samples, and decides which rows may be skipped and which are errors.

use super::layout::{TextLayout, is_header, value_width};
use super::records::{Record, Records, SPACES};
use crate::error::{Error, Result, quoted};
use crate::logs::read::cell::{CellKind, DecimalMarks, is_missing, kind};
use crate::logs::read::episodes::EpisodeBuilder;
use crate::logs::read::header::Header;
use crate::logs::read::location::line_error;
use crate::logs::read::roles::{Roles, TimeSource};
use crate::logs::read::table::RowFindings;
use crate::logs::read::tally::{LineTally, left_out_lines};
use crate::logs::read::time::{DateOrder, DateOrderDetector, Instant, any_timestamp, timestamp};

/// The rows between reports of progress. Each chunk is a call of its own, because V8 switches to a wasm
/// function's optimised code only between calls.
const CHUNK: usize = 4096;
/// The first words of a row of statistics, such as a spreadsheet has under its table.
const TOTALS: &str = "total totals sum mean average avg median min minimum max maximum std stdev count";

/// Passes every sample of `text` to `episodes`. `received` holds the time in each line's prefix, if there is
/// any.
pub(super) fn read(
    text: &str,
    header: &Header,
    layout: &TextLayout,
    received: &[Option<Instant>],
    roles: &Roles,
    episodes: &mut EpisodeBuilder,
    progress: &mut dyn FnMut(f64),
) -> Result<RowFindings> {
    let channels: Vec<usize> = roles.channels().collect();
    let used = roles.channels().chain(roles.episode).chain(roles.time()).filter(|&i| i < layout.width);
    let mut reader = RowReader {
        text,
        header,
        layout,
        received,
        roles,
        fewest_cells: used
            .map(|column| column + 1)
            .fold(value_width(&header.kinds[..layout.width]), usize::max),
        values: vec![0.0; channels.len()],
        channels,
        order: None,
        marks: DecimalMarks::default(),
        late_columns: Vec::new(),
        blank: roles.unused(header).filter(|&i| header.kinds[i] != CellKind::Value).collect(),
        has_begun: false,
        short_row: None,
        skipped: LineTally::default(),
        skipped_since_sample: LineTally::default(),
    };
    let (mut records, mut record) = (layout.records(text), Record::default());
    while reader.read_chunk(&mut records, &mut record, episodes)? {
        progress(record.offset as f64 / text.len() as f64);
    }
    reader.finish()
}

/// The state of one pass over a table's rows.
struct RowReader<'a> {
    text: &'a str,
    header: &'a Header,
    layout: &'a TextLayout,
    /// The time in each line's prefix, if the lines had one.
    received: &'a [Option<Instant>],
    roles: &'a Roles,
    /// The column of each channel.
    channels: Vec<usize>,
    /// The fewest cells in a row of full width. Unused columns of text at the end may be left off.
    fewest_cells: usize,
    /// The order of day, month and year, once the first timestamp has been met.
    order: Option<DateOrder>,
    marks: DecimalMarks,
    /// The columns without a role that have held no value so far. One that then does moves to `late_columns`.
    blank: Vec<usize>,
    late_columns: Vec<usize>,
    /// A sample has been read.
    has_begun: bool,
    /// The error for a row with too few cells. It is returned if a sample follows. Otherwise the file was
    /// merely cut off in that row.
    short_row: Option<Error>,
    /// The skipped lines before the latest sample, and those after it.
    skipped: LineTally,
    skipped_since_sample: LineTally,
    /// The current row's value for each channel.
    values: Vec<f64>,
}

impl RowReader<'_> {
    /// Reads up to [`CHUNK`] rows, with `row` as the buffer. Returns false at the end of the file.
    #[inline(never)]
    fn read_chunk<'t>(
        &mut self,
        records: &mut Records<'t>,
        row: &mut Record<'t>,
        episodes: &mut EpisodeBuilder,
    ) -> Result<bool> {
        let layout = self.layout;
        for _ in 0..CHUNK {
            if !records.read(row) {
                return Ok(false);
            }
            // Files that were joined end to end repeat their header.
            if layout.headings.iter().any(|heading| row.cells == *heading) {
                continue;
            }
            if row.is_comment {
                if row.filled().len() == layout.width && is_header(row) {
                    return Err(other_header(row));
                }
                continue;
            }
            match self.read_row(row) {
                Ok(time) => {
                    if let Some(error) = self.short_row.take() {
                        return Err(error);
                    }
                    self.has_begun = true;
                    self.skipped.join(std::mem::take(&mut self.skipped_since_sample));
                    episodes.push(
                        row.line,
                        self.roles.episode.map(|column| row.cell(column)),
                        time,
                        &self.values,
                    )?;
                }
                Err(error) => self.skip_or_refuse(row, error)?,
            }
        }
        Ok(true)
    }

    /// Parses a row into `self.values`, and returns its time if it has one.
    fn read_row(&mut self, row: &Record) -> Result<Option<Instant>> {
        self.check_shape(row)?;
        let time = match self.roles.clock {
            TimeSource::Step(_) => None,
            TimeSource::Column(column) if Some(column) == self.header.host_time => self.host_time(row),
            TimeSource::Column(column) => self.time(row, column)?,
            TimeSource::Split { seconds, fraction, per_second } => {
                Instant::of_parts(self.number(row, seconds)?, self.number(row, fraction)?, per_second)
            }
        };
        for i in 0..self.channels.len() {
            self.values[i] = self.number(row, self.channels[i])?;
        }
        if let (Some(point), Some(comma)) = (&self.marks.point.first, &self.marks.comma.first) {
            let cause = format!(
                "{} (line {}) has a comma and {} (line {}) has a point. Use one decimal mark, and \
                 no thousands separators.",
                quoted(&comma.1),
                comma.0,
                quoted(&point.1),
                point.0
            );
            return Err(line_error(row.line, &cause));
        }
        let mut present = self.blank.iter().take_while(|&&i| i < row.cells.len());
        if let Some(i) = present.position(|&i| kind(row.cell(i)) == CellKind::Value) {
            self.late_columns.push(self.blank.remove(i));
        }
        Ok(time)
    }

    fn check_shape(&self, row: &Record) -> Result<()> {
        let (found, width) = (row.cells.len(), self.layout.width);
        let remedy = if row.has_stray_quote {
            return Err(line_error(row.line, "a quotation mark is never closed. Close it or remove it."));
        } else if row.filled().len() > width {
            "Remove the extra cells, or quote a cell that holds the separator."
        } else if found < self.fewest_cells && self.layout.shortest_row.is_none_or(|least| found < least) {
            "Complete the row, or start a comment with #."
        } else {
            return Ok(());
        };
        let cells = if found == 1 { "cell" } else { "cells" };
        Err(line_error(row.line, &format!("{found} {cells} where there are {width} columns. {remedy}")))
    }

    /// Handles a row that could not be parsed, for the reason `error`. A message, a row of totals or a
    /// partial first line is skipped. A short row is put aside in `short_row`. Anything else is an error.
    fn skip_or_refuse(&mut self, row: &Record, error: Error) -> Result<()> {
        let (header, layout) = (self.header, self.layout);
        let is_short = row.cells.len() < self.fewest_cells;
        let is_whole = !is_short && row.filled().len() <= layout.width;
        let named =
            row.cells.iter().filter(|cell| !cell.is_empty() && header.names.iter().any(|name| name == *cell));
        if is_whole && (is_header(row) || named.count() > usize::from(layout.separator == SPACES)) {
            return Err(other_header(row));
        }
        // A message is a row in which at least half of the cells are words. In a row of full width, the
        // columns of text do not count, and the first cell must be a word.
        let cells = row
            .cells
            .iter()
            .enumerate()
            .filter(|&(i, _)| header.kinds.get(i) != Some(&CellKind::Text) || !is_whole);
        let kinds: Vec<_> =
            cells.map(|(_, cell)| (kind(cell), cell)).filter(|cell| cell.0 != CellKind::Missing).collect();
        let is_word = |(kind, cell): &(CellKind, &std::borrow::Cow<str>)| {
            *kind == CellKind::Text
                && !cell.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit())
        };
        let words = kinds.iter().filter(|cell| is_word(cell)).count();
        let is_message = words > 0 && 2 * words >= kinds.len() && (!is_whole || is_word(&kinds[0]));
        let first_word = kinds.first().and_then(|(_, cell)| cell.split([' ', ':', '.']).next()).unwrap_or("");
        let is_total = TOTALS.split(' ').any(|word| first_word.eq_ignore_ascii_case(word));
        // A capture from a serial port may begin in the middle of a line.
        let is_cut = is_short && !self.has_begun && !header.is_named && self.skipped_since_sample.count == 0;
        if is_message || is_total || is_cut {
            self.skipped_since_sample.add(row.line);
        } else if is_short && !row.has_stray_quote && self.short_row.is_none() {
            self.short_row = Some(error);
        } else {
            return Err(self.short_row.take().unwrap_or(error));
        }
        Ok(())
    }

    /// The number in a cell, or NaN for a missing value.
    fn number(&mut self, row: &Record, column: usize) -> Result<f64> {
        let cell = row.cell(column);
        let cause = match self.marks.number(cell, row.line) {
            Some(value) if !value.is_infinite() => return Ok(value),
            None if is_missing(cell) => return Ok(f64::NAN),
            Some(_) => "is not finite. Leave the cell empty to skip it.",
            None if Some(column) == self.roles.time() => {
                "is not a time. Write a number, or a timestamp such as 2024-03-01T12:00:00.250."
            }
            None => {
                "is not a number. Write one such as -1.5e-3, without a unit or thousands \
                 separators, or leave the cell empty."
            }
        };
        let label = self.header.label(column);
        Err(line_error(row.line, &format!("{} in {label} {cause}", quoted(cell))))
    }

    /// The timestamp or the number in a time cell, or `None` for a missing value.
    fn time(&mut self, row: &Record, column: usize) -> Result<Option<Instant>> {
        let cell = row.cell(column);
        if cell.as_bytes().contains(&b':') {
            if self.order.is_none() && any_timestamp(cell).is_some() {
                self.order = Some(detect_date_order(self.layout.records(self.text), column)?);
            }
            if let Some(time) = self.order.and_then(|order| timestamp(cell, order)) {
                return Ok(Some(time));
            }
        }
        let value = self.number(row, column)?;
        Ok((!value.is_nan()).then(|| Instant::of_number(cell, value)))
    }

    fn host_time(&self, row: &Record) -> Option<Instant> {
        *self.received.get(row.line.checked_sub(1)?)?
    }

    fn finish(self) -> Result<RowFindings> {
        self.marks.check_grouping(self.layout.separator)?;
        let warnings = left_out_lines(
            self.skipped,
            self.skipped_since_sample,
            self.short_row.as_ref().and_then(|error| error.line),
        );
        Ok(RowFindings { warnings, late_columns: self.late_columns, cut_row: self.short_row })
    }
}

fn other_header(row: &Record) -> Error {
    line_error(row.line, "this header differs from the first. Pass each part as its own file.")
}

/// Reads ahead in the time `column` until the dates show whether the day, the month or the year comes first.
fn detect_date_order(mut records: Records, column: usize) -> Result<DateOrder> {
    let (mut row, mut orders) = (Record::default(), DateOrderDetector::new());
    while records.read(&mut row) && (row.is_comment || orders.see(row.line, row.cell(column))) {}
    let cause = "the date changes here, and by how much depends on whether the day or the month comes first. \
                 Write dates as 2024-03-01, or pass each day as its own file.";
    orders.first_ambiguous.map_or(Ok(orders.best()), |line| Err(line_error(line, cause)))
}
