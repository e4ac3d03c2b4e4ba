//! Turns the logged input into the one that acted on the plant, by applying the actuator's limits and delay.
//!
//! For a delay of n + f steps, with n an integer and 0 ≤ f < 1, let j = k − n. The delayed input v is
//!
//! ```text
//! held:    v(k) = (1 − f)·u(j) + f·u(j − 1)
//! smooth:  v(k) = (1 − f)·u(j) + f·u(j − 1) − f(1 − f)/6 · [(2 − f)·δ²u(j) + (1 + f)·δ²u(j − 1)]
//! ```
//!
//! with δ²u(j) = u(j + 1) − 2u(j) + u(j − 1). The first is the mean of a delayed zero-order hold over one step, which keeps
//! ∫u dt exact. The second is the cubic through the four nearest samples, in Everett's form.

use std::ops::Range;

use super::clock::log_step;
use crate::logs::thresholds::{LONGEST_BRIDGE, LOST_SAMPLE, OTHER_RATE};
use crate::samples::Episode;

/// A delay within this many steps of an integer is rounded to it.
const INTEGER_TOLERANCE: f64 = 1e-6;
/// An episode needs more samples than this to have its own step estimated. With fewer, jitter would dominate the estimate.
const FEWEST_SAMPLES: usize = 10;
/// Gaps and delays are capped at this many steps, so that their sums cannot overflow.
const MOST_TICKS: f64 = 1e9;

/// Saturates a channel at the limits `low` and `high`.
pub(crate) fn clip(episodes: &mut [Episode], channel: usize, [low, high]: [f64; 2]) {
    for value in episodes.iter_mut().flat_map(|episode| &mut episode.channels[channel]) {
        *value = value.clamp(low, high);
    }
}

/// Makes a channel follow its logged values by at most `most` in a step.
pub(crate) fn limit_rate(values: &mut [f64], most: f64) {
    for k in 1..values.len() {
        if !values[k - 1].is_nan() {
            values[k] = values[k].clamp(values[k - 1] - most, values[k - 1] + most);
        }
    }
}

/// Moves each of the channels `inputs` earlier by its entry in `rows`. Each episode loses the last rows, whose input is
/// unknown, and keeps at least one.
pub(crate) fn advance(episodes: &mut [Episode], inputs: Range<usize>, rows: &[usize]) {
    for Episode { times, channels } in episodes {
        let last = times.len() - 1;
        channels[inputs.clone()].iter_mut().zip(rows).for_each(|(u, &rows)| u.rotate_left(rows.min(last)));
        let kept = 1 + last.saturating_sub(rows.iter().copied().max().unwrap_or(0));
        channels.iter_mut().chain([times]).for_each(|values| values.truncate(kept));
    }
}

/// Delays each of the channels `inputs` by its entry in `seconds`. `held` says which of them are zero-order held, and
/// `step` is the log's sampling interval. Each episode loses its first samples, at which the delayed input is unknown.
pub(crate) fn delay(
    episodes: &mut [Episode],
    inputs: Range<usize>,
    held: &[bool],
    seconds: &[f64],
    step: f64,
) {
    for Episode { times, channels, .. } in episodes {
        // An episode that was sampled at a clearly different rate uses its own step.
        let episode_step = (times.len() > FEWEST_SAMPLES).then(|| log_step(times));
        let step = episode_step
            .filter(|episode_step| (episode_step / step - 1.0).abs() > OTHER_RATE)
            .unwrap_or(step);
        let in_steps = |seconds: &f64| {
            let steps = (seconds / step).min(MOST_TICKS);
            if (steps - steps.round()).abs() < INTEGER_TOLERANCE { steps.round() } else { steps }
        };
        let steps: Vec<_> = seconds.iter().map(in_steps).collect();
        // Each sample's tick: its index on the logger's regular clock, counting the samples that were lost.
        let ticks = times.windows(2).scan(0, |tick, pair| {
            let gap = (pair[1] - pair[0]) / step;
            *tick += if gap > LOST_SAMPLE { gap.round().min(MOST_TICKS) as i64 } else { 1 };
            Some(*tick)
        });
        let ticks: Vec<i64> = [0].into_iter().chain(ticks).collect();
        for ((values, &held), steps) in channels[inputs.clone()].iter_mut().zip(held).zip(&steps) {
            let (whole, fraction) = (steps.floor() as i64, steps.fract());
            let delayed = |k: usize| {
                let at = |back: i64| at_tick(values, &ticks, ticks[k] - whole - back, k, held);
                if fraction == 0.0 {
                    return at(0);
                }
                let linear = (1.0 - fraction) * at(0) + fraction * at(1);
                // The cubic correction for a smooth input. It is omitted if either outer sample is unknown.
                let second_difference = |back: i64| at(back - 1) - 2.0 * at(back) + at(back + 1);
                let correction = if held {
                    0.0
                } else {
                    (2.0 - fraction) * second_difference(0) + (1.0 + fraction) * second_difference(1)
                };
                if correction.is_nan() {
                    linear
                } else {
                    linear - fraction * (1.0 - fraction) * correction / 6.0
                }
            };
            *values = (0..times.len()).map(delayed).collect();
        }
        let unknown =
            ticks.partition_point(|&tick| steps.iter().any(|&steps| (tick as f64) < steps)).min(times.len());
        channels.iter_mut().chain([times]).for_each(|values| drop(values.drain(..unknown)));
    }
}

/// The input at `tick`, or NaN if it is unknown. `near` is the index of a nearby sample, which saves a search if no
/// sample between the two was lost. Within a short gap, a smooth input is interpolated linearly, and a held input is
/// known only if it has the same value on both sides.
fn at_tick(values: &[f64], ticks: &[i64], tick: i64, near: usize, held: bool) -> f64 {
    let guess =
        usize::try_from(near as i64 - (ticks[near] - tick)).ok().filter(|&k| ticks.get(k) == Some(&tick));
    match guess.map_or_else(|| ticks.binary_search(&tick), Ok) {
        Ok(k) => values[k],
        Err(after) if after == 0 || after == ticks.len() => f64::NAN,
        Err(after) => {
            let (from, to, gap) = (values[after - 1], values[after], ticks[after] - ticks[after - 1]);
            let is_known = gap as f64 <= LONGEST_BRIDGE && (from == to || !held);
            if is_known {
                from + (to - from) * (tick - ticks[after - 1]) as f64 / gap as f64
            } else {
                f64::NAN
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_smooth_input_is_shifted_exactly_if_it_is_a_cubic_and_a_held_one_keeps_its_mean() {
        let cubic = |t: f64| t * t * t - 4.0 * t;
        let times: Vec<_> = (0..20).map(f64::from).collect();
        let channels = vec![
            times.iter().map(|&t| cubic(t)).collect(),
            times.iter().map(|&t| f64::from(t >= 5.0)).collect(),
        ];
        let mut episodes = [Episode { times, channels }];
        delay(&mut episodes, 0..2, &[false, true], &[2.25; 2], 1.0);
        let [Episode { times, channels }] = episodes;
        assert_eq!((times[0], &channels[1][3..6]), (3.0, &[0.0, 0.75, 1.0][..]));
        assert!((1..times.len()).all(|k| (channels[0][k] - cubic(times[k] - 2.25)).abs() < 1e-9));
    }
}
