//! Infers the role and the unit of a column from its name.
//!
//! Names are compared word by word (see [`words`]), so `time_ms`, `timeMs` and `Time ms` are the same.
//! [`role_of_name`] knows the names that assign a role. [`likely_role`] makes looser guesses, which serve
//! only for proposals, warnings and finding the runs in arrays.

use std::collections::BTreeMap;

use super::time::per_second;

/// Names of the time, with their words run together.
const TIME: &str = "t time timestamp datetime tout elapsed elapsedtime timeelapsed simtime zeit \
                    temps tiempo tempo seconds secs millis milliseconds micros microseconds xvalue";
const EPISODE: &str = "episode ep run trial rollout experiment trajectory traj";
/// Words that may follow an episode's word, as in `run_id`.
const IDENTIFIER: &str = "id no nr num number index idx";
/// Groups of words for an input, the most certain first. The order matters because a log often holds a
/// controller's command beside the voltage that reached the plant.
pub(super) const INPUT_WORDS: [&str; 5] = [
    "u input applied",
    "volts volt voltage vm vin pwm duty throttle",
    "cmd command control ctrl effort drive action actuator heater",
    "torque tau force thrust power",
    "current amps q",
];
/// Words for signals that are neither a state nor an input.
pub(super) const NON_SIGNAL_WORDS: &str = "r ref reference target setpoint sp desired des goal error err saturation saturated \
                          feedforward ff flag mode status seq counter battery supply dt stamp";
pub(super) const POSITION_WORDS: &str = "pos position angle theta alpha phi psi pitch roll yaw tilt encoder enc counts height \
                         distance θ α φ";
pub(super) const RATE_WORDS: &str =
    "v vel velocity speed rate omega dot gyro rpm dx dtheta dalpha xdot thetadot alphadot ω";
/// Words that mark a variant of another signal, as in `x1_est`.
const VARIANT_WORDS: &str =
    "hat est estimate estimated true raw filt filtered sim model pred predicted nominal";

/// What a column is used as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ColumnRole {
    Time,
    Episode,
    State,
    Input,
    Disturbance,
    Probe,
}

/// The role that a name assigns, and the index in it if there is one: `x[2]` is `(State, Some(2))`.
pub(super) fn role_of_name(name: &str) -> Option<(ColumnRole, Option<usize>)> {
    let words = words(split_unit(name).0);
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let among = |list: &str, word: &str| list.split(' ').any(|known| known == word);
    let role = |stem| match stem {
        "x" | "state" | "states" => Some(ColumnRole::State),
        "u" | "input" | "inputs" | "control" => Some(ColumnRole::Input),
        "e" | "disturbance" => Some(ColumnRole::Disturbance),
        "probe" => Some(ColumnRole::Probe),
        _ => None,
    };
    let time = Some((ColumnRole::Time, None));
    match words[..] {
        _ if among(TIME, &words.concat()) => time,
        [stem, "in", unit] if per_second(unit).is_some() && among(TIME, stem) => time,
        [ref stem @ .., unit] if per_second(unit).is_some() && among(TIME, &stem.concat()) => time,
        [stem] if among(EPISODE, stem) => Some((ColumnRole::Episode, None)),
        [stem, id] if among(EPISODE, stem) && among(IDENTIFIER, id) => Some((ColumnRole::Episode, None)),
        [stem] => Some((role(stem)?, None)),
        [stem, number] => Some((role(stem)?, Some(number.parse().ok()?))),
        _ => None,
    }
}

pub(super) fn is_time(name: &str) -> bool {
    role_of_name(name).is_some_and(|(role, _)| role == ColumnRole::Time)
}

/// Whether the name is `T`. Beside another name for the time, that is a temperature or a torque.
pub(super) fn is_capital_t(name: &str) -> bool {
    split_unit(name).0 == "T"
}

/// If `name` is that of one signal's own clock, the signal that it refers to: "u" for `t_u`, `u.time` or
/// `tu`, and "3" for `t3`.
pub(super) fn clock_subject(name: &str) -> Option<String> {
    let stem = split_unit(name).0;
    let mut words = words(stem);
    words.pop_if(|unit| unit.len() > 1 && per_second(unit).is_some());
    let is_clock = |word: &str| matches!(word, "t" | "time" | "timestamp");
    match &words[..] {
        // `T1` is a temperature.
        [first, ..] if first == "t" && stem.starts_with('T') => None,
        [first, rest @ ..] if is_clock(first) && !rest.is_empty() => Some(rest.concat()),
        [rest @ .., last] if is_clock(last) && !rest.is_empty() => Some(rest.concat()),
        [only] => only.strip_prefix('t').filter(|rest| ["x", "u", "y"].contains(rest)).map(Into::into),
        _ => None,
    }
}

