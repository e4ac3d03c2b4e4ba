//! Rewrites as plain rows what serial monitors, `print` statements and MATLAB scripts write.
//!
//! Each dialect is recognised from the opening lines, so plain text is not copied. Every line keeps
//! its number.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::cell::number;
use super::records::lines;
use crate::error::Result;
use crate::formats::check_size;
use crate::formats::table::MAX_COLUMNS;
use crate::formats::time::{Instant, any_timestamp};

const OPENING_LINES: usize = 1000;
const MAX_PAIRS: usize = 200;
const SEPARATORS: [char; 5] = [',', ';', '\t', '|', ' '];

pub(super) struct Plain<'a> {
    pub text: Cow<'a, str>,
    /// 0 if a header was put above the first line, and otherwise 1.
    pub first_line: usize,
    /// The time before each line, if they have one.
    pub received: Vec<Option<Instant>>,
}

pub(super) fn plain(text: &str) -> Result<Plain<'_>> {
    let mut plain = Plain { text: text.into(), first_line: 1, received: Vec::new() };
    if mostly(text, |line| stamped(line).is_some()) {
        let mut bare = String::new();
        for line in lines(text) {
            let (time, rest) = stamped(line).map_or((None, line), |(time, rest)| (Some(time), rest));
            bare.extend([rest, "\n"]);
            plain.received.push(time);
            check_size(plain.received.len() * size_of::<Instant>() / 2)?;
        }
        plain.text = bare.into();
    }
    if is_labelled(&plain.text) {
        (plain.text, plain.first_line) = (unlabelled(&plain.text)?.into(), 0);
    } else if let Some(rows) = literal(&plain.text) {
        plain.text = rows.into();
    }
    Ok(plain)
}

/// Whether more than half of the opening lines pass.
fn mostly<'a>(text: &'a str, mut test: impl FnMut(&'a str) -> bool) -> bool {
    let opening = lines(text).take(OPENING_LINES).filter(|line| !line.trim().is_empty());
    opening.map(|line| if test(line) { 1 } else { -1 }).sum::<isize>() > 0
}

/// Splits off `12:00:00.000 -> ` (Arduino), `12:00:00.000 > ` (PlatformIO) or `[12:00:00.000] `.
fn stamped(line: &str) -> Option<(Instant, &str)> {
    let (time, rest) = match line.strip_prefix('[') {
        Some(line) => line.split_once(']')?,
        None => line.split_once('>').map(|(time, rest)| (time.trim_end_matches('-'), rest))?,
    };
    Some((any_timestamp(time.trim())?, rest.trim_start_matches(' ')))
}

/// The cells of a line that holds nothing but `name:value` or `name=value`.
fn pairs(line: &str) -> Option<Vec<(&str, &str)>> {
    let (mut rest, mut pairs) = (line.trim_start_matches('>').trim_matches(SEPARATORS), Vec::new());
    while !rest.is_empty() {
        let Some((name, after)) = rest.split_once([':', '=']) else {
            // A unit or a status may end the line.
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

/// Settings above a table are written so too, but their names do not recur.
fn is_labelled(text: &str) -> bool {
    let mut seen = BTreeMap::new();
    for (name, _) in lines(text).take(OPENING_LINES).filter_map(pairs).flatten() {
        *seen.entry(name).or_insert(0) += 1;
    }
    let recurs = |&(name, value): &(&str, &str)| seen.get(name) > Some(&1) && number(value).is_some();
    !seen.is_empty() && mostly(text, |line| pairs(line).is_some_and(|pairs| pairs.iter().any(recurs)))
}

/// A header of the names that recur, then each line's values under them.
fn unlabelled(text: &str) -> Result<String> {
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

/// The text without the brackets and semicolons of the one matrix that it ends in.
fn literal(text: &str) -> Option<String> {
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
