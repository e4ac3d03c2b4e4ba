//! Rewrites as plain delimited rows what LabVIEW, serial monitors, `print` statements and MATLAB scripts
//! write.
//!
//! Each dialect is detected from the opening lines, so text that is already plain is not copied. The
//! rewritten text keeps the numbering of the lines, so that errors point into the user's file.

use std::borrow::Cow;

use super::labelled::{is_labelled, labelled_to_csv};
use super::lvm;
use super::prefix::{self, Stripped, is_row};
use super::records::{lines, most_opening_lines};
use crate::error::Result;
use crate::logs::read::time::Instant;

/// Text without its dialect.
pub(super) struct PlainText<'a> {
    pub text: Cow<'a, str>,
    /// The number of the first line of `text`: 0 if a header was added above the file's first line, and
    /// otherwise 1.
    pub first_line: usize,
    /// The time in each line's prefix. Empty if no line has one.
    pub received: Vec<Option<Instant>>,
    /// The rewriting may have changed the cells' positions, as it does from `t: 0 x: 1` to `0,1`.
    pub moves_cells: bool,
}

pub(super) fn plain(text: &str) -> Result<PlainText<'_>> {
    let mut plain = PlainText { text: text.into(), first_line: 1, received: Vec::new(), moves_cells: false };
    if lvm::is_lvm(text) {
        return Ok(PlainText { text: lvm::rows(text)?.into(), ..plain });
    }
    if most_opening_lines(text, |line| line.contains(prefix::ESCAPE)) {
        plain.text = prefix::uncoloured(text).into();
    }
    for strip in [prefix::without_stamps, prefix::without_tags] {
        if let Some(Stripped { text, times }) = strip(&plain.text)? {
            (plain.text, plain.moves_cells) = (text.into(), true);
            if plain.received.is_empty() && times.iter().any(Option::is_some) {
                plain.received = times;
            }
        }
    }
    if is_labelled(&plain.text) {
        (plain.text, plain.first_line, plain.moves_cells) = (labelled_to_csv(&plain.text)?.into(), 0, true);
    } else if most_opening_lines(&plain.text, |line| inside_brackets(line).is_some_and(is_row)) {
        let rows: String =
            lines(&plain.text).flat_map(|line| [inside_brackets(line).unwrap_or(line), "\n"]).collect();
        (plain.text, plain.moves_cells) = (rows.into(), true);
    } else if let Some(rows) = matrix_literal_rows(&plain.text) {
        plain.text = rows.into();
    }
    Ok(plain)
}

/// The inside of a list or a tuple that fills the line, as Python prints one: `[0, 1.5]` gives `0, 1.5`.
fn inside_brackets(line: &str) -> Option<&str> {
    line.trim().trim_end_matches(',').strip_prefix(['[', '('])?.strip_suffix([']', ')'])
}

/// If the text ends in one MATLAB matrix, such as `log = [0 1; 2 3];`, the text with that matrix as plain
/// rows.
fn matrix_literal_rows(text: &str) -> Option<String> {
    let (above, inside) = text.trim_end().trim_end_matches(';').strip_suffix(']')?.rsplit_once('[')?;
    let (above, lead) = above.split_at(above.rfind(['\n', '\r']).map_or(0, |i| i + 1));
    let is_assigned = lead.trim().is_empty() || lead.trim_end().ends_with('=');
    if !is_assigned || inside.contains(']') || !inside.contains(['\n', '\r', ';']) {
        return None;
    }
    let mut rows = above.to_owned();
    for line in lines(inside) {
        let line = line.trim_end().trim_end_matches("...").trim_end().trim_end_matches(';');
        rows.extend(line.split(';').flat_map(|row| [row, "\n"]));
    }
    Some(rows)
}
