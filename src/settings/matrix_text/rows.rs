//! The entries of one row, and what every notation does with a list of rows.

use super::arithmetic;
use crate::numerics::decimal::decimal;

pub(super) type Rows = Vec<Vec<f64>>;

/// Bounds what `eye(n)` and its kin allocate.
pub(super) const MAX_SIDE: usize = 1000;

/// The length that all rows share.
pub(super) fn width(rows: &Rows) -> Result<usize, String> {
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
pub(super) fn entries(text: &str, row: usize) -> Result<Vec<f64>, String> {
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
pub(super) fn entry(token: &str, row: usize) -> Result<f64, String> {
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

pub(super) fn empty_entry(row: usize) -> String {
    format!("row {row} has an empty entry; write 0 for zero")
}

pub(super) fn ambiguous_comma(text: &str, row: usize) -> String {
    format!(
        "in row {row}, a comma in {} could be part of a number or separate two; write decimals \
         with a point, and put a space after each comma between entries",
        quoted(text)
    )
}

pub(super) fn quoted(text: &str) -> String {
    crate::error::quoted(&text.replace('⟨', "(").replace('⟩', ")"))
}

pub(super) fn scaled(mut rows: Rows, factor: f64) -> Rows {
    rows.iter_mut().flatten().for_each(|entry| *entry *= factor);
    rows
}
