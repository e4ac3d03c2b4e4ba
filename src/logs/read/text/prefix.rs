//! Removes the prefix that a serial monitor or a logger writes before each line, and keeps the time in it.
//!
//! A stamp is a time alone: `12:00:00.000 -> `. A tag has a level or a source, and perhaps a time: ESP-IDF's
//! `I (20) ctl: `, ROS's `[INFO] [17.02] [rig]: `, or that of Python's `logging`.

use std::collections::{BTreeMap, BTreeSet};

use super::labelled::{SEPARATORS, pairs};
use super::records::{OPENING_LINES, lines, most_opening_lines};
use crate::error::Result;
use crate::logs::read::cell::{CellKind, kind, number};
use crate::logs::read::log::check_size;
use crate::logs::read::names::is_time;
use crate::logs::read::time::{Instant, any_timestamp};

/// The start of an ANSI escape sequence.
pub(super) const ESCAPE: &str = "\x1b[";
const LEVELS: [&str; 6] = ["TRACE ", "DEBUG ", "INFO ", "NOTICE ", "WARN ", "WARNING "];
/// A prefix ends within this many bytes, and at one of the first `MAX_PARTS` places where one could.
const MAX_BYTES: usize = 200;
const MAX_PARTS: usize = 12;

/// Text without its prefixes.
pub(super) struct Stripped {
    pub text: String,
    /// The time in each line's prefix.
    pub times: Vec<Option<Instant>>,
}

/// Applies `split` to each line, which gives the time in the line's prefix and the rest of the line.
fn strip<'a>(text: &'a str, split: impl Fn(&'a str) -> (Option<Instant>, &'a str)) -> Result<Stripped> {
    let mut bare = Stripped { text: String::new(), times: Vec::new() };
    for (time, rest) in lines(text).map(split) {
        bare.text.extend([rest, "\n"]);
        bare.times.push(time);
        check_size(bare.times.len() * size_of::<Instant>() / 2)?;
    }
    Ok(bare)
}

/// The text without the ANSI codes that colour it in a terminal, such as `ESC[0;32m`.
pub(super) fn uncoloured(text: &str) -> String {
    let mut parts = text.split(ESCAPE);
    let first = parts.next();
    let is_code = |c: char| c.is_ascii_digit() || c == ';';
    let rest = parts.map(|part| part.trim_start_matches(is_code).strip_prefix('m').unwrap_or(part));
    first.into_iter().chain(rest).collect()
}

/// Removes the stamps, if most lines have one.
pub(super) fn without_stamps(text: &str) -> Result<Option<Stripped>> {
    let split = |line| split_stamp(line).map_or((None, line), |(time, rest)| (Some(time), rest));
    most_opening_lines(text, |line| split_stamp(line).is_some()).then(|| strip(text, split)).transpose()
}

/// Splits off `12:00:00.000 -> ` (Arduino), `12:00:00.000 > ` (PlatformIO) or `[12:00:00.000] `.
fn split_stamp(line: &str) -> Option<(Instant, &str)> {
    let (time, rest) = match line.strip_prefix('[') {
        Some(line) => line.split_once(']')?,
        None => line.split_once('>').map(|(time, rest)| (time.trim_end_matches('-'), rest))?,
    };
    Some((any_timestamp(time.trim())?, rest.trim_start_matches(' ')))
}

/// Removes the tags, such as `I (20) ctl: `, if most lines have one.
///
/// A line under another tag than the commonest may come from another device, whose numbers must not be mixed
/// in. It becomes the word "message", unless it has labelled values whose names no other tag uses.
pub(super) fn without_tags(text: &str) -> Result<Option<Stripped>> {
    if !most_opening_lines(text, |line| split_tag(line).is_some()) {
        return Ok(None);
    }
    let names = |rest| pairs(rest).into_iter().flatten().map(|pair| pair.0).filter(|name| !is_time(name));
    let mut tags = BTreeMap::<_, (usize, BTreeSet<_>)>::new();
    for (prefix, rest) in lines(text).take(OPENING_LINES).filter_map(split_tag) {
        let (count, seen) = tags.entry(tag(prefix)).or_default();
        *count += 1;
        seen.extend(names(rest));
    }
    let (usual, (_, signals)) =
        tags.iter().max_by_key(|(_, (count, _))| count).expect("most lines have a tag");
    let mut owners: BTreeMap<_, _> = signals.iter().map(|&name| (name, usual)).collect();
    for (tag, (_, signals)) in &tags {
        signals.iter().for_each(|&name| _ = owners.entry(name).or_insert(tag));
    }
    let split = |line| match split_tag(line) {
        Some((prefix, rest)) => {
            let own = tag(prefix);
            let is_own = |name| owners.get(name).is_none_or(|&owner| *owner == own);
            if own == *usual || pairs(rest).is_some() && names(rest).all(is_own) {
                (time_in(prefix), rest)
            } else {
                (None, "message")
            }
        }
        // The line is no sample. If it has the usual tag it may be the header, so its prefix is removed too.
        None => {
            let is_header =
                |&(prefix, rest): &(&str, &str)| tag(prefix) == *usual && !rest.starts_with([':', '[', '-']);
            (None, prefix_splits(line).find(is_header).map_or(line, |cut| cut.1))
        }
    };
    strip(text, split).map(Some)
}

