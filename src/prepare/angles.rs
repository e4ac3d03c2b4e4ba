//! Makes continuous a state that is an angle, logged within one turn.
//!
//! Neither names nor units are trusted. A signal wraps if it keeps within one turn, and its jumps
//! become steps like its others once a turn is taken from them.

use std::f64::consts::TAU;

use crate::error::{Warning, WarningCode, quoted};
use crate::samples::Episode;

const TURNS: [(f64, &str); 2] = [(TAU, "2π"), (360.0, "360°")];
/// The share of a turn by which rounding may put a value outside it, as in 3.15 for π.
const OVERSHOOT: f64 = 0.005;
/// The share of the samples, and of the jumps, that may be bad readings.
const STRAY_SAMPLES: f64 = 0.02;
const STRAY_JUMPS: f64 = 0.2;
/// A wrap may hide a step this many times the largest in plain view.
const HEADROOM: f64 = 2.0;

/// Unwraps each of the first channels that wraps. `names` has one for each of them.
pub(crate) fn unwrap(episodes: &mut [Episode], names: &[&String]) -> Option<Warning> {
    let mut found = Vec::new();
    for (channel, name) in names.iter().enumerate() {
        if let Some(&(turn, size)) = TURNS.iter().find(|(turn, _)| wraps(episodes, channel, *turn)) {
            join(episodes, channel, turn);
            let entry = format!("{} every {size}", quoted(name));
            if !found.contains(&entry) {
                found.push(entry);
            }
        }
    }
    let message = format!(
        "An angle wraps, and was made continuous: {}. Do the same in the controller: keep the angle's \
         error within half a turn of zero.",
        found.join(", ")
    );
    (!found.is_empty()).then(|| Warning::new(WarningCode::AngleUnwrapped, message))
}

/// Whether a value lies in either usual turn: about zero, or up from it.
fn is_within(value: f64, turn: f64) -> bool {
    (-0.5 - OVERSHOOT..=1.0 + OVERSHOOT).contains(&(value / turn))
}

fn wraps(episodes: &[Episode], channel: usize, turn: f64) -> bool {
    let series = || episodes.iter().map(|episode| &episode.channels[channel]);
    let steps = || {
        let pairs = series().flat_map(|values| values.windows(2));
        pairs
            .filter(|pair| pair.iter().all(|&value| is_within(value, turn)))
            .map(|pair| (pair[1] - pair[0]).abs())
    };
    let jumps: Vec<_> = steps().filter(|&step| step > turn / 2.0).collect();
    if jumps.is_empty() {
        return false;
    }
    let share = |test: &dyn Fn(f64) -> bool| {
        series().flatten().filter(|&&value| test(value / turn)).count() as f64
            / series().map(Vec::len).sum::<usize>() as f64
    };
    let outside = |low: f64| share(&|value| value < low - OVERSHOOT || value > low + 1.0 + OVERSHOOT);
    let largest = steps().filter(|&step| step < turn / 4.0).fold(0.0, f64::max);
    let limit = (HEADROOM * largest).min(turn / 4.0);
    let stray = jumps.iter().filter(|&&jump| (jump - turn).abs() > limit).count();
    outside(-0.5).min(outside(0.0)) <= STRAY_SAMPLES && stray as f64 <= STRAY_JUMPS * jumps.len() as f64
}

/// Takes out the wraps, and puts every episode on the turn nearest the log's mean direction.
fn join(episodes: &mut [Episode], channel: usize, turn: f64) {
    let sound =
        episodes.iter().flat_map(|episode| &episode.channels[channel]).filter(|&&v| is_within(v, turn));
    let (sine, cosine) = sound.fold((0.0, 0.0), |(sine, cosine), value| {
        let (s, c) = (value * TAU / turn).sin_cos();
        (sine + s, cosine + c)
    });
    let direction = f64::atan2(sine, cosine) * turn / TAU;
    for episode in episodes {
        let mut sound: Vec<_> =
            episode.channels[channel].iter_mut().filter(|v| is_within(**v, turn)).collect();
        for k in 1..sound.len() {
            let turns = ((*sound[k] - *sound[k - 1]) / turn).round();
            *sound[k] -= turns * turn;
        }
        let mean = sound.iter().map(|value| **value).sum::<f64>() / sound.len() as f64;
        let shift = ((mean - direction) / turn).round() * turn;
        sound.into_iter().for_each(|value| *value -= shift);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn episode(signal: impl Fn(f64) -> f64) -> Episode {
        let times: Vec<_> = (0..500).map(|k| f64::from(k) / 50.0).collect();
        Episode { channels: vec![times.iter().map(|&t| signal(t)).collect()], times }
    }

    fn unwrapped(mut episodes: Vec<Episode>) -> Option<Vec<Episode>> {
        unwrap(&mut episodes, &[&"angle".to_owned()]).map(|_| episodes)
    }

    #[test]
    fn any_turn_is_undone_and_episodes_share_one() {
        for (turn, low) in [(TAU, -0.5), (TAU, 0.0), (360.0, -0.5), (360.0, 0.0)] {
            let swing = |sign: f64| move |t: f64| turn * (low + 0.02 + sign * 0.1 * (3.0 * t).cos());
            let wrap = |angle: f64| (angle - low * turn).rem_euclid(turn) + low * turn;
            let logged = [1.0, -1.0].map(|sign| episode(|t| wrap(swing(sign)(t))));
            for (found, sign) in unwrapped(logged.to_vec()).unwrap().iter().zip([1.0, -1.0]) {
                let mut pairs = found.times.iter().zip(&found.channels[0]);
                assert!(pairs.all(|(&t, angle)| (angle - swing(sign)(t)).abs() < 1e-9), "{turn} {low}");
            }
        }
    }

    #[test]
    fn a_spinning_shaft_is_unwrapped_past_bad_readings() {
        let logged = episode(|t| match (t * 50.0).round() as u32 {
            100 => f64::NAN,
            200 => -9999.0,
            _ => (20.0 * t) % TAU,
        });
        let found = &unwrapped(vec![logged]).unwrap()[0].channels[0];
        assert!((found[499] - found[0] - 20.0 * 9.98).abs() < 1e-9);
        assert_eq!(found[200], -9999.0);
    }

    #[test]
    fn other_jumps_are_left_alone() {
        let signals: [&dyn Fn(f64) -> f64; 4] = [
            &|t| if t == 5.0 { 0.0 } else { 340.0 + t.sin() },
            &|t| 3.1 * (1e4 * t * t).sin(),
            &|t| 20.0 * t.sin() + if t > 3.2 { TAU } else { 0.0 },
            &|t| 3.1 * t.sin(),
        ];
        for (i, signal) in signals.into_iter().enumerate() {
            assert_eq!(unwrapped(vec![episode(signal)]), None, "{i}");
        }
    }
}
