//! A start at rest: the rig stood at an equilibrium before an episode's first row.
//!
//! The rest is written into the episode as rows at negative times, so that every later step sees a step test with an
//! ordinary rest before it. They are not measurements: the prediction-error fit predicts none of them, and takes from
//! them only the input at which the rig stood.

use std::ops::Range;

use super::signals::mean;
use crate::logs::thresholds::STEP_TEST;
use crate::samples::{Episode, Shape};

/// The rest lasts this share of the episode, as in a usual step test. That gives the input a standard deviation of
/// the order of its step.
const REST_SHARE: f64 = 0.1;
/// Bounds on the rows of rest. The least fills an ARX model's delay taps.
const REST_ROWS: Range<usize> = 4..1000;

/// Over fewer rows than this, any input looks like a step.
const FEWEST_ROWS: usize = 20;

/// Whether every input of every episode is a step, a ramp, a pulse or a constant.
pub(crate) fn is_step_test(episodes: &[Episode], inputs: &[usize]) -> bool {
    episodes.iter().flat_map(|episode| inputs.iter().map(|&input| &episode.channels[input])).all(|u| {
        let known = || u.iter().filter(|value| !value.is_nan());
        let total_variation: f64 = known().zip(known().skip(1)).map(|(a, b)| (b - a).abs()).sum();
        let first = known().next().unwrap_or(&0.0);
        u.len() >= FEWEST_ROWS
            && total_variation <= STEP_TEST * known().map(|value| (value - first).abs()).fold(0.0, f64::max)
    })
}

/// Puts a rest before each episode, at the inputs `before` or else at its first ones. Every other channel rests at its
/// mean up to the first change of an input.
pub(crate) fn add_rest(episodes: &mut [Episode], shape: &Shape, before: Option<&[f64]>) {
    let inputs = shape.states..shape.states + shape.inputs;
    for Episode { times, channels } in episodes {
        let first: Vec<_> = channels[inputs.clone()].iter().map(|u| u[0]).collect();
        let levels = before.unwrap_or(&first);
        let is_at_level =
            |&k: &usize| channels[inputs.clone()].iter().zip(levels).all(|(u, &level)| u[k] == level);
        // An input acts only after its own row.
        let logged = times.len().min(1 + (0..times.len()).take_while(is_at_level).count());
        let wanted = (REST_SHARE * times.len() as f64) as usize;
        let rows = wanted.saturating_sub(logged).clamp(REST_ROWS.start, REST_ROWS.end);
        times.splice(..0, (1..=rows).rev().map(|k| -(k as f64) * shape.step));
        for (channel, values) in channels.iter_mut().enumerate() {
            let level = match inputs.contains(&channel) {
                true => levels[channel - inputs.start],
                false => mean(values[..logged].iter().copied()),
            };
            values.splice(..0, vec![level; rows]);
        }
    }
}

/// Undoes [`add_rest`].
pub(crate) fn remove_rest(episodes: &mut [Episode]) {
    for Episode { times, channels } in episodes {
        let rows = rows_of_rest(times);
        channels.iter_mut().chain([times]).for_each(|values| drop(values.drain(..rows)));
    }
}

/// The rows that [`add_rest`] put at the start of these times.
pub(crate) fn rows_of_rest(times: &[f64]) -> usize {
    times.partition_point(|&time| time < 0.0)
}
