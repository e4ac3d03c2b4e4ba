//! From the input that was logged to the one that the plant got: clipped, and late.

use std::ops::Range;

use super::clock::log_step;
use crate::logs::thresholds::{LONGEST_BRIDGE, LOST_SAMPLE, OTHER_RATE};
use crate::samples::Episode;

/// A delay within this many steps of a whole number is that number.
const WHOLE: f64 = 1e-6;
/// A shorter episode cannot show a rate of its own through jitter.
const FEWEST_SAMPLES: usize = 10;
/// A longer gap or delay counts as this, so that sums of them cannot overflow.
const MOST_TICKS: f64 = 1e9;

pub(crate) fn clip(episodes: &mut [Episode], channel: usize, [low, high]: [f64; 2]) {
    for value in episodes.iter_mut().flat_map(|episode| &mut episode.channels[channel]) {
        *value = value.clamp(low, high);
    }
}

/// Delays each of the `inputs` by its own `seconds`. Each episode loses the first samples, whose input is unknown.
///
/// A held input that changes within a step becomes its mean over the step, which keeps ∫u exact.
pub(crate) fn delay(
    episodes: &mut [Episode],
    inputs: Range<usize>,
    held: &[bool],
    seconds: &[f64],
    step: f64,
) {
    for Episode { times, channels, .. } in episodes {
        let own = (times.len() > FEWEST_SAMPLES).then(|| log_step(times));
        let step = own.filter(|own| (own / step - 1.0).abs() > OTHER_RATE).unwrap_or(step);
        let in_steps = |seconds: &f64| {
            let steps = (seconds / step).min(MOST_TICKS);
            if (steps - steps.round()).abs() < WHOLE { steps.round() } else { steps }
        };
        let steps: Vec<_> = seconds.iter().map(in_steps).collect();
        // Each sample's tick of the logger's clock. Ticks are skipped where rows were lost.
        let ticks = times.windows(2).scan(0, |tick, pair| {
            let gap = (pair[1] - pair[0]) / step;
            *tick += if gap > LOST_SAMPLE { gap.round().min(MOST_TICKS) as i64 } else { 1 };
            Some(*tick)
        });
        let ticks: Vec<i64> = [0].into_iter().chain(ticks).collect();
        for ((values, &held), steps) in channels[inputs.clone()].iter_mut().zip(held).zip(&steps) {
            let (whole, part) = (steps.floor() as i64, steps.fract());
            let delayed = |k: usize| {
                let at = |back: i64| at_tick(values, &ticks, ticks[k] - whole - back, k, held);
                if part == 0.0 {
                    return at(0);
                }
                let line = (1.0 - part) * at(0) + part * at(1);
                // A smooth input follows the cubic through four samples, where there are four.
                let bend = |back: i64| at(back - 1) - 2.0 * at(back) + at(back + 1);
                let curve = if held { 0.0 } else { (2.0 - part) * bend(0) + (1.0 + part) * bend(1) };
                if curve.is_nan() { line } else { line - part * (1.0 - part) * curve / 6.0 }
            };
            *values = (0..times.len()).map(delayed).collect();
        }
        let unknown =
            ticks.partition_point(|&tick| steps.iter().any(|&steps| (tick as f64) < steps)).min(times.len());
        channels.iter_mut().chain([times]).for_each(|values| drop(values.drain(..unknown)));
    }
}

/// The input at a tick that is no later than sample `near` + 1. In a gap, a held input is known only if
/// it is the same on both sides.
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
