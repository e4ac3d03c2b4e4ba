//! A log's timing: its sampling interval h (the *step*), its jitter, and its gaps.
//!
//! An interval longer than [`LOST_SAMPLE`] times the median one has lost samples. If the times are evenly spaced,
//! h = (t(N) − t(0)) / N. Otherwise h is the mean of the intervals that have lost none.

use super::signals::SAMPLED;
use crate::logs::thresholds::{LONGEST_BRIDGE, LOST_SAMPLE};
use crate::samples::Episode;

/// How many timestamps are inspected to find the resolution with which they were printed.
const INSPECTED: usize = 1000;
/// A timestamp is a multiple of a resolution if it is within this fraction of the resolution from one.
const ON_GRID: f64 = 1e-4;
/// The floating-point error that timestamps may accumulate, as a fraction of a step.
const DRIFT: f64 = 1e-6;

/// The median interval between samples, from a subsample if there are many. 0 for fewer than two samples.
pub(crate) fn median_step(times: &[f64]) -> f64 {
    let mut steps: Vec<_> =
        times.windows(2).step_by((times.len() / SAMPLED) | 1).map(|pair| pair[1] - pair[0]).collect();
    steps.sort_unstable_by(f64::total_cmp);
    steps.get(steps.len().saturating_sub(1) / 2).copied().unwrap_or(0.0)
}

/// The sampling interval h, from the `times` of one episode with at least two samples.
pub(crate) fn log_step(times: &[f64]) -> f64 {
    let mean = (times[times.len() - 1] - times[0]) / (times.len() - 1) as f64;
    if is_even(times, mean) {
        return mean;
    }
    // Jitter cancels in the mean of the intervals, but not in their median. Intervals with lost samples are excluded.
    let longest = LOST_SAMPLE * median_step(times);
    let steps = || times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step <= longest);
    steps().sum::<f64>() / steps().count() as f64
}

/// The RMS of (interval / `step` − 1), over the first [`SAMPLED`] intervals with no lost sample.
pub(crate) fn jitter(episodes: &[Episode], step: f64) -> f64 {
    let steps =
        episodes.iter().flat_map(|episode| episode.times.windows(2)).map(|pair| (pair[1] - pair[0]) / step);
    let steps: Vec<_> = steps.filter(|&ratio| ratio <= LOST_SAMPLE).take(SAMPLED).collect();
    (steps.iter().map(|ratio| (ratio - 1.0).powi(2)).sum::<f64>() / steps.len().max(1) as f64).sqrt()
}

/// Whether t(k) = t(0) + k·`step` for all k, to within the rounding of the printed timestamps.
pub(crate) fn is_even(times: &[f64], step: f64) -> bool {
    let off_grid = |value: f64| (value - value.round()).abs();
    // The printed resolution is the largest power of ten of which the timestamps are multiples.
    let mut resolutions = (0..8).map(|digits| 10f64.powi(step.log10().floor() as i32 - digits));
    let printed_resolution = resolutions
        .find(|resolution| times.iter().take(INSPECTED).all(|time| off_grid(time / resolution) < ON_GRID));
    // If the step is a multiple of the resolution, even times print exactly, and any deviation is jitter. So rounding
    // is allowed for only if the step's remainder adds up to over four times the resolution in the episode.
    let rounding = printed_resolution.filter(|resolution| {
        *resolution < step / 2.0 && off_grid(step / resolution) * times.len() as f64 > 4.0
    });
    let tolerance = rounding.unwrap_or(0.0) + DRIFT * step;
    times.iter().enumerate().all(|(k, time)| (time - times[0] - k as f64 * step).abs() <= tolerance)
}

/// [`is_even`] for each episode.
pub(crate) fn evenness(episodes: &[Episode], step: f64) -> Vec<bool> {
    episodes.iter().map(|episode| is_even(&episode.times, step)).collect()
}

/// Inserts a NaN sample in each gap that cannot be integrated across, so that the learner drops the window there.
/// Returns the number of such gaps. They are those longer than [`LONGEST_BRIDGE`] steps, and the shorter ones across
/// which a `held` channel changes, since the time of that change is unknown.
pub(crate) fn break_gaps(episodes: &mut [Episode], held: &[usize]) -> usize {
    episodes.iter_mut().map(|episode| break_gaps_in(episode, held)).sum()
}

fn break_gaps_in(Episode { times, channels }: &mut Episode, held: &[usize]) -> usize {
    let step = median_step(times);
    let unbridgeable = |&k: &usize| {
        let gap = (times[k] - times[k - 1]) / step;
        let held_changes = || held.iter().any(|&c| channels[c][k] != channels[c][k - 1]);
        // A gap next to a NaN is marked already.
        (gap > LONGEST_BRIDGE || gap > LOST_SAMPLE && held_changes())
            && !(channels[0][k] + channels[0][k - 1]).is_nan()
    };
    let gaps: Vec<_> = (1..times.len()).filter(unbridgeable).collect();
    let insert = |values: &mut Vec<f64>, filler: fn(f64, f64) -> f64| {
        let mut broken = Vec::with_capacity(values.len() + gaps.len());
        let mut from = 0;
        for &k in &gaps {
            broken.extend(&values[from..k]);
            broken.push(filler(values[k - 1], values[k]));
            from = k;
        }
        broken.extend(&values[from..]);
        *values = broken;
    };
    if !gaps.is_empty() {
        insert(times, f64::midpoint);
        channels.iter_mut().for_each(|channel| insert(channel, |_, _| f64::NAN));
    }
    gaps.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounded_times_are_even_and_jittered_ones_are_not() {
        let rounded: Vec<_> = (0..3000).map(|k| (f64::from(k) / 0.3).round() / 1000.0).collect();
        assert!(is_even(&rounded, log_step(&rounded)));
        assert!((log_step(&rounded) * 300.0 - 1.0).abs() < 1e-4);

        let jittered: Vec<_> = (0..3001).map(|k| f64::from(10 * k + k % 3 % 2) / 1000.0).collect();
        assert!(!is_even(&jittered, log_step(&jittered)));
    }
}