/// Each way to split a line into a prefix and the rest: after `:`, `]` or `>`, after a lone `-` or `|`, after
/// a level such as `INFO`, or after a time of day.
fn prefix_splits(line: &str) -> impl Iterator<Item = (&str, &str)> {
    let ends = line.char_indices().take_while(|&(at, _)| at < MAX_BYTES).filter(|&(at, c)| {
        let before = &line[..at];
        match c {
            ':' => {
                before.ends_with(|c: char| c.is_alphabetic() || ")]".contains(c))
                    || line[at..].starts_with(": ")
            }
            ']' | '>' => true,
            ' ' => {
                let word = before.rsplit(' ').next().unwrap_or("");
                matches!(word, "-" | "|")
                    || LEVELS.contains(&&line[at - word.len()..=at])
                    || any_timestamp(word).is_some()
            }
            _ => false,
        }
    });
    ends.take(MAX_PARTS).map(|(at, _)| (&line[..=at], line[at + 1..].trim_start()))
}

/// A line's prefix and its sample, if it has both. The sample is labelled values or a row of numbers.
fn split_tag(line: &str) -> Option<(&str, &str)> {
    let is_labelled = |text: &str, may_have_spaces: bool| {
        pairs(text).is_some_and(|pairs| {
            let (name, value) = pairs[0];
            (may_have_spaces || !name.contains(' '))
                && (!value.contains([':', '=']) || kind(value) == CellKind::Value)
                && pairs.iter().any(|pair| number(pair.1).is_some())
        })
    };
    // The prefix may be one word that marks the samples, as in `DATA t=0` or `$LOG,x=1`. In `Motor speed: 3`,
    // the first word is part of a name instead.
    if let Some(at) = line.find([' ', ','])
        && let (word, rest) = line.split_at(at + 1)
        && word
            .trim_start_matches(['$', '@', '!'])
            .trim_end_matches([' ', ','])
            .bytes()
            .all(|b| b.is_ascii_alphabetic())
        && at > 0
        && is_labelled(rest, false)
        && (word.ends_with(',')
            || LEVELS.contains(&word)
            || !word.contains(char::is_lowercase) && rest.split([':', '=']).next().is_some_and(is_time))
    {
        return Some((word, rest));
    }
    // A quick way out for most lines of most logs, which have none of the characters that end a prefix.
    if !line.contains([':', ']', '>', '=']) || is_labelled(line, true) {
        return None;
    }
    // Before a row of numbers, a prefix must end in punctuation or hold a level. A time alone is the row's
    // first cell, and a dash may be a missing value.
    let is_tag = |prefix: &str| match prefix.trim_end().chars().last() {
        Some(':' | ']' | '>') => true,
        _ => LEVELS.iter().any(|level| prefix.contains(level)),
    };
    let (prefix, rest) = prefix_splits(line)
        .find(|&(prefix, rest)| is_labelled(rest, false) || is_tag(prefix) && is_row(rest))?;
    // A prefix that holds separators or numbers is really the first cells of a sample. One comma is allowed
    // with a time, since Python's `logging` writes `12:00:00,250`.
    let has_cells = prefix.contains([';', '\t', '='])
        || prefix.matches(',').count() > usize::from(time_in(prefix).is_some())
        || prefix.split(": ").skip(1).any(|part| part.split(' ').next().and_then(number).is_some());
    (!has_cells).then_some((prefix, rest))
}

/// Whether the text is two or more values or missing values, and nothing else.
pub(super) fn is_row(text: &str) -> bool {
    let cells = || text.split(SEPARATORS).filter(|cell| !cell.is_empty());
    !text.starts_with("- ") && cells().all(|cell| kind(cell) != CellKind::Text) && cells().nth(1).is_some()
}

/// The words that identify the source of a line: those of its prefix without the times and counters. A last
/// single digit, as in `motor 2:`, is kept.
fn tag(prefix: &str) -> Vec<&str> {
    let words: Vec<_> =
        prefix.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let is_word = |i: usize| words[i].starts_with(char::is_alphabetic);
    let is_unit_number = |i: usize| i > 0 && i + 1 == words.len() && is_word(i - 1) && words[i].len() == 1;
    (0..words.len()).filter(|&i| is_word(i) || is_unit_number(i)).map(|i| words[i]).collect()
}

/// The time in a prefix: a leading timestamp, a time in square brackets as ROS and Linux write it, or the
/// milliseconds in ESP-IDF's `I (20)`.
fn time_in(prefix: &str) -> Option<Instant> {
    let leading = |words| any_timestamp(&prefix[..prefix.match_indices(' ').nth(words)?.0]);
    let bracketed = |part: &str| {
        let inside = part.split_once(']')?.0.trim();
        any_timestamp(inside).or_else(|| {
            let seconds = number(inside).filter(|value| value.is_finite() && inside.contains('.'))?;
            Some(Instant::of_number(inside, seconds))
        })
    };
    let millis = || {
        let count: u32 = prefix.get(1..)?.strip_prefix(" (")?.split_once(')')?.0.parse().ok()?;
        Instant::of_value(f64::from(count) / 1e3)
    };
    leading(1)
        .or_else(|| leading(0))
        .or_else(|| prefix.split('[').skip(1).find_map(bracketed))
        .or_else(millis)
}
