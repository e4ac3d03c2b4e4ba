//! A matrix without brackets: a console's display, or cells from a spreadsheet.

use super::rows::{Rows, ambiguous_comma, empty_entry, entries, entry, scaled};
use crate::numerics::decimal::decimal;

pub(super) fn parse(text: &str) -> Result<Rows, String> {
    let mut lines: Vec<&str> =
        text.lines().filter(|line| !matches!(line.trim(), "" | "Diagonal Matrix")).collect();
    let factor = lines.first().and_then(|line| common_factor(line));
    if factor.is_some() {
        lines.remove(0);
    }
    let splits = |line: &str, mark: char| line.trim().trim_end_matches(';').contains(mark);
    let rows = if lines.first().is_some_and(|line| is_block_heading(line)) {
        blocks(&lines)?
    } else if let Some(rows) = labelled(&lines) {
        rows
    } else if text.contains('\t') && !text.contains(';') {
        cells(&lines, '\t')?
    } else if lines.len() > 1 && lines.iter().all(|line| splits(line, ';')) {
        cells(&lines, ';')?
    } else {
        typed(&lines)?
    };
    Ok(scaled(rows, factor.unwrap_or(1.0)))
}

/// The `1.0e+03 *` that MATLAB prints above the entries, or the Live Editor's `10³ ×`, whose exponent
/// a copy may bring down to the line.
fn common_factor(line: &str) -> Option<f64> {
    if let Some(factor) = line.trim().strip_suffix('*') {
        return decimal(factor.trim());
    }
    let exponent = line.trim().strip_suffix('×')?.trim_end().strip_prefix("10")?.trim_start_matches('^');
    let lowered = |c: char| {
        "⁰¹²³⁴⁵⁶⁷⁸⁹⁻".chars().zip("0123456789-".chars()).find(|pair| pair.0 == c).map_or(c, |pair| pair.1)
    };
    let exponent: String = exponent.chars().map(lowered).collect();
    decimal(&format!("1e{exponent}")).filter(|_| !exponent.starts_with('0'))
}

/// Entries with a name above each column and before each row, as MATLAB shows the matrices of an
/// `ss` model. A wide one comes in blocks.
fn labelled(lines: &[&str]) -> Option<Rows> {
    let table: Vec<Vec<&str>> = lines.iter().map(|line| line.split_whitespace().collect()).collect();
    let is_name = |word: &&str| {
        word.starts_with(char::is_alphabetic) && entry(word, 1).is_err() && decimal(word).is_none()
    };
    let is_heading = |words: &[&str]| words.iter().all(is_name);
    let mut rows = Rows::new();
    for block in table.chunk_by(|_, next| !is_heading(next)) {
        let (heading, block) =
            block.split_first().filter(|(heading, block)| is_heading(heading) && !block.is_empty())?;
        if rows.is_empty() {
            rows.resize(block.len(), Vec::new());
        }
        if block.len() != rows.len() {
            return None;
        }
        for (row, words) in rows.iter_mut().zip(block) {
            let (_, numbers) = words
                .split_first()
                .filter(|(name, numbers)| is_name(name) && numbers.len() == heading.len())?;
            row.extend(numbers.iter().map(|number| entry(number, 1).ok()).collect::<Option<Vec<_>>>()?);
        }
    }
    Some(rows)
}

fn is_block_heading(line: &str) -> bool {
    line.trim_start().starts_with("Column")
}

/// Joins the blocks, headed `Columns 1 through 7`, into which MATLAB cuts a wide matrix.
fn blocks(lines: &[&str]) -> Result<Rows, String> {
    let mut rows = Rows::new();
    for block in lines.chunk_by(|_, next| !is_block_heading(next)) {
        let first = block[0].split([' ', ':']).find_map(|word| word.parse().ok());
        let expected = rows.first().map_or(0, Vec::len) + 1;
        let part = typed(&block[1..])?;
        if expected == 1 {
            rows.resize(part.len(), Vec::new());
        }
        if first != Some(expected) || part.len() != rows.len() {
            return Err(format!(
                "the block from column {expected} is missing or cut short; paste the whole matrix"
            ));
        }
        for (row, more) in rows.iter_mut().zip(part) {
            row.extend(more);
        }
    }
    Ok(rows)
}

/// Rows that end at a semicolon or a line's end.
fn typed(lines: &[&str]) -> Result<Rows, String> {
    // A column with decimal commas looks just like two columns of whole numbers.
    let has_comma = lines.iter().find(|line| line.contains(','));
    let one_number = |line: &&str| !line.contains('.') && with_point(line.trim()).is_some();
    if let Some(line) = has_comma.filter(|_| lines.iter().all(one_number)) {
        return Err(ambiguous_comma(line.trim(), 1));
    }
    lines
        .iter()
        .flat_map(|line| line.split(';'))
        .filter(|row| !row.trim().is_empty())
        .enumerate()
        .map(|(i, row)| entries(row, i + 1))
        .collect()
}

/// A spreadsheet's cells, in which a comma can only be part of a number.
fn cells(lines: &[&str], separator: char) -> Result<Rows, String> {
    let table: Vec<Vec<&str>> =
        lines.iter().map(|line| line.split(separator).map(str::trim).collect()).collect();
    let mut used = vec![false; table.iter().map(Vec::len).max().unwrap_or(0)];
    for row in &table {
        for (used, cell) in used.iter_mut().zip(row) {
            *used |= !cell.is_empty();
        }
    }
    let all = || table.iter().flatten();
    let decimal_commas = !all().any(|cell| cell.contains('.'))
        && all().any(|cell| cell.contains(',') && !could_be_thousands(cell));
    let read = |cell: &str, row: usize| match with_point(cell) {
        _ if cell.is_empty() => Err(empty_entry(row)),
        Some(number) if decimal_commas => entry(&number, row),
        _ if cell.contains(',') => Err(ambiguous_comma(cell, row)),
        _ => entry(cell, row),
    };
    if separator == '\t' && all().any(|cell| cell.ends_with(',') || cell.contains("  ")) {
        // The tabs only indent or align typed rows.
        return typed(lines);
    }
    (1..)
        .zip(&table)
        .map(|(i, row)| {
            let kept = row.iter().zip(&used).filter(|(_, used)| **used);
            kept.map(|(cell, _)| read(cell, i)).collect()
        })
        .collect()
}

/// The number that `cell` is if its comma is a decimal mark.
fn with_point(cell: &str) -> Option<String> {
    let number = cell.replacen(',', ".", 1);
    (!cell.ends_with(',') && decimal(&number).is_some()).then_some(number)
}

fn could_be_thousands(cell: &str) -> bool {
    let digits = cell.trim_start_matches(['-', '+']);
    digits.split_once(',').is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3
    })
}
