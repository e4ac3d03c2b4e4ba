//! Phase unwrapping: makes a state continuous if it is an angle that was logged modulo one turn T.
//!
//! Each sample is moved by the whole number of turns that brings it nearest to the unwrapped sample before it:
//!
//! ```text
//! y(k) ← y(k) − T·round((y(k) − y(k − 1)) / T)
//! ```
//!
//! T is given in the `wraps` option, or is detected from the samples. Column names and units are not used. For T = 2π
//! or 360, it is enough that the signal stays within one turn and that its jumps are close to T ([`evidence`]). Any other
//! T must be measured from the motion through the wraps ([`turn`]).

mod evidence;
#[cfg(test)]
mod tests;
mod turn;

use std::f64::consts::TAU;

use crate::error::{Error, Result, Warning, WarningCode, quoted};
use crate::logs::read::{Log, split_unit};
use crate::logs::thresholds::{PAST_THE_TURN, STRAY_SAMPLES};
use crate::numerics::decimal::show;
use crate::samples::{Column, Episode};
use crate::settings::Wraps;
use evidence::{fraction_where, jumps_are_turns, quantiles};

/// One turn in radians and in degrees.
const USUAL_TURNS: [f64; 2] = [TAU, 360.0];

/// Unwraps the states that `given` lists, or without it those that are found to wrap, and adds a warning to the log.
/// Returns the `wraps` option that reproduces this; `None` if none was given and no state wraps.
pub(crate) fn unwrap(log: &mut Log, given: Option<&Wraps>) -> Result<Option<Wraps>> {
    let turns = match given {
        Some(given) => given_turns(log, given)?,
        None => (0..log.state_names.len()).map(|state| find_turn(&log.episodes, state)).collect(),
    };
    let (mut used, mut found) = (Wraps::default(), Vec::new());
    for (state, turn) in turns.into_iter().enumerate() {
        let Some(turn) = turn else { continue };
        unwrap_channel(&mut log.episodes, state, turn);
        if used.0.insert(key(log, state), turn).is_none() {
            let size = match turn {
                TAU => "2π".to_owned(),
                360.0 => "360°".to_owned(),
                _ => show(turn),
            };
            found.push(format!("{} every {size}", quoted(name(log, state))));
        }
    }
    let message = format!(
        "An angle wraps, and was made continuous: {}. Do the same in the controller: keep the angle's \
         error within half a turn of zero.",
        found.join(", ")
    );
    log.warnings.extend((!found.is_empty()).then(|| Warning::new(WarningCode::AngleUnwrapped, message)));
    Ok((given.is_some() || !found.is_empty()).then_some(used))
}

/// The name of the column that a state's channel holds.
fn name(log: &Log, state: usize) -> &str {
    log.rate_of[state].as_ref().unwrap_or(&log.state_names[state])
}

/// A state's key in `wraps`: its column's name if `columns` refers to it by name, and otherwise its position from 1.
fn key(log: &Log, state: usize) -> String {
    let name = name(log, state);
    match log.columns.states.as_ref().and_then(|states| states.get(state)) {
        Some(Column::Name(own)) if own == name || *own == format!("rate({name})") => name.to_owned(),
        _ => (log.state_columns[state] + 1).to_string(),
    }
}

/// Each state's turn according to the `wraps` option; `None` for a state that it does not list.
fn given_turns(log: &Log, given: &Wraps) -> Result<Vec<Option<f64>>> {
    let (states, fault) = (0..log.state_names.len(), |message| Error::config("wraps", message));
    let mut turns = vec![None; states.len()];
    for (wanted, &turn) in &given.0 {
        if !(turn.is_normal() && turn > 0.0) {
            return Err(fault(format!(
                "wraps gives {} a turn of {}. Give a finite number above 0, such as 360 or 4096.",
                quoted(wanted),
                show(turn)
            )));
        }
        let tests: [&dyn Fn(&usize) -> bool; 3] = [
            &|&state| key(log, state) == *wanted,
            &|&state| is_same_name(name(log, state), wanted),
            &|&state| wanted.parse() == Ok(log.state_columns[state] + 1),
        ];
        let state = tests.iter().find_map(|test| states.clone().find(test)).ok_or_else(|| {
            let mut known: Vec<_> = states.clone().take(20).map(|state| quoted(&key(log, state))).collect();
            known.dedup();
            let (wanted, known) = (quoted(wanted), known.join(", "));
            fault(format!("wraps names {wanted}, which is not a state's column. Those are {known}."))
        })?;
        // A column has a second channel if its rate is a state too.
        for same in states.clone().filter(|&other| log.state_columns[other] == log.state_columns[state]) {
            if turns[same].replace(turn).is_some() {
                return Err(fault(format!("wraps lists {} twice. Keep one.", quoted(name(log, state)))));
            }
        }
    }
    Ok(turns)
}

