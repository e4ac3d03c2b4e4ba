//! Measures the turn at which a signal wraps, in any unit.
//!
//! A wrap takes a signal from one end of its range to the other, and the signal moves on at the speed that it
//! had. A step, a square wave, a spike or a quantiser's level does not do both.

use std::f64::consts::PI;

use super::{jumps_are_turns, quantiles, share};
use crate::logs::thresholds::{CLEAR_MOTION, JUST_OUTSIDE, NEAR_MISSES, STEADY_SPEED, STRAY_SAMPLES};
use crate::numerics::decimal::rounded;
use crate::numerics::linalg::median;
use crate::samples::Episode;

/// The samples on each side of a jump over which its speed is taken: more where noise or counts hide it.
const REACHES: [usize; 7] = [2, 4, 8, 16, 32, 64, 128];
/// The samples on each side from which the noise is taken.
const NEIGHBOURS: usize = 16;
/// The share of a turn that printing may add to a value.
const ROUNDING: f64 = 1e-4;
/// More jumps than this would tell nothing new.
const MOST_JUMPS: usize = 10_000;

/// A jump through which the signal keeps its speed.
struct Crossing {
    /// The lower and the upper of its two samples.
    ends: [f64; 2],
    turn: f64,
    /// The size of an error in `turn`.
    noise: f64,
}

pub(super) fn measure(episodes: &[Episode], channel: usize) -> Option<f64> {
    let [low, high] = quantiles(episodes, channel, [STRAY_SAMPLES, 1.0 - STRAY_SAMPLES])?;
    let jumps = episodes.iter().map(|episode| &episode.channels[channel]).flat_map(|values| {
        let is_jump = move |&k: &usize| (values[k] - values[k - 1]).abs() > (high - low) / 2.0;
        (1..values.len()).filter(is_jump).map(move |k| (values, k))
    });
    let mut crossings: Vec<_> =
        jumps.take(MOST_JUMPS).filter_map(|(values, k)| crossing(values, k)).collect();
    let middle = |crossings: &[Crossing], of: fn(&Crossing) -> f64| {
        (!crossings.is_empty()).then(|| median(crossings.iter().map(of).collect()))
    };
    let (estimate, noise) = (middle(&crossings, |c| c.turn)?, middle(&crossings, |c| c.noise)?);
    crossings.retain(|crossing| (crossing.turn - estimate).abs() <= CLEAR_MOTION * noise.max(crossing.noise));

    // The end of the turn lies between the two samples of every crossing.
    let bottom = crossings.iter().map(|crossing| crossing.ends[0]).reduce(f64::min)?;
    let top = crossings.iter().map(|crossing| crossing.ends[1]).reduce(f64::max)?;
    let tolerance = noise * (1.0 + 2.0 / (crossings.len() as f64).sqrt());
    let is_likely =
        |turn: &f64| (turn - estimate).abs() <= tolerance && turn * (1.0 + ROUNDING) >= top - bottom;
    let nearest = |a: &f64, b: &f64| (a - estimate).abs().total_cmp(&(b - estimate).abs());
    let familiar = [PI, 2.0 * PI, estimate.log2().round().exp2(), rounded(estimate, 1)];
    // Two runs that were joined can look like one wrap, but seldom at a round number.
    let digits = 2..if crossings.len() > 1 { 16 } else { 3 };
    let turn = (familiar.into_iter().filter(is_likely).min_by(nearest))
        .or_else(|| digits.map(|digits| rounded(estimate.max(top - bottom), digits)).find(is_likely))?;

    let beyond = |value: f64| f64::max(top - turn - value, value - bottom - turn) - ROUNDING * turn;
    let outside =
        |reach: f64| share(episodes, channel, &|value| beyond(value) > 0.0 && beyond(value) < reach);
    let keeps_within = outside(f64::INFINITY) <= STRAY_SAMPLES && outside(JUST_OUTSIDE * turn) <= NEAR_MISSES;
    (keeps_within && jumps_are_turns(episodes, channel, turn, &|value| beyond(value) <= 0.0)).then_some(turn)
}

/// The jump from sample `k` − 1 to sample `k`, if it is one.
fn crossing(values: &[f64], k: usize) -> Option<Crossing> {
    let (before, after) = (values[k - 1], values[k]);
    let (size, onward) = ((after - before).abs(), (before - after).signum());
    let near = &values[k.saturating_sub(NEIGHBOURS)..values.len().min(k + NEIGHBOURS)];
    let bends =
        near.windows(3).map(|run| run[2] - 2.0 * run[1] + run[0]).filter(|bend| bend.abs() < size / 2.0);
    let (sum, count) =
        bends.fold((0.0, 0.0), |(sum, count), bend| (sum + (bend / size).powi(2), count + 1.0));
    let noise = (count > 0.0).then(|| size * f64::sqrt(sum / count).max(1e-12))?;
    REACHES.into_iter().take_while(|&reach| reach < k && k + reach < values.len()).find_map(|reach| {
        let half = reach / 2;
        let travels =
            [k - 1 - reach, k - 1 - half, k, k + half].map(|i| onward * (values[i + half] - values[i]));
        let mean = travels.iter().sum::<f64>() / 4.0;
        let is_steady = travels.iter().all(|travel| (travel - mean).abs() <= STEADY_SPEED * mean);
        let step = mean / half as f64;
        (is_steady && 2.0 * mean > CLEAR_MOTION * noise && step < size / 3.0).then_some(Crossing {
            ends: [before.min(after), before.max(after)],
            turn: size + step,
            noise,
        })
    })
}
