//! Reads a matrix as MATLAB, Octave, NumPy, SymPy, Julia, Mathematica, LaTeX, JSON or a spreadsheet
//! prints or types it.
//!
//! Text with two readings is refused, with a way to write each.

mod arithmetic;
mod expression;
mod grid;
mod notation;
#[cfg(test)]
mod tests;

use crate::numerics::decimal::{SHEET_ERRORS, decimal};

type Rows = Vec<Vec<f64>>;

const MAX_BYTES: usize = 1 << 20;
/// Bounds what `eye(n)` and its kin allocate.
const MAX_SIDE: usize = 1000;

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

/// The length that all rows share.
fn width(rows: &Rows) -> Result<usize, String> {
    let width = rows.first().map_or(0, Vec::len);
    if let Some(i) = rows.iter().position(|row| row.len() != width) {
        return Err(format!(
            "row {} has length {} but row 1 has length {width}; give every row as many entries",
            i + 1,
            rows[i].len()
        ));
    }
    if width == 0 {
        return Err("there are no entries; write a matrix such as [0 1; 0 0]".into());
    }
    Ok(width)
}

/// Reads entries that spaces or commas separate. `row` counts from 1.
fn entries(text: &str, row: usize) -> Result<Vec<f64>, String> {
    let text = text.trim();
    let text = text.strip_suffix(',').unwrap_or(text);
    let tight_comma = |w: &[u8]| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit();
    let has_tight_comma = text.as_bytes().windows(3).any(tight_comma);
    // Among spaces, `1 - 2` may be a −2 that came apart.
    let has_commas = text.contains(',');
    let mut values = Vec::new();
    for cell in text.split(',') {
        let before = values.len();
        let terms = arithmetic::terms(cell, has_commas);
        for term in &terms {
            values.push(entry(term, row)?);
        }
        let is_worked = |term: &String| term.split('/').any(|part| decimal(part).is_none()) && term != "⋅";
        if has_commas && terms.len() > 1 && terms.iter().any(is_worked) {
            return Err(format!(
                "in row {row}, {} could be a product or two entries; put * or a comma between them",
                quoted(cell.trim())
            ));
        }
        let padded = matches!(cell.as_bytes(), [b'0', b'0'..=b'9', ..]);
        if has_tight_comma && (values.len() > before + 1 || padded) {
            return Err(ambiguous_comma(text, row));
        }
        if values.len() == before {
            return Err(empty_entry(row));
        }
    }
    Ok(values)
}

/// Reads a number or a sum.
fn entry(token: &str, row: usize) -> Result<f64, String> {
    // Julia prints a structural zero as a dot.
    let value = decimal(token).or_else(|| arithmetic::sum(token)).or((token == "⋅").then_some(0.0));
    let fault = match value {
        Some(value) if value.is_finite() => return Ok(value),
        Some(_) => "is not finite; give a finite number",
        None if token.contains("...") || token.contains(['…', '⋮', '⋱']) => {
            "stands for entries that were left out; print the whole matrix"
        }
        None if matches!(token, "-" | "+") => {
            "stands alone; join a sign to its number, or put a sum in parentheses"
        }
        None => "is not a number; write entries such as -1.5, 2e-3 or 1/0.02^2",
    };
    Err(format!("in row {row}, {} {fault}", quoted(token)))
}

fn empty_entry(row: usize) -> String {
    format!("row {row} has an empty entry; write 0 for zero")
}

fn ambiguous_comma(text: &str, row: usize) -> String {
    format!(
        "in row {row}, a comma in {} could be part of a number or separate two; write decimals \
         with a point, and put a space after each comma between entries",
        quoted(text)
    )
}

fn quoted(text: &str) -> String {
    crate::error::quoted(&text.replace('⟨', "(").replace('⟩', ")"))
}

fn scaled(mut rows: Rows, factor: f64) -> Rows {
    rows.iter_mut().flatten().for_each(|entry| *entry *= factor);
    rows
}
