//! Makes continuous a state that is an angle, logged within one turn.
//!
//! Neither names nor units are trusted. A signal wraps if it keeps within one turn, and its jumps
//! become steps like its others once a turn is taken from them. That is evidence enough for 2π or 360.
//! Any other turn must show in the motion, as `turn` explains.

#[cfg(test)]
mod tests;
mod turn;

use std::f64::consts::TAU;

use super::signals::SAMPLED;
use crate::error::{Error, Result, Warning, WarningCode, quoted};
use crate::logs::read::{Log, split_unit};
use crate::logs::thresholds::{HIDDEN_STEP, PAST_THE_TURN, STRAY_JUMPS, STRAY_SAMPLES};
use crate::numerics::decimal::show;
use crate::samples::{Column, Episode};
use crate::settings::Wraps;

const USUAL_TURNS: [f64; 2] = [TAU, 360.0];

/// Unwraps the states that `given` lists, or else those that are found to wrap, and adds a warning. Returns
/// the option that does the same again, unless none was given and nothing wraps.
pub(crate) fn unwrap(log: &mut Log, given: Option<&Wraps>) -> Result<Option<Wraps>> {
    let turns = match given {
        Some(given) => given_turns(log, given)?,
        None => (0..log.state_names.len()).map(|state| find_turn(&log.episodes, state)).collect(),
    };
    let (mut used, mut found) = (Wraps::default(), Vec::new());
    for (state, turn) in turns.into_iter().enumerate() {
        let Some(turn) = turn else { continue };
        join(&mut log.episodes, state, turn);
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

/// What `columns` calls that column: its name if that picks it out, and otherwise its position.
fn key(log: &Log, state: usize) -> String {
    let name = name(log, state);
    match log.columns.states.as_ref().and_then(|states| states.get(state)) {
        Some(Column::Name(own)) if own == name || *own == format!("rate({name})") => name.to_owned(),
        _ => (log.state_columns[state] + 1).to_string(),
    }
}

/// The turn of each state.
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

/// In any case, and with or without a unit.
fn is_same_name(name: &str, wanted: &str) -> bool {
    [name, split_unit(name).0].iter().any(|name| name.eq_ignore_ascii_case(wanted.trim()))
}

fn find_turn(episodes: &[Episode], channel: usize) -> Option<f64> {
    let measured = turn::measure(episodes, channel);
    let agrees = |turn: f64| measured.is_none_or(|measured| (measured / turn - 1.0).abs() <= PAST_THE_TURN);
    USUAL_TURNS.into_iter().find(|&turn| agrees(turn) && wraps_at(episodes, channel, turn)).or(measured)
}

/// Whether the signal wraps in either usual way: about zero, or up from it.
fn wraps_at(episodes: &[Episode], channel: usize, turn: f64) -> bool {
    let is_within = |value: f64| (-0.5 - PAST_THE_TURN..=1.0 + PAST_THE_TURN).contains(&(value / turn));
    let outside = |low: f64| {
        let ends = [low - PAST_THE_TURN, low + 1.0 + PAST_THE_TURN].map(|end| end * turn);
        share(episodes, channel, &|value| value < ends[0] || value > ends[1])
    };
    jumps_are_turns(episodes, channel, turn, &is_within) && outside(-0.5).min(outside(0.0)) <= STRAY_SAMPLES
}

/// Whether there are jumps between sound values, and taking a turn from them leaves steps like the others.
fn jumps_are_turns(episodes: &[Episode], channel: usize, turn: f64, is_sound: &dyn Fn(f64) -> bool) -> bool {
    let steps = || {
        let pairs = episodes.iter().flat_map(|episode| episode.channels[channel].windows(2));
        pairs.filter(|pair| is_sound(pair[0]) && is_sound(pair[1])).map(|pair| (pair[1] - pair[0]).abs())
    };
    let jumps: Vec<_> = steps().filter(|&step| step > turn / 2.0).collect();
    if jumps.is_empty() {
        return false;
    }
    let largest = steps().filter(|&step| step < turn / 4.0).fold(0.0, f64::max);
    let limit = (HIDDEN_STEP * largest).min(turn / 4.0);
    // A violent start goes on in one direction, and a wrap does not.
    let goes_on = |run: &&[f64]| {
        let [first, second] = [run[1] - run[0], run[2] - run[1]];
        is_sound(run[1])
            && first * second > 0.0
            && first.abs().min(second.abs()) > turn / 4.0
            && first.abs().max(second.abs()) > turn / 2.0
    };
    let onward =
        episodes.iter().flat_map(|episode| episode.channels[channel].windows(3)).filter(goes_on).count();
    let stray = onward + jumps.iter().filter(|&&jump| (jump - turn).abs() > limit).count();
    largest > 0.0 && stray as f64 <= STRAY_JUMPS * jumps.len() as f64
}

/// The share of the samples that pass a test.
fn share(episodes: &[Episode], channel: usize, test: &dyn Fn(f64) -> bool) -> f64 {
    let values = || episodes.iter().flat_map(|episode| &episode.channels[channel]);
    values().filter(|&&value| test(value)).count() as f64 / values().count() as f64
}

/// `None` if every value is missing.
fn quantiles<const N: usize>(episodes: &[Episode], channel: usize, shares: [f64; N]) -> Option<[f64; N]> {
    let rows: usize = episodes.iter().map(|episode| episode.times.len()).sum();
    let values = episodes.iter().flat_map(|episode| &episode.channels[channel]).filter(|v| !v.is_nan());
    let mut values: Vec<_> = values.step_by((rows / SAMPLED) | 1).copied().collect();
    values.sort_unstable_by(f64::total_cmp);
    let last = values.len().checked_sub(1)?;
    Some(shares.map(|share| values[(share * last as f64).round() as usize]))
}

/// Takes out the wraps, and puts every episode on the turn nearest the log's mean direction.
fn join(episodes: &mut [Episode], channel: usize, turn: f64) {
    let Some([middle]) = quantiles(episodes, channel, [0.5]) else { return };
    let is_near = |value: f64| (value - middle).abs() <= (1.0 + PAST_THE_TURN) * turn;
    let near = episodes.iter().flat_map(|episode| &episode.channels[channel]).filter(|&&v| is_near(v));
    let (sine, cosine) = near.fold((0.0, 0.0), |(sine, cosine), value| {
        let (s, c) = (value * TAU / turn).sin_cos();
        (sine + s, cosine + c)
    });
    let direction = f64::atan2(sine, cosine) * turn / TAU;
    for episode in episodes {
        // What is only reached by a jump out of the turn is a bad reading, and stays one.
        let mut known: Vec<_> = episode.channels[channel].iter_mut().filter(|v| !v.is_nan()).collect();
        let runs = known.chunk_by_mut(|a, b| (**a - **b).abs() < turn / 2.0);
        let mut sound: Vec<&mut f64> =
            runs.filter(|run| run.iter().any(|v| is_near(**v))).flatten().map(|v| &mut **v).collect();
        for k in 1..sound.len() {
            let turns = ((*sound[k] - *sound[k - 1]) / turn).round();
            *sound[k] -= turns * turn;
        }
        let mean = sound.iter().map(|value| **value).sum::<f64>() / sound.len() as f64;
        let shift = ((mean - direction) / turn).round() * turn;
        if shift.is_finite() {
            sound.into_iter().for_each(|value| *value -= shift);
        }
    }
}
