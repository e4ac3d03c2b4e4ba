//! What a column's name says about its role and its unit.

use crate::formats::time::per_second;

const TIME: &str = "t time timestamp datetime tout elapsed elapsedtime timeelapsed simtime zeit \
                    temps tiempo tempo seconds secs millis milliseconds micros microseconds";
const EPISODE: &str = "episode ep run trial rollout experiment trajectory traj";
const IDENTIFIER: &str = "id no nr num number index idx";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::formats) enum Role {
    Time,
    Episode,
    State,
    Input,
    Disturbance,
    Probe,
}

/// A role, and the number in a name such as `x[2]`.
pub(in crate::formats) fn meaning(name: &str) -> Option<(Role, Option<usize>)> {
    let words = words(split_unit(name).0);
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let among = |list: &str, word: &str| list.split(' ').any(|known| known == word);
    let role = |stem| match stem {
        "x" | "state" | "states" => Some(Role::State),
        "u" | "input" | "inputs" | "control" => Some(Role::Input),
        "e" | "disturbance" => Some(Role::Disturbance),
        "probe" => Some(Role::Probe),
        _ => None,
    };
    let time = Some((Role::Time, None));
    match words[..] {
        _ if among(TIME, &words.concat()) => time,
        [stem, "in", unit] if per_second(unit).is_some() && among(TIME, stem) => time,
        [ref stem @ .., unit] if per_second(unit).is_some() && among(TIME, &stem.concat()) => time,
        [stem] if among(EPISODE, stem) => Some((Role::Episode, None)),
        [stem, id] if among(EPISODE, stem) && among(IDENTIFIER, id) => Some((Role::Episode, None)),
        [stem] => Some((role(stem)?, None)),
        [stem, number] => Some((role(stem)?, Some(number.parse().ok()?))),
        _ => None,
    }
}

pub(super) fn is_probe(name: &str) -> bool {
    meaning(name).is_some_and(|(role, _)| role == Role::Probe)
}

/// Splits `Time (s)` into its name and its unit. The brackets of `x[0]` and `x(t)` hold no unit.
pub(crate) fn split_unit(name: &str) -> (&str, Option<&str>) {
    let bracketed = || {
        let open = if name.ends_with(')') { '(' } else { '[' };
        name.strip_suffix([')', ']'])?.rsplit_once(open)
    };
    match bracketed() {
        Some((stem, "t")) => (stem.trim_end(), None),
        Some((stem, inside))
            if inside.parse::<usize>().is_err() || stem.contains(|c: char| c.is_ascii_digit()) =>
        {
            (stem.trim_end(), Some(inside.trim()))
        }
        _ => (name, None),
    }
}

/// The count in a second of the unit that a name such as `time_ms` or `usec_since_boot` holds.
pub(in crate::formats) fn time_unit(name: &str) -> Option<f64> {
    let words = words(name);
    // `10 ms` and `s/100` are other units than `ms` and `s`.
    let scaled = words.iter().any(|word| word.parse::<u64>().is_ok_and(|n| n != 1));
    words.iter().rev().find_map(|word| per_second(word)).filter(|_| !scaled)
}

pub(in crate::formats) fn mentions_time_unit(name: &str) -> bool {
    words(name).iter().any(|word| per_second(word).is_some())
}

/// If `seconds` is the `sec` of a pair such as `stamp.sec` and `stamp.nanosec`: the other column, and
/// how many of its unit make a second.
pub(super) fn split_time(names: &[String], seconds: usize) -> Option<(usize, f64)> {
    let own = words(&names[seconds]);
    let (_, stem) =
        own.split_last().filter(|(unit, _)| matches!(unit.as_str(), "sec" | "secs" | "seconds"))?;
    names.iter().enumerate().find_map(|(column, name)| {
        let other = words(name);
        let (unit, _) = other.split_last().filter(|(unit, rest)| *rest == stem && unit.contains("sec"))?;
        Some((column, per_second(unit).filter(|&count| count >= 1e6)?))
    })
}

/// A name that tools give to row numbers.
pub(in crate::formats) fn is_index(name: &str) -> bool {
    matches!(words(name).concat().as_str(), "unnamed0" | "index" | "idx" | "row")
}

/// A message's own count, stamp or layout, or another clock.
pub(super) fn is_bookkeeping(name: &str) -> bool {
    let is_clock = meaning(name).is_some_and(|(role, _)| role == Role::Time) && split_unit(name).0 != "T";
    is_clock || words(name).iter().any(|word| matches!(word.as_str(), "seq" | "stamp" | "layout"))
}

/// A name that loggers give to a last column which they may never write.
pub(in crate::formats) fn is_remark(name: &str) -> bool {
    matches!(words(name).concat().trim_end_matches('s'), "comment" | "note" | "remark")
}

/// Lower-case words, split at punctuation, at a capital and between letters and digits.
pub(super) fn words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut previous = ' ';
    for c in name.chars().take(100) {
        let c = match c {
            '₀'..='₉' => char::from(b'0' + (c as u32 - '₀' as u32) as u8),
            // `mS`, `uSec` and `nS` are one word each.
            'S' if matches!(previous, 'm' | 'u' | 'n') && words.last().is_some_and(|w| w.len() == 1) => 's',
            _ => c,
        };
        if c.is_alphanumeric() {
            let continues = previous.is_alphanumeric()
                && previous.is_ascii_digit() == c.is_ascii_digit()
                && !(previous.is_ascii_lowercase() && c.is_ascii_uppercase());
            match words.last_mut() {
                Some(word) if continues => word.push(c.to_ascii_lowercase()),
                _ => words.push(c.to_ascii_lowercase().into()),
            }
        }
        previous = c;
    }
    words
}
