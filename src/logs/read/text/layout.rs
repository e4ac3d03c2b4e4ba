//! Detects the separator, the header and the first sample of a text table from its opening rows.
//!
//! 1. Each separator is tried, and the one that yields the most numbers wins.
//! 2. The rows of the commonest length show which columns hold values. If rows leave off their last empty
//!    cells, those are filled in first.
//! 3. The first two rows in succession without text in those columns are surely samples.
//! 4. The header is the row of words above them that looks most like names. Rows of units may adjoin it, and
//!    titles and settings are skipped.

use super::records::{Record, Records, SPACES, lines};
use crate::error::{Error, Result};
use crate::logs::read::cell::{CellKind, kind};
use crate::logs::read::header::Header;
use crate::logs::read::location::line_error;
use crate::logs::read::log::MAX_COLUMNS;
use crate::logs::read::names::{is_remark, role_of_name, time_unit};

/// A tie goes to the earlier one, because a comma may be a decimal mark and a space may be padding.
const SEPARATORS: [u8; 5] = [b'\t', b';', b',', b'|', SPACES];
/// The most rows of units or types beside a header. Every row is compared with the headings, to find where
/// files were concatenated.
const MAX_HEADINGS: usize = 8;
/// This many short rows among the opening ones are the logger's habit, and not damage.
const FEWEST_SHORT_ROWS: usize = 8;
const OPENING_ROWS: usize = 1000;
const OPENING_BYTES: usize = 1 << 20;

/// How a text table is laid out.
pub(super) struct TextLayout {
    pub separator: u8,
    /// The number of columns.
    pub width: usize,
    /// If rows leave off their last empty cells, the fewest cells that they keep.
    pub shortest_row: Option<usize>,
    /// The header, then the rows of units or types beside it. Empty without a header.
    pub headings: Vec<Vec<String>>,
    /// The byte offset and the line number of the first sample.
    start: (usize, usize),
}

impl TextLayout {
    /// The layout and the header of `text`, whose first line has the number `first_line`.
    pub fn of(text: &str, first_line: usize) -> Result<(Self, Header)> {
        let (separator, mut rows) = split_opening(text, first_line);
        if let Some(row) = rows.iter().find(|row| row.cells.len() > MAX_COLUMNS) {
            let cause =
                format!("there are more than {MAX_COLUMNS} columns. Put each sample in a row of its own.");
            return Err(line_error(row.line, &cause));
        }
        // Rows above an unmistakable header are settings and not samples, even if they hold numbers.
        let top = rows.iter().position(|row| count_role_names(row) >= 2);
        let top = top.filter(|&i| !rows[i].is_comment && is_header(&rows[i])).unwrap_or(0);
        // Runs of spaces cannot mark an empty cell, so a short row does not show which of its values is absent.
        let shortest_row = if separator == SPACES { None } else { pad_short_rows(&mut rows[top..]) };
        let mut kinds = column_kinds(&rows[top..]).ok_or_else(|| no_samples(text, &rows))?;
        let clean = top + first_clean_row(&rows[top..], &kinds);
        if separator == SPACES {
            rows[..clean].iter_mut().for_each(|row| join_words(row, text, kinds.len()));
        }
        let header = find_header(&rows, clean, &kinds)?;
        let first = first_sample(&rows, header, clean, &kinds);
        let sample = rows.get(first).ok_or_else(|| no_samples(text, &rows))?;
        let headings = header.map_or(Vec::new(), |i| headings(&rows[..first], i, &kinds));

        let named = headings.first().map_or(&[][..], Record::filled);
        // A header that is wider than every row may have a separator inside a name, which would shift each
        // later name onto the wrong column. Only a last column of remarks may be absent from the rows.
        let needed = named.len() - usize::from(named.last().is_some_and(|name| is_remark(name)));
        if rows[first..].iter().all(|row| row.cells.len() < needed) {
            return Err(width_mismatch(&headings[0], sample));
        }
        let used = kinds.iter().rposition(|&kind| kind != CellKind::Missing);
        let width = named.len().max(used.map_or(0, |i| i + 1));
        let mut names: Vec<_> = named.iter().map(|name| name.replace(['\n', '\r'], " ")).collect();
        names.resize(width, String::new());
        kinds.resize(width, CellKind::Missing);
        let cells = |row: &Record| row.cells.iter().map(|cell| cell.to_string()).collect();
        let header = Header {
            names,
            kinds,
            extra_rows: headings.iter().skip(1).map(cells).collect(),
            is_named: !headings.is_empty(),
            line: Some(headings.first().unwrap_or(sample).line.max(1)),
            ..Header::default()
        };
        let headings = headings.iter().map(cells).collect();
        Ok((Self { separator, width, shortest_row, start: (sample.offset, sample.line), headings }, header))
    }

