//! Parses one cell of a text table as a number, a timestamp, a missing value or text.

use super::location::line_error;
use super::time::any_timestamp;
use crate::error::{Result, quoted};
use crate::numerics::decimal::SHEET_ERRORS;

/// What a cell holds, or what most cells of a column hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum CellKind {
    /// A number or a timestamp.
    Value,
    Missing,
    Text,
}

/// The spellings of a missing value, in any case. A spreadsheet's errors, such as `#N/A`, count too.
const MISSING: [&str; 17] = [
    "",
    "-",
    "--",
    "–",
    "—",
    "ovf",
    "nan",
    "-nan",
    "+nan",
    "-nan(ind)",
    "nat",
    "na",
    "n/a",
    "<na>",
    "null",
    "none",
    "missing",
];

pub(super) fn kind(cell: &str) -> CellKind {
    if is_missing(cell) {
        CellKind::Missing
    } else if number(cell).is_some() || any_timestamp(cell).is_some() {
        CellKind::Value
    } else {
        CellKind::Text
    }
}

pub(super) fn is_missing(cell: &str) -> bool {
    // No spelling of a missing value ends in a digit, so most cells need no search.
    !cell.as_bytes().last().is_some_and(u8::is_ascii_digit)
        && MISSING.iter().chain(&SHEET_ERRORS).any(|word| cell.eq_ignore_ascii_case(word))
}

/// Parses a number with a decimal point or a decimal comma. The result may be infinite or NaN.
pub(super) fn number(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| parse_respelled(cell))
}

/// Parses what `f64::from_str` does not: a decimal comma (`1,5`), a typographic minus (`−1.5`) or Fortran's
/// exponent (`1.0D-3`). It does not allocate.
fn parse_respelled(cell: &str) -> Option<f64> {
    if cell.ends_with(',') {
        return None;
    }
    let mut plain = [0; 64];
    let mut length = 0;
    for c in cell.chars() {
        *plain.get_mut(length)? = match c {
            ',' => b'.',
            '−' | '–' => b'-',
            'D' if cell.contains('.') => b'e',
            _ => u8::try_from(c).ok()?,
        };
        length += 1;
    }
    str::from_utf8(&plain[..length]).ok()?.parse().ok()
}

/// Whether a cell starts with a number and is no timestamp, as `0.5 m` does. If such a cell cannot be parsed,
/// it is a faulty value that must be reported, whereas a cell of words is merely not a value.
pub(super) fn starts_like_a_number(cell: &str) -> bool {
    cell.trim_start_matches(['-', '+', '.', '(']).starts_with(char::is_numeric)
        && any_timestamp(cell).is_none()
}

/// How a file has used one of the two decimal marks, the point or the comma, so far.
#[derive(Default)]
pub(super) struct DecimalMark {
    /// The line and the text of the first number that has this mark.
    pub first: Option<(usize, String)>,
    /// The mark has stood where a thousands separator cannot, as in `0,234`, `1,23` or `1234,567`.
    pub is_decimal: bool,
}

impl DecimalMark {
    fn note(&mut self, mark: u8, cell: &str, line: usize) {
        let Some(at) = memchr::memchr(mark, cell.as_bytes()) else {
            return;
        };
        let whole = cell[..at].trim_start_matches(|c: char| !c.is_ascii_digit());
        self.is_decimal |= cell.len() != at + 4 || !(1..=3).contains(&whole.len()) || whole.starts_with('0');
        self.first.get_or_insert_with(|| (line, cell.to_owned()));
    }
}

/// Tracks the decimal marks in a file, since `1,234` and `1.234` can each mean either 1234 or a little over
/// 1.
#[derive(Default)]
pub(super) struct DecimalMarks {
    pub point: DecimalMark,
    pub comma: DecimalMark,
}

impl DecimalMarks {
    /// Parses a number as [`number`] does, and records which mark it has.
    pub fn number(&mut self, cell: &str, line: usize) -> Option<f64> {
        if self.comma.is_decimal && cell.as_bytes().contains(&b',') {
            return parse_respelled(cell);
        }
        let plain = cell.parse().ok();
        let value = plain.or_else(|| parse_respelled(cell))?;
        if plain.is_none() {
            self.comma.note(b',', cell, line);
        }
        if !self.point.is_decimal {
            self.point.note(b'.', cell, line);
        }
        Some(value)
    }

    /// Refuses a file in which every use of a mark could be a thousands separator. `separator` is the one
    /// between its cells.
    pub fn check_grouping(self, separator: u8) -> Result<()> {
        // Only spreadsheets group digits with points, and those separate cells with tabs or semicolons.
        let point = Some(self.point).filter(|_| matches!(separator, b'\t' | b';'));
        let mut marks = point.into_iter().chain([self.comma]);
        let Some((line, cell)) = marks.find_map(|mark| mark.first.filter(|_| !mark.is_decimal)) else {
            return Ok(());
        };
        let cause = format!(
            "the mark in {} could stand before decimals or thousands. Export the numbers \
             without thousands separators, or with four decimals.",
            quoted(&cell)
        );
        Err(line_error(line, &cause))
    }
}
