//! Reads a matrix as MATLAB, Octave, NumPy, SymPy, Julia, Mathematica, LaTeX, JSON or a spreadsheet
//! prints or types it.
//!
//! Text with two readings is refused, with a way to write each.

mod arithmetic;
mod expression;
mod grid;
mod notation;
mod rows;
#[cfg(test)]
mod tests;

use crate::numerics::decimal::SHEET_ERRORS;
use rows::{Rows, width};

const MAX_BYTES: usize = 1 << 20;

/// Returns rows that are rectangular, finite and not empty, or the fault and its remedy.
/// `name` picks the matrix from the display of a whole model.
pub(crate) fn parse(text: &str, name: &str) -> Result<Rows, String> {
    if text.len() > MAX_BYTES {
        return Err(format!("the text has {} bytes; a matrix may have {MAX_BYTES}", text.len()));
    }
    let text = normalise(text);
    let text = notation::plain(notation::part_of_model(&text, name).unwrap_or(&text));
    let (stated, body) = stated_size(without_name(&text));
    let marked = arithmetic::mark_groups(body);
    let rows = if body.contains("\\begin{") {
        notation::latex(body)?
    } else if marked.contains(['[', '(', '{']) {
        expression::parse(&marked)?
    } else {
        grid::parse(&marked)?
    };
    let found = (rows.len(), width(&rows)?);
    if let Some(stated) = stated.filter(|&stated| stated != found) {
        return Err(format!(
            "the heading says {}×{} but the entries make {}×{}; paste the whole matrix",
            stated.0, stated.1, found.0, found.1
        ));
    }
    if rows.iter().flatten().any(|entry| !entry.is_finite()) {
        return Err("an entry overflows when scaled; use a smaller factor".into());
    }
    Ok(rows)
}

/// Drops comments and gives each sign, space and line ending one spelling.
fn normalise(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut in_comment = false;
    let mut previous = '\n';
    let text = text.replace("\r\n", "\n");
    for (at, c) in text.char_indices() {
        // `5%` is a spreadsheet's percentage and `#N/A` its error; neither opens a comment.
        in_comment |= match c {
            '%' => !previous.is_ascii_digit(),
            '#' => previous != '\t' && !SHEET_ERRORS.iter().any(|error| text[at..].starts_with(error)),
            _ => false,
        };
        previous = c;
        match c {
            '\n' | '\r' => {
                in_comment = false;
                plain.push('\n');
            }
            _ if in_comment => {}
            '\u{feff}' | '\u{200b}' => {}
            '−' | '–' => plain.push('-'),
            '\t' => plain.push(c),
            _ if c.is_whitespace() => plain.push(' '),
            _ => plain.push(c),
        }
    }
    plain
}

/// Drops a leading `A =` or `const A =`.
fn without_name(text: &str) -> &str {
    let in_name = |c: char| c.is_alphanumeric() || c.is_whitespace() || "_.>".contains(c);
    match text.split_once('=') {
        Some((name, rest))
            if name.chars().all(in_name)
                && name.trim_start().starts_with(|c: char| c.is_alphabetic() || c == '>') =>
        {
            rest
        }
        _ => text,
    }
}

/// Splits off a heading such as `2×3 Matrix{Float64}:` or `3-element Vector{Int64}:`.
fn stated_size(text: &str) -> (Option<(usize, usize)>, &str) {
    let split = || {
        let (heading, body) = text.trim_start().split_once('\n')?;
        let word = heading.split_whitespace().next()?;
        // The Live Editor's common factor may share the line.
        let body =
            if heading.trim_end().ends_with(['×', '*']) { &text.trim_start()[word.len()..] } else { body };
        let (rows, columns) = match word.strip_suffix("-element") {
            Some(rows) => (rows, "1"),
            None => word.split_once(['×', 'x'])?,
        };
        Some((Some((rows.parse().ok()?, columns.parse().ok()?)), body))
    };
    split().unwrap_or((None, text))
}
