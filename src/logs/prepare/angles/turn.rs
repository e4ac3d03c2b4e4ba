//! Estimates the turn T at which a signal wraps, in any unit, such as encoder counts.
//!
//! At a wrap, a signal jumps from one end of its range to the other and continues at the same velocity. A step, a
//! square wave, a spike or a change of one quantiser level does not do both.
//!
//! 1. The candidates are the jumps of over half the signal's range.
//! 2. A candidate with a steady speed v per step on both sides gives the estimate T = |jump| + v.
//! 3. The median of those estimates is rounded, within its uncertainty, to π, 2π, a power of two, or the fewest digits.
//! 4. T is accepted if nearly all samples lie within one turn, and the signal's jumps are close to T.

use std::f64::consts::PI;

use super::evidence::{fraction_where, jumps_are_turns, quantiles};
use crate::logs::thresholds::{CLEAR_MOTION, JUST_OUTSIDE, NEAR_MISSES, STEADY_SPEED, STRAY_SAMPLES};
use crate::numerics::decimal::rounded;
use crate::numerics::linalg::median;
use crate::samples::Episode;

/// The numbers of samples on each side of a jump over which the velocity is estimated. They are tried in order,
/// since noise or quantisation can hide the motion over a few samples.
const VELOCITY_SPANS: [usize; 7] = [2, 4, 8, 16, 32, 64, 128];
/// The samples on each side of a jump from which the noise is estimated.
const NEIGHBOURS: usize = 16;
/// The rounding error allowed in a printed value, as a fraction of a turn.
const ROUNDING: f64 = 1e-4;
/// At most this many jumps are examined.
const MOST_JUMPS: usize = 10_000;

/// A jump with the same velocity before and after it, which is therefore taken for a wrap.
struct Crossing {
    /// The lower and the upper of its two samples.
    ends: [f64; 2],
    /// This jump's estimate of T.
    turn: f64,
    /// The uncertainty of `turn`: the RMS second difference of the nearby samples.
    noise: f64,
}

/// The turn at which a channel wraps; `None` if its jumps are not wraps.
pub(super) fn measure(episodes: &[Episode], channel: usize) -> Option<f64> {
    let [low, high] = quantiles(episodes, channel, [STRAY_SAMPLES, 1.0 - STRAY_SAMPLES])?;
    let jumps = episodes.iter().map(|episode| &episode.channels[channel]).flat_map(|values| {
        let is_jump = move |&k: &usize| (values[k] - values[k - 1]).abs() > (high - low) / 2.0;
        (1..values.len()).filter(is_jump).map(move |k| (values, k))
    });
    let mut crossings: Vec<_> =
        jumps.take(MOST_JUMPS).filter_map(|(values, k)| crossing(values, k)).collect();
    let median_of = |crossings: &[Crossing], of: fn(&Crossing) -> f64| {
        (!crossings.is_empty()).then(|| median(crossings.iter().map(of).collect()))
    };
    let (estimate, noise) = (median_of(&crossings, |c| c.turn)?, median_of(&crossings, |c| c.noise)?);
    crossings.retain(|crossing| (crossing.turn - estimate).abs() <= CLEAR_MOTION * noise.max(crossing.noise));

    // Both samples of every crossing lie within one turn, so T ≥ top − bottom.
    let bottom = crossings.iter().map(|crossing| crossing.ends[0]).reduce(f64::min)?;
    let top = crossings.iter().map(|crossing| crossing.ends[1]).reduce(f64::max)?;
    let tolerance = noise * (1.0 + 2.0 / (crossings.len() as f64).sqrt());
    let is_consistent =
        |turn: &f64| (turn - estimate).abs() <= tolerance && turn * (1.0 + ROUNDING) >= top - bottom;
    let nearest = |a: &f64, b: &f64| (a - estimate).abs().total_cmp(&(b - estimate).abs());
    let round_values = [PI, 2.0 * PI, estimate.log2().round().exp2(), rounded(estimate, 1)];
    // The join between two runs can look like a single wrap, but seldom gives a round T. So with only one crossing,
    // T may have at most two significant digits.
    let digits = 2..if crossings.len() > 1 { 16 } else { 3 };
    let turn = (round_values.into_iter().filter(is_consistent).min_by(nearest))
        .or_else(|| digits.map(|digits| rounded(estimate.max(top - bottom), digits)).find(is_consistent))?;

    // How far a value lies outside [top − T, bottom + T], which contains every valid reading.
    let excess = |value: f64| f64::max(top - turn - value, value - bottom - turn) - ROUNDING * turn;
    let outside =
        |limit: f64| fraction_where(episodes, channel, &|value| excess(value) > 0.0 && excess(value) < limit);
    let keeps_within = outside(f64::INFINITY) <= STRAY_SAMPLES && outside(JUST_OUTSIDE * turn) <= NEAR_MISSES;
    (keeps_within && jumps_are_turns(episodes, channel, turn, &|value| excess(value) <= 0.0)).then_some(turn)
}

/// The jump from sample `k` − 1 to sample `k` as a [`Crossing`], if the velocity is steady through it.
fn crossing(values: &[f64], k: usize) -> Option<Crossing> {
    let (before, after) = (values[k - 1], values[k]);
    // An angle that wraps moves in the opposite direction to its jump.
    let (size, direction) = ((after - before).abs(), (before - after).signum());
    let near = &values[k.saturating_sub(NEIGHBOURS)..values.len().min(k + NEIGHBOURS)];
    let second_differences =
        near.windows(3).map(|run| run[2] - 2.0 * run[1] + run[0]).filter(|value| value.abs() < size / 2.0);
    let (sum, count) = second_differences
        .fold((0.0, 0.0), |(sum, count), value| (sum + (value / size).powi(2), count + 1.0));
    let noise = (count > 0.0).then(|| size * f64::sqrt(sum / count).max(1e-12))?;
    VELOCITY_SPANS.into_iter().take_while(|&span| span < k && k + span < values.len()).find_map(|span| {
        let half = span / 2;
        // The displacements over two intervals of `half` steps before the jump, and two after it.
        let displacements =
            [k - 1 - span, k - 1 - half, k, k + half].map(|i| direction * (values[i + half] - values[i]));
        let mean = displacements.iter().sum::<f64>() / 4.0;
        let is_steady =
            displacements.iter().all(|displacement| (displacement - mean).abs() <= STEADY_SPEED * mean);
        let speed = mean / half as f64;
        (is_steady && 2.0 * mean > CLEAR_MOTION * noise && speed < size / 3.0).then_some(Crossing {
            ends: [before.min(after), before.max(after)],
            turn: size + speed,
            noise,
        })
    })
}