    /// The rows from the first sample on.
    pub fn records<'a>(&self, text: &'a str) -> Records<'a> {
        Records::new(text, self.separator, self.start.0, self.start.1)
    }

    /// The rows from the line that lies `share` of the way through the samples, but from no earlier than the
    /// byte offset `least`. Their line numbers are not those of the file.
    pub fn records_from<'a>(&self, text: &'a str, share: f64, least: usize) -> Records<'a> {
        let at = self.start.0 + (share * (text.len() - self.start.0) as f64) as usize;
        let line_start = text.as_bytes()[..at].iter().rposition(|byte| b"\r\n".contains(byte));
        Records::new(text, self.separator, line_start.map_or(0, |i| i + 1).max(least), 1)
    }
}

/// The separator that yields the most values, and the opening rows as it splits them.
fn split_opening(text: &str, first_line: usize) -> (u8, Vec<Record<'_>>) {
    let end = (0..=OPENING_BYTES.min(text.len())).rfind(|&i| text.is_char_boundary(i));
    let opening = &text[..end.unwrap_or(0)];
    let mut best = (0, b',', Vec::new());
    let has = |byte: u8| memchr::memchr(byte, opening.as_bytes()).is_some();
    // The comma is always tried, so that a file of one column has rows and the error can name its first line.
    let is_tried = |&separator: &u8| separator == b',' || has(separator) || separator == SPACES && has(b'\t');
    for separator in SEPARATORS.into_iter().filter(is_tried) {
        let mut records = Records::new(opening, separator, 0, first_line);
        let (mut rows, mut record) = (Vec::new(), Record::default());
        while rows.len() < OPENING_ROWS && records.read(&mut record) {
            rows.push(record.clone());
        }
        let score = rows.iter().map(count_values).filter(|&values| values >= 2).sum();
        if score > best.0 || best.2.is_empty() {
            best = (score, separator, rows);
        }
    }
    (best.1, best.2)
}

/// How many of a row's cells are names that give a role.
fn count_role_names(row: &Record) -> usize {
    row.cells.iter().filter(|cell| role_of_name(cell).is_some()).count()
}

/// Whether a row is unmistakably a header: it has at least three names that give roles, and no numbers.
pub(super) fn is_header(row: &Record) -> bool {
    count_role_names(row) >= 3 && count_values(row) == 0
}

/// How many of a row's cells are numbers or timestamps. A comment has none.
fn count_values(row: &Record) -> usize {
    row.cells.iter().filter(|cell| !row.is_comment && kind(cell) == CellKind::Value).count()
}

/// Some loggers end each row at its last value, as in `0.1,5` and `0.1,,7` under `t,x,u`. If `rows` are written
/// so, pads the samples with empty cells, and returns how many cells a row must have.
///
/// A damaged row is short too, and must stay an error. So short rows must recur, at least a quarter of the rows
/// must lack a value, and no row may show that the logger does write its last empty cells.
fn pad_short_rows(rows: &mut [Record]) -> Option<usize> {
    let (mut samples, others): (Vec<_>, Vec<_>) = rows.iter_mut().partition(|row| count_values(row) >= 2);
    let leading = |row: &Record| row.cells.iter().take_while(|cell| !cell.is_empty()).count();
    // A full row that is longer than any heading may be two lines run together, and does not set the width.
    let heading = others.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let is_sound = |row: &Record| row.cells.len() <= heading || leading(row) < row.filled().len();
    let width = samples.iter().filter(|row| is_sound(row)).map(|row| row.cells.len()).max()?;

    samples.sort_by_cached_key(|row| leading(row));
    let shortest = leading(samples[samples.len() / 4]);
    let short = samples.iter().filter(|row| row.cells.len() < width).count();
    let recurs = short >= (samples.len() / 4).clamp(2, FEWEST_SHORT_ROWS);
    // A separator after the last value of every row is no empty cell.
    let ends_empty = |row: &Record| row.filled().len() < row.cells.len();
    let end_alike = samples.iter().all(|row| ends_empty(row) == ends_empty(samples[0]));
    (recurs && end_alike && shortest + usize::from(ends_empty(samples[0])) < width).then_some(())?;
    samples.iter_mut().for_each(|row| row.cells.resize(width.max(row.cells.len()), "".into()));
    Some(shortest.max(2))
}