/// Compares names without regard to letter case, or to a unit after `name`.
fn is_same_name(name: &str, wanted: &str) -> bool {
    [name, split_unit(name).0].iter().any(|name| name.eq_ignore_ascii_case(wanted.trim()))
}

/// The turn at which a channel wraps, if it does. 2π or 360 is preferred, unless a measured turn contradicts it.
fn find_turn(episodes: &[Episode], channel: usize) -> Option<f64> {
    let measured = turn::measure(episodes, channel);
    let agrees = |turn: f64| measured.is_none_or(|measured| (measured / turn - 1.0).abs() <= PAST_THE_TURN);
    USUAL_TURNS.into_iter().find(|&turn| agrees(turn) && wraps_at(episodes, channel, turn)).or(measured)
}

/// Whether the channel wraps at this turn T, and all but a few outliers lie in [−T/2, T/2] or in [0, T].
fn wraps_at(episodes: &[Episode], channel: usize, turn: f64) -> bool {
    let is_within = |value: f64| (-0.5 - PAST_THE_TURN..=1.0 + PAST_THE_TURN).contains(&(value / turn));
    let outside = |low: f64| {
        let ends = [low - PAST_THE_TURN, low + 1.0 + PAST_THE_TURN].map(|end| end * turn);
        fraction_where(episodes, channel, &|value| value < ends[0] || value > ends[1])
    };
    jumps_are_turns(episodes, channel, turn, &is_within) && outside(-0.5).min(outside(0.0)) <= STRAY_SAMPLES
}

/// Unwraps a channel, and shifts each episode by whole turns so that its mean is nearest the log's circular mean.
fn unwrap_channel(episodes: &mut [Episode], channel: usize, turn: f64) {
    let Some([median]) = quantiles(episodes, channel, [0.5]) else { return };
    let is_near = |value: f64| (value - median).abs() <= (1.0 + PAST_THE_TURN) * turn;
    let near = episodes.iter().flat_map(|episode| &episode.channels[channel]).filter(|&&v| is_near(v));
    let (sine, cosine) = near.fold((0.0, 0.0), |(sine, cosine), value| {
        let (s, c) = (value * TAU / turn).sin_cos();
        (sine + s, cosine + c)
    });
    let circular_mean = f64::atan2(sine, cosine) * turn / TAU;
    for episode in episodes {
        // Split at the jumps. A run that never comes within a turn of the median consists of bad readings. It is left
        // unchanged, for the removal of outliers to find.
        let mut known: Vec<_> = episode.channels[channel].iter_mut().filter(|v| !v.is_nan()).collect();
        let runs = known.chunk_by_mut(|a, b| (**a - **b).abs() < turn / 2.0);
        let mut valid: Vec<&mut f64> =
            runs.filter(|run| run.iter().any(|v| is_near(**v))).flatten().map(|v| &mut **v).collect();
        for k in 1..valid.len() {
            let turns = ((*valid[k] - *valid[k - 1]) / turn).round();
            *valid[k] -= turns * turn;
        }
        let mean = valid.iter().map(|value| **value).sum::<f64>() / valid.len() as f64;
        let shift = ((mean - circular_mean) / turn).round() * turn;
        if shift.is_finite() {
            valid.into_iter().for_each(|value| *value -= shift);
        }
    }
}
