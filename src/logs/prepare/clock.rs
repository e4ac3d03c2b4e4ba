//! When a log's samples were taken: the usual step, whether it is even, and where there are gaps.

use super::signals::SAMPLED;
use crate::logs::thresholds::{LONGEST_BRIDGE, LOST_SAMPLE};
use crate::samples::Episode;

/// Times are taken to be printed in a unit if the first this many are multiples of it, to this share.
const INSPECTED: usize = 1000;
const ON_GRID: f64 = 1e-4;
/// The share of a step by which sums of floating-point steps may drift.
const DRIFT: f64 = 1e-6;

/// The median step.
pub(crate) fn usual_step(times: &[f64]) -> f64 {
    let mut steps: Vec<_> =
        times.windows(2).step_by((times.len() / SAMPLED) | 1).map(|pair| pair[1] - pair[0]).collect();
    steps.sort_unstable_by(f64::total_cmp);
    steps.get(steps.len().saturating_sub(1) / 2).copied().unwrap_or(0.0)
}

/// The step of a log, from its longest episode.
pub(crate) fn log_step(times: &[f64]) -> f64 {
    let mean = (times[times.len() - 1] - times[0]) / (times.len() - 1) as f64;
    if is_even(times, mean) {
        return mean;
    }
    // Jitter cancels in a mean, and not in a median. The steps in which rows were lost are left out.
    let longest = LOST_SAMPLE * usual_step(times);
    let steps = || times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step <= longest);
    steps().sum::<f64>() / steps().count() as f64
}

/// The RMS share by which steps differ from `step`, lost samples apart.
pub(crate) fn jitter(episodes: &[Episode], step: f64) -> f64 {
    let steps =
        episodes.iter().flat_map(|episode| episode.times.windows(2)).map(|pair| (pair[1] - pair[0]) / step);
    let steps: Vec<_> = steps.filter(|&share| share <= LOST_SAMPLE).take(SAMPLED).collect();
    (steps.iter().map(|share| (share - 1.0).powi(2)).sum::<f64>() / steps.len().max(1) as f64).sqrt()
}

/// Whether sample k was taken k·step after the first, but for the rounding of the printed times.
pub(crate) fn is_even(times: &[f64], step: f64) -> bool {
    let off_grid = |value: f64| (value - value.round()).abs();
    let mut units = (0..8).map(|digits| 10f64.powi(step.log10().floor() as i32 - digits));
    let printed = units.find(|unit| times.iter().take(INSPECTED).all(|time| off_grid(time / unit) < ON_GRID));
    // A step that is a whole number of the printed unit is printed exactly. It is not one if the
    // difference adds up to several units over the episode.
    let rounding =
        printed.filter(|unit| *unit < step / 2.0 && off_grid(step / unit) * times.len() as f64 > 4.0);
    let tolerance = rounding.unwrap_or(0.0) + DRIFT * step;
    times.iter().enumerate().all(|(k, time)| (time - times[0] - k as f64 * step).abs() <= tolerance)
}

pub(crate) fn evenness(episodes: &[Episode], step: f64) -> Vec<bool> {
    episodes.iter().map(|episode| is_even(&episode.times, step)).collect()
}

/// Puts an empty sample in each gap that cannot be integrated across, so that the window there is
/// dropped, and returns how many there were. A short gap is bridged, unless a `held` channel jumps in it.
pub(crate) fn break_gaps(episodes: &mut [Episode], held: &[usize]) -> usize {
    episodes.iter_mut().map(|episode| break_gaps_in(episode, held)).sum()
}

fn break_gaps_in(Episode { times, channels }: &mut Episode, held: &[usize]) -> usize {
    let step = usual_step(times);
    let unbridgeable = |&k: &usize| {
        let gap = (times[k] - times[k - 1]) / step;
        let jumps = || held.iter().any(|&c| channels[c][k] != channels[c][k - 1]);
        (gap > LONGEST_BRIDGE || gap > LOST_SAMPLE && jumps())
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