/// What each column mostly holds, over the rows of the commonest length among those with at least two values.
/// Lengths are weighted by their cells, so that short lines of settings do not outvote the table.
fn column_kinds(rows: &[Record]) -> Option<Vec<CellKind>> {
    let samples: Vec<&Record> = rows.iter().filter(|row| count_values(row) >= 2).collect();
    let mut weight = vec![0; MAX_COLUMNS + 1];
    for row in &samples {
        weight[row.cells.len()] += row.cells.len();
    }
    let width = samples.iter().map(|row| row.cells.len()).max_by_key(|&width| weight[width])?;
    let column_kind = |column| {
        let (mut values, mut texts) = (0, 0);
        for row in samples.iter().filter(|row| row.cells.len() == width) {
            match kind(row.cell(column)) {
                CellKind::Value => values += 1,
                CellKind::Text => texts += 1,
                CellKind::Missing => {}
            }
        }
        match (values, texts) {
            (0, 0) => CellKind::Missing,
            _ if values >= texts => CellKind::Value,
            _ => CellKind::Text,
        }
    };
    Some((0..width).map(column_kind).collect())
}

/// The number of columns up to and including the last that holds values.
pub(super) fn value_width(kinds: &[CellKind]) -> usize {
    kinds.iter().rposition(|&kind| kind == CellKind::Value).map_or(0, |i| i + 1)
}

/// How many of a row's cells are of the kind `wanted`, in the columns that usually hold values.
fn count_kind(row: &Record, kinds: &[CellKind], wanted: CellKind) -> usize {
    let cells = row.cells.iter().zip(kinds);
    cells.filter(|&(cell, &usual)| usual == CellKind::Value && kind(cell) == wanted).count()
}

/// Whether the row is one of units, judged by its having a unit of time such as `ms`.
fn is_units(row: &Record) -> bool {
    let is_time_unit = |cell: &str| cell.len() <= 6 && time_unit(cell).is_some();
    row.cells.iter().any(|cell| is_time_unit(cell) && role_of_name(cell).is_none())
}

/// The first row that is surely a sample: neither it nor the next has text where values belong. Failing that,
/// the first row with two values.
fn first_clean_row(rows: &[Record], kinds: &[CellKind]) -> usize {
    let is_clean = |row: &Record| {
        row.cells.len() >= value_width(kinds)
            && count_values(row) >= 2
            && count_kind(row, kinds, CellKind::Text) == 0
    };
    let starts_run = |&i: &usize| is_clean(&rows[i]) && rows.get(i + 1).is_none_or(is_clean);
    let any = || rows.iter().position(|row| count_values(row) >= 2);
    (0..rows.len()).find(starts_run).or_else(any).unwrap_or(0)
}

/// The row at which the samples start. That may be before the first `clean` row, so that a faulty first
/// sample is reported and not skipped.
fn first_sample(rows: &[Record], header: Option<usize>, clean: usize, kinds: &[CellKind]) -> usize {
    let Some(header) = header else {
        let is_sample = |&i: &usize| {
            rows[i].is_comment || count_values(&rows[i]) >= rows[i].filled().len().div_ceil(2).max(2)
        };
        return (0..clean).rev().take_while(is_sample).last().unwrap_or(clean);
    };
    let is_heading = |row: &Record| {
        count_values(row) == 0 || (is_units(row) && count_kind(row, kinds, CellKind::Text) > 1)
    };
    (header + 1..clean).find(|&i| !is_heading(&rows[i])).unwrap_or(clean.max(header + 1))
}

/// The row `header`, then the adjoining rows of units or types that line up with its columns. `rows` are
/// those above the first sample.
fn headings<'a>(rows: &[Record<'a>], header: usize, kinds: &[CellKind]) -> Vec<Record<'a>> {
    let width = kinds.len().max(rows[header].cells.len());
    let below = rows[header + 1..].iter().filter(|row| !row.is_comment || is_units(row));
    let above = rows[header.saturating_sub(1)..header].iter().filter(|row| is_units(row));
    let aligned = |row: &&Record| {
        row.filled().len() <= width
            && (row.cells.len() >= value_width(kinds) || !row.is_comment && is_units(row))
    };
    [&rows[header]]
        .into_iter()
        .chain(below.chain(above).filter(aligned).take(MAX_HEADINGS))
        .cloned()
        .collect()
}

