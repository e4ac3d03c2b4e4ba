//! Rewrites lines on which each value follows its name, such as `x1:0.5 u:2` or `x1=0.5,u=2`, as CSV.
//! Arduino's Serial Plotter and Teleplot (`>x1:0.5`) take lines of this form.

use std::collections::BTreeMap;

use super::records::{OPENING_LINES, lines, most_opening_lines};
use crate::error::Result;
use crate::logs::read::cell::number;
use crate::logs::read::log::{MAX_COLUMNS, check_size};
use crate::logs::read::names::count_occurrences;

const MAX_PAIRS: usize = 200;
pub(super) const SEPARATORS: [char; 5] = [',', ';', '\t', '|', ' '];

/// The names and values on a line that holds nothing but `name:value` or `name=value`, with no name twice.
pub(super) fn pairs(line: &str) -> Option<Vec<(&str, &str)>> {
    let (mut rest, mut pairs) = (line.trim_start_matches('>').trim_matches(SEPARATORS), Vec::new());
    while !rest.is_empty() {
        let Some((name, after)) = rest.split_once([':', '=']) else {
            // A unit or a status may end the line, as in `x:0.5 u:2 OK`.
            return (pairs.len() > 1 && rest.starts_with(char::is_alphabetic) && !line.contains('"'))
                .then_some(pairs);
        };
        let (name, after) = (name.trim_end(), after.trim_start_matches(' '));
        let (value, after) = after.split_once(SEPARATORS).unwrap_or((after, ""));
        let is_name =
            name.starts_with(|c: char| c.is_alphabetic() || c == '_') && !name.contains(&SEPARATORS[..4]);
        if !is_name || pairs.len() == MAX_PAIRS || pairs.iter().any(|&(other, _)| other == name) {
            return None;
        }
        pairs.push((name, value));
        rest = after.trim_start_matches(SEPARATORS);
    }
    Some(pairs).filter(|pairs| !pairs.is_empty() && !line.contains('"'))
}

/// Whether most lines are labelled samples. Settings above a table, such as `rate: 100`, have the same form,
/// so a line counts only if it has a number under a name that recurs.
pub(super) fn is_labelled(text: &str) -> bool {
    let seen =
        count_occurrences(lines(text).take(OPENING_LINES).filter_map(pairs).flatten().map(|(name, _)| name));
    let recurs = |&(name, value): &(&str, &str)| seen.get(name) > Some(&1) && number(value).is_some();
    !seen.is_empty()
        && most_opening_lines(text, |line| pairs(line).is_some_and(|pairs| pairs.iter().any(recurs)))
}

/// The text as CSV: a header of the names that occur more than once, then a row for each line. A line without
/// such names becomes the word "message", which is later counted as a skipped line.
pub(super) fn labelled_to_csv(text: &str) -> Result<String> {
    let (mut names, mut seen) = (Vec::new(), BTreeMap::new());
    for (name, _) in lines(text).filter_map(pairs).flatten() {
        if seen.len() <= 10 * MAX_COLUMNS || seen.contains_key(name) {
            let first = seen.len();
            let (place, count) = seen.entry(name).or_insert((first, 0usize));
            *count += 1;
            if *count == 2 {
                names.push((*place, name));
            }
        }
    }
    names.sort_unstable();
    let columns: BTreeMap<_, _> = names.iter().zip(0..).map(|(&(_, name), column)| (name, column)).collect();
    let mut rows = names.iter().map(|&(_, name)| name).collect::<Vec<_>>().join(",") + "\n";
    for line in lines(text) {
        let mut cells = vec![""; names.len()];
        for (name, value) in pairs(line).unwrap_or_default() {
            if let Some(&column) = columns.get(name) {
                cells[column] = value;
            }
        }
        if cells.iter().any(|cell| !cell.is_empty()) {
            rows += &cells.join(",");
        } else if !line.trim().is_empty() {
            rows += "message";
        }
        rows.push('\n');
        check_size(rows.len())?;
    }
    Ok(rows)
}
