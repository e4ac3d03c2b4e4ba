//! What one cell holds.

use super::time::timestamp;

/// What tools write for a value that they do not have.
const MISSING: [&str; 17] = [
    "",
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
    "#n/a",
    "#div/0!",
    "#value!",
    "#num!",
    "#ref!",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A number or a timestamp.
    Value,
    Missing,
    Text,
}

pub(super) fn kind(cell: &str) -> Kind {
    if is_missing(cell) {
        Kind::Missing
    } else if number(cell).is_some() || timestamp(cell).is_some() {
        Kind::Value
    } else {
        Kind::Text
    }
}

pub(super) fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Reads a number with either decimal mark. It may be infinite or NaN.
pub(super) fn number(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| respelled(cell))
}

/// Reads a decimal comma, a typographic minus or Fortran's `1.0D-3`, without allocating.
fn respelled(cell: &str) -> Option<f64> {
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

/// Watches a file's decimal marks, since `1,234` and `1.234` can each be a thousand and more.
#[derive(Default)]
pub(super) struct Marks {
    /// The line of the first number with each mark, and that number.
    pub point: Option<(usize, String)>,
    pub comma: Option<(usize, String)>,
    /// Some comma stands where no thousands separator could.
    pub comma_is_decimal: bool,
}

impl Marks {
    /// Reads a number and notes its mark.
    pub fn number(&mut self, cell: &str, line: usize) -> Option<f64> {
        if self.comma_is_decimal && cell.as_bytes().contains(&b',') {
            return respelled(cell);
        }
        let value = number(cell)?;
        if self.point.is_none() && cell.contains('.') {
            self.point = Some((line, cell.to_owned()));
        }
        if memchr::memchr(b',', cell.as_bytes()).is_some() {
            let (whole, fraction) = cell.split_once(',')?;
            let whole = whole.trim_start_matches(|c: char| !c.is_ascii_digit());
            self.comma_is_decimal |=
                fraction.len() != 3 || !(1..=3).contains(&whole.len()) || whole.starts_with('0');
            self.comma.get_or_insert_with(|| (line, cell.to_owned()));
        }
        Some(value)
    }
}
