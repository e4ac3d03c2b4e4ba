//! What one tool alone writes: LaTeX, Mathematica's marks, SymPy's tall brackets, MATLAB's `ss`.

use super::arithmetic;
use super::rows::{Rows, empty_entry, entry, quoted, scaled};

/// Respells Mathematica's output and SymPy's display.
pub(super) fn plain(text: &str) -> String {
    let text = text
        .trim_start()
        .strip_prefix("Out[")
        .and_then(|rest| rest.split_once('='))
        .map_or(text, |split| split.1);
    let text = text
        .trim_end()
        .strip_suffix("MatrixForm")
        .and_then(|rest| rest.trim_end().strip_suffix("//"))
        .unwrap_or(text);
    let mut plain = String::with_capacity(text.len());
    // In 1.5`16.*^-3, what follows the backtick is a precision.
    let mut in_precision = false;
    for c in text.chars() {
        in_precision = in_precision && (c.is_ascii_digit() || c == '.')
            || c == '`' && plain.ends_with(|c: char| c.is_ascii_digit() || c == '.');
        if !in_precision && !('⎡'..='⎦').contains(&c) {
            plain.push(c);
        }
    }
    plain.replace("*^", "e")
}

/// The part headed `name =`, if `text` is the display of a whole state-space model.
pub(super) fn part_of_model<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    let heading =
        |line: &str, name: &str| line.trim().strip_suffix('=').is_some_and(|rest| rest.trim() == name);
    let is_model = ["A", "B"].iter().all(|part| text.lines().any(|line| heading(line, part)));
    let lines = || text.split_inclusive('\n');
    let start: usize = lines().take(lines().position(|line| heading(line, name))? + 1).map(str::len).sum();
    let own = text[start..]
        .split_inclusive('\n')
        .take_while(|line| !line.contains(['=', ':']) && !line.contains("-time"));
    is_model.then(|| &text[start..start + own.map(str::len).sum::<usize>()])
}

/// Reads the one environment, such as `bmatrix`, and a factor before it.
pub(super) fn latex(text: &str) -> Result<Rows, String> {
    const SPACING: [&str; 9] = ["\\left", "\\right", "\\displaystyle", "\\,", "\\;", "\\!", "\\ ", "~", "$"];
    let text = SPACING.iter().fold(text.replace("\\\\", "\u{1}"), |text, mark| text.replace(mark, " "));
    let parts = || {
        let (before, rest) = text.split_once("\\begin{")?;
        let (kind, rest) = rest.split_once('}')?;
        let (body, after) = rest.split_once(&format!("\\end{{{kind}}}"))?;
        Some((before, if kind == "array" { body.split_once('}')?.1 } else { body }, after))
    };
    let (before, body, after) = parts().ok_or("the environment does not end; paste from \\begin to \\end")?;
    let is_frame = |c: char| c.is_whitespace() || "\\[]().,;".contains(c);
    let before = before
        .rsplit('=')
        .next()
        .unwrap_or(before)
        .trim_start()
        .trim_start_matches("\\[")
        .trim_end_matches(is_frame);
    let before = before.trim_end_matches("\\cdot").trim_end_matches("\\times").trim();
    let factor = if before.is_empty() { Some(1.0) } else { arithmetic::product(before) };
    let Some(factor) = factor.filter(|_| after.chars().all(is_frame)) else {
        let extra = if factor.is_some() { after.trim() } else { before };
        return Err(format!("{} stands beside the matrix; give the matrix alone", quoted(extra)));
    };
    let read = |cell: &str, row| match cell.trim() {
        "" => Err(empty_entry(row)),
        cell => entry(&cell.replace('(', "⟨").replace(')', "⟩"), row),
    };
    let rows = (1..).zip(body.split('\u{1}').filter(|row| !row.trim().is_empty()));
    let rows = rows.map(|(i, row)| row.split('&').map(|cell| read(cell, i)).collect());
    Ok(scaled(rows.collect::<Result<_, _>>()?, factor))
}