/// Whether `name` is the signal that a [`clock_subject`] refers to, or a component of it, as `x2` is of "x".
pub(super) fn is_subject(name: &str, subject: &str) -> bool {
    let name = words(split_unit(name).0).concat();
    name == subject || name.trim_end_matches(|c: char| c.is_ascii_digit()) == subject
}

/// Whether a word of `name` is in `list`, whose words are separated by spaces.
pub(super) fn has_word(name: &str, list: &str) -> bool {
    words(split_unit(name).0).iter().any(|word| list.split_whitespace().any(|known| known == word))
}

/// Whether a person would take `name` for a state (`theta`, `motor/speed`) or an input (`pwm`). References
/// and variants, such as `theta_ref` and `x1_est`, are neither.
pub(super) fn likely_role(name: &str) -> Option<ColumnRole> {
    let leaf = name.rsplit(['.', '/', ':']).next().unwrap_or(name);
    match role_of_name(leaf) {
        Some((role, _)) => matches!(role, ColumnRole::State | ColumnRole::Input).then_some(role),
        None if has_word(name, NON_SIGNAL_WORDS) || has_word(name, VARIANT_WORDS) => None,
        None if INPUT_WORDS[..4].iter().any(|list| has_word(leaf, list)) => Some(ColumnRole::Input),
        None => (has_word(leaf, POSITION_WORDS) || has_word(leaf, RATE_WORDS)).then_some(ColumnRole::State),
    }
}

/// How many times each name occurs.
pub(super) fn count_occurrences<K: Ord>(names: impl Iterator<Item = K>) -> BTreeMap<K, usize> {
    let mut counts = BTreeMap::new();
    names.for_each(|name| *counts.entry(name).or_insert(0) += 1);
    counts
}

/// The name of column `column` (from 0) of the matrix `name`: `x` gives `x1`, and `x1` gives `x1_1`.
pub(super) fn numbered(name: &str, column: usize) -> String {
    let joint = if name.ends_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
    if name.is_empty() { String::new() } else { format!("{name}{joint}{}", column + 1) }
}

pub(super) fn is_probe(name: &str) -> bool {
    role_of_name(name).is_some_and(|(role, _)| role == ColumnRole::Probe)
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

/// If a name holds a unit of time, as `time_ms` and `usec_since_boot` do, how many of it make a second.
pub(super) fn time_unit(name: &str) -> Option<f64> {
    let words = words(name);
    // `10 ms` and `s/100` are multiples of a unit, and must not be read as `ms` and `s`.
    let scaled = words.iter().any(|word| word.parse::<u64>().is_ok_and(|n| n != 1));
    words.iter().rev().find_map(|word| per_second(word)).filter(|_| !scaled)
}

pub(super) fn mentions_time_unit(name: &str) -> bool {
    words(name).iter().any(|word| per_second(word).is_some())
}

/// If column `seconds` is the first of a pair such as `stamp.sec` and `stamp.nanosec`, returns the column of
/// the fraction, and how many of its unit make a second.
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

/// Whether the name is one that tools give to row numbers, such as pandas' `Unnamed: 0`.
pub(super) fn is_index(name: &str) -> bool {
    matches!(words(name).concat().as_str(), "unnamed0" | "index" | "idx" | "row")
}

/// Whether the name is that of a clock, or of the metadata of a ROS message (`seq`, `stamp`, `layout`).
pub(super) fn is_bookkeeping(name: &str) -> bool {
    is_time(name) && !is_capital_t(name)
        || words(name).iter().any(|word| matches!(word.as_str(), "seq" | "stamp" | "layout"))
}

/// Whether the name is like `Comment`. Loggers put such a column last in the header, and may never fill it.
pub(super) fn is_remark(name: &str) -> bool {
    matches!(words(name).concat().trim_end_matches('s'), "comment" | "note" | "remark")
}

/// The words of a name in lower case. It is split at punctuation, before a capital that follows a small
/// letter, and between letters and digits: `motorSpeed_2` gives "motor", "speed" and "2".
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