/// Rejoins the names in a row that has more than `width` cells because spaces separate: `Motor speed` and
/// `Time (s)` arrive as two cells each. The row is split again at tabs and double spaces if that gives
/// `width` names. Otherwise each unit in brackets is joined to the name before it.
fn join_words<'a>(row: &mut Record<'a>, text: &'a str, width: usize) {
    let line = lines(&text[row.offset..]).next().unwrap_or("").trim_start_matches(['#', '%', '/']);
    let apart =
        line.split("  ").flat_map(|part| part.split('\t')).map(str::trim).filter(|name| !name.is_empty());
    if row.cells.len() > width && apart.clone().count() == width && !line.contains('"') {
        row.cells = apart.map(Into::into).collect();
    } else if row.cells.len() > width {
        row.cells.dedup_by(|unit, name| {
            let is_unit = unit.starts_with(['(', '[']) && !name.starts_with(['(', '[']);
            if is_unit {
                *name = format!("{name} {unit}").into();
            }
            is_unit
        });
    }
}

/// The index of the header among the rows above the first `clean` one. Of the rows of words that fit the
/// columns, it is the one with the most names that give roles. A row that leaves most columns unnamed comes
/// last, unless it is unmistakable. It is an error if such names are only in a row that does not fit.
fn find_header(rows: &[Record], clean: usize, kinds: &[CellKind]) -> Result<Option<usize>> {
    let value_width = value_width(kinds);
    let names_most =
        |row: &Record| 2 * row.cells.iter().filter(|cell| !cell.is_empty()).count() > value_width;
    let fits = |row: &Record| {
        // A spreadsheet pads a title or a setting to the table's width, so those are told by having few words.
        // A header names at least a time, a state and an input, however many helper columns it leaves unnamed.
        let names_log = count_kind(row, kinds, CellKind::Text) >= 3 || count_role_names(row) >= 2;
        let has_remark = !row.is_comment && row.filled().last().is_some_and(|name| is_remark(name));
        let is_prose = row.filled().len() > kinds.len() + usize::from(has_remark)
            && (row.is_comment || count_role_names(row) < 2);
        row.cells.len() >= value_width && (names_most(row) || names_log) && !is_prose
    };
    let is_wordy =
        |row: &Record| count_kind(row, kinds, CellKind::Text) > count_kind(row, kinds, CellKind::Value);
    let candidates = || (0..clean).filter(|&i| is_wordy(&rows[i]));
    let rank = |&i: &usize| {
        let row = &rows[i];
        (names_most(row) || is_header(row), count_role_names(row), !is_units(row), !row.is_comment)
    };
    if let Some(header) = candidates().filter(|&i| fits(&rows[i])).max_by_key(rank) {
        return Ok(Some(header));
    }
    if let Some(i) = candidates().rfind(|&i| !rows[i].is_comment && count_role_names(&rows[i]) >= 2) {
        return Err(width_mismatch(&rows[i], &rows[clean]));
    }
    Ok(is_pandas_header(&rows[clean..]).then_some(clean))
}

fn width_mismatch(header: &Record, sample: &Record) -> Error {
    let cause = format!(
        "the header has {} names but line {} has {} cells. Give each column one name, and quote a \
         name or number that holds the separator.",
        header.filled().len(),
        sample.line,
        sample.filled().len()
    );
    line_error(header.line.max(1), &cause)
}

/// Whether the first row is `0,1,2` or `,0,1,2`, the header that pandas writes for columns without names.
fn is_pandas_header(rows: &[Record]) -> bool {
    let [first, second, ..] = rows else {
        return false;
    };
    let has_index = first.cell(0).is_empty();
    let mut names = first.cells.iter().skip(has_index.into()).zip(0..);
    // `0,1,2` could be a sample at time 0, but not if the next row is at time `0.0` again.
    let restarts = second.cell(0).contains('.') && second.cell(0).parse() == Ok(0.0);
    names.all(|(cell, i)| cell.parse() == Ok(i)) && (has_index || restarts)
}

fn no_samples(text: &str, rows: &[Record]) -> Error {
    let cause = if rows.is_empty() {
        "the file is empty. Export the log again."
    } else if text.trim_start().starts_with(['{', '[']) {
        "this looks like an array, but is not JSON. Export the samples as CSV text, one to a row."
    } else {
        "no rows of numbers were found. A log has one sample to a row: time, states and inputs, \
         separated by commas, semicolons, tabs or spaces."
    };
    line_error(rows.first().map_or(1, |row| row.line.max(1)), cause)
}
