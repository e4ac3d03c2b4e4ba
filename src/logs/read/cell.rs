//! What one cell holds.

use super::location::line_error;
use super::time::any_timestamp;
use crate::error::{Result, quoted};
use crate::numerics::decimal::SHEET_ERRORS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum CellKind {
    /// A number or a timestamp.
    Value,
    Missing,
    Text,
}

/// What tools write for a value that they do not have, besides a spreadsheet's errors.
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
    !cell.as_bytes().last().is_some_and(u8::is_ascii_digit)
        && MISSING.iter().chain(&SHEET_ERRORS).any(|word| cell.eq_ignore_ascii_case(word))
}

/// Reads a number with either decimal mark. It may be infinite or NaN.
pub(super) fn number(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| parse_respelled(cell))
}

/// Reads a decimal comma, a typographic minus or Fortran's `1.0D-3`, without allocating.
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

/// As `0.5 m` does. Such a cell is a faulty value, where words are no value at all.
pub(super) fn starts_like_a_number(cell: &str) -> bool {
    cell.trim_start_matches(['-', '+', '.', '(']).starts_with(char::is_numeric)
        && any_timestamp(cell).is_none()
}

/// One of the two decimal marks, as a file has used it so far.
#[derive(Default)]
pub(super) struct DecimalMark {
    /// The line of the first number with this mark, and that number.
    pub first: Option<(usize, String)>,
    /// It has stood where no thousands separator could.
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

/// Watches a file's decimal marks, since `1,234` and `1.234` can each be a thousand and more.
#[derive(Default)]
pub(super) struct DecimalMarks {
    pub point: DecimalMark,
    pub comma: DecimalMark,
}

impl DecimalMarks {
    /// Reads a number and notes its mark.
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

    /// Refuses a file in which every use of a mark could be a thousands separator.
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
