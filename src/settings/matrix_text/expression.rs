//! A matrix with brackets: a literal or a call such as `eye(3)`, perhaps scaled or transposed.

use super::arithmetic;
use super::rows::{MAX_SIDE, Rows, entries, entry, quoted, scaled, width};

const OPEN: [char; 3] = ['[', '(', '{'];
const CLOSE: [char; 3] = [']', ')', '}'];
/// Bounds the stack, and the work that one text can ask for.
const MAX_DEPTH: usize = 8;

pub(super) fn parse(text: &str) -> Result<Rows, String> {
    expression(text.trim().trim_end_matches([';', ',']), 0)
}

fn expression(text: &str, depth: usize) -> Result<Rows, String> {
    if depth > MAX_DEPTH {
        return Err("the expression nests too deeply; write the entries out".into());
    }
    let text = text.trim();
    let Some(open) = text.find(OPEN) else {
        return Ok(vec![entries(text, 1)?]);
    };
    let (inside, after) = bracketed(&text[open..])?;
    let (factor, name) = match text[..open].rsplit_once('*') {
        Some((factor, name)) => {
            let unread =
                || format!("{} is not a factor; write one such as 1e-3 or (1 + 2)", quoted(factor.trim()));
            (arithmetic::product(factor).ok_or_else(unread)?, name.trim())
        }
        None => (1.0, text[..open].trim()),
    };
    let (factor, name) = match name.strip_prefix('-') {
        Some(name) => (-factor, name),
        None => (factor, name),
    };
    let function = arithmetic::unqualified(name);
    let rows = match function {
        "" | "Float64" => literal(inside)?,
        "matrix" | "mat" | "asmatrix" if inside.trim_start().starts_with(['\'', '"']) => {
            flat(positional(inside).trim().trim_matches(['\'', '"']))?
        }
        // SymPy makes a column of a flat list.
        "Matrix" if inside.matches(OPEN).count() == 1 && !inside.contains(';') => {
            expression(&inside.replace('\n', " "), depth + 1)?
                .concat()
                .into_iter()
                .map(|entry| vec![entry])
                .collect()
        }
        "array" | "asarray" | "mat" | "asmatrix" | "Matrix" | "matrix" | "tensor" => {
            // Python wraps a long row; it never ends one at a line's end.
            expression(&positional(inside).replace('\n', " "), depth + 1)?
        }
        "diag" | "diagm" | "Diagonal" | "DiagonalMatrix" => diagonal(&expression(inside, depth + 1)?)?,
        "eye" | "identity" | "IdentityMatrix" | "I" | "zeros" | "ones" => {
            filled(function, positional(inside), function != name)?
        }
        _ => {
            return Err(format!(
                "{} is not understood; write the entries out, or use eye, diag, zeros or ones",
                quoted(name)
            ));
        }
    };
    width(&rows)?;
    with_suffix(scaled(rows, factor), after.trim())
}

/// Splits text that starts with a bracket into what the bracket holds and what follows it.
fn bracketed(text: &str) -> Result<(&str, &str), String> {
    let mut open = Vec::new();
    for (i, c) in text.char_indices() {
        if let Some(kind) = OPEN.iter().position(|&bracket| bracket == c) {
            open.push(CLOSE[kind]);
        } else if CLOSE.contains(&c) {
            if open.pop() != Some(c) {
                break;
            }
            if open.is_empty() {
                return Ok((&text[1..i], &text[i + 1..]));
            }
        }
    }
    Err("the brackets do not match; close each one that is opened".into())
}

/// Drops a trailing `dtype=`, which does not change the entries.
fn positional(arguments: &str) -> &str {
    match arguments.rsplit_once(',') {
        Some((rest, last)) if last.trim_start().starts_with("dtype") => rest,
        _ => arguments,
    }
}

fn literal(inside: &str) -> Result<Rows, String> {
    let mut rest = inside.trim();
    let mut rows = Rows::new();
    if !rest.starts_with(OPEN) {
        return flat(rest);
    }
    while !rest.is_empty() {
        let row = rows.len() + 1;
        if !rest.starts_with(OPEN) {
            entry(rest.split([' ', ',', '\n']).next().unwrap_or(rest), row)?;
            return Err(format!("row {row} has no brackets; give it its own, like row 1"));
        }
        let (inside, after) = bracketed(rest)?;
        rows.push(entries(inside, row)?);
        rest = after.trim_start_matches([' ', '\t', '\n', ',', ';']);
    }
    Ok(rows)
}

/// Rows that end at a semicolon or a line's end, unless the line ends in `...` or a comma.
fn flat(inside: &str) -> Result<Rows, String> {
    let mut joined = String::with_capacity(inside.len());
    for line in inside.lines().map(str::trim_end) {
        match line.strip_suffix("...") {
            Some(start) if !start.trim().is_empty() && inside.contains('\n') => {
                joined.extend([start, " "]);
            }
            _ => joined.extend([line, if line.ends_with(',') { " " } else { ";" }]),
        }
    }
    let rows = joined.split(';').filter(|row| !row.trim().is_empty());
    (1..).zip(rows).map(|(i, row)| entries(row, i)).collect()
}

fn diagonal(vector: &Rows) -> Result<Rows, String> {
    if vector.len() > 1 && width(vector)? > 1 {
        return Err("diag needs one row or column, such as diag([1 2 3])".into());
    }
    let values = vector.concat();
    let n = side(values.len() as f64)?;
    Ok(tabulate(n, n, |i, j| if i == j { values[i] } else { 0.0 }))
}

fn filled(function: &str, arguments: &str, python: bool) -> Result<Rows, String> {
    let constant = matches!(function, "zeros" | "ones");
    let sizes = arguments.trim().trim_start_matches(OPEN).trim_end_matches(CLOSE);
    let (rows, columns) = match entries(sizes, 1)?[..] {
        // `ones(3)` is square in MATLAB and a vector in NumPy.
        [n] if constant && python => (1, side(n)?),
        [n] => (side(n)?, side(n)?),
        [m, n] => (side(m)?, side(n)?),
        _ => {
            return Err(format!("{function} takes one size or two, such as {function}(2, 3)"));
        }
    };
    let is_one = |i, j| function == "ones" || (!constant && i == j);
    Ok(tabulate(rows, columns, |i, j| f64::from(is_one(i, j))))
}

fn side(size: f64) -> Result<usize, String> {
    if size.fract() != 0.0 || !(1.0..=MAX_SIDE as f64).contains(&size) {
        return Err(format!("a size must be a whole number from 1 to {MAX_SIDE}"));
    }
    Ok(size as usize)
}

fn tabulate(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Rows {
    (0..rows).map(|i| (0..columns).map(|j| entry(i, j)).collect()).collect()
}

/// Applies a transpose, then a factor or a divisor.
fn with_suffix(mut rows: Rows, mut suffix: &str) -> Result<Rows, String> {
    if let Some(rest) = ["'", ".'", ".T"].iter().find_map(|mark| suffix.strip_prefix(mark)) {
        rows = tabulate(rows[0].len(), rows.len(), |i, j| rows[j][i]);
        suffix = rest.trim();
    }
    let is_factor = suffix.is_empty() || suffix.starts_with(['*', '/']) && !suffix.starts_with("**");
    match arithmetic::product(&format!("1{suffix}")) {
        Some(factor) if is_factor => Ok(scaled(rows, factor)),
        _ => Err(format!(
            "{} follows the matrix; give one matrix, with all its rows inside one pair of brackets",
            quoted(suffix)
        )),
    }
}
