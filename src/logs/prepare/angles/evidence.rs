//! Statistics of a channel that show whether it wraps at a given turn T.
//!
//! A wrap is a difference between consecutive samples of more than T/2. If T is right, removing it from such a
//! difference leaves one no larger than the signal's ordinary differences.

use crate::logs::prepare::signals::SAMPLED;
use crate::logs::thresholds::{HIDDEN_STEP, STRAY_JUMPS};
use crate::samples::Episode;

/// Whether the channel has jumps of over half a `turn`, and at most the fraction [`STRAY_JUMPS`] of them are not wraps.
/// A wrap differs from a whole turn by at most [`HIDDEN_STEP`] times the largest ordinary difference.
/// Samples that fail `is_in_range` are ignored.
pub(super) fn jumps_are_turns(
    episodes: &[Episode],
    channel: usize,
    turn: f64,
    is_in_range: &dyn Fn(f64) -> bool,
) -> bool {
    let differences = || {
        let pairs = episodes.iter().flat_map(|episode| episode.channels[channel].windows(2));
        pairs
            .filter(|pair| is_in_range(pair[0]) && is_in_range(pair[1]))
            .map(|pair| (pair[1] - pair[0]).abs())
    };
    let jumps: Vec<_> = differences().filter(|&difference| difference > turn / 2.0).collect();
    if jumps.is_empty() {
        return false;
    }
    let largest = differences().filter(|&difference| difference < turn / 4.0).fold(0.0, f64::max);
    let limit = (HIDDEN_STEP * largest).min(turn / 4.0);
    // Two large differences in a row with the same sign are a fast transient, and not a wrap.
    let is_transient = |run: &&[f64]| {
        let [first, second] = [run[1] - run[0], run[2] - run[1]];
        is_in_range(run[1])
            && first * second > 0.0
            && first.abs().min(second.abs()) > turn / 4.0
            && first.abs().max(second.abs()) > turn / 2.0
    };
    let transients =
        episodes.iter().flat_map(|episode| episode.channels[channel].windows(3)).filter(is_transient).count();
    let unexplained = transients + jumps.iter().filter(|&&jump| (jump - turn).abs() > limit).count();
    largest > 0.0 && unexplained as f64 <= STRAY_JUMPS * jumps.len() as f64
}

/// The fraction of a channel's samples that pass `test`.
pub(super) fn fraction_where(episodes: &[Episode], channel: usize, test: &dyn Fn(f64) -> bool) -> f64 {
    let values = || episodes.iter().flat_map(|episode| &episode.channels[channel]);
    values().filter(|&&value| test(value)).count() as f64 / values().count() as f64
}

/// A channel's quantiles at these `probabilities`, from a subsample if it is long. `None` if every value is missing.
pub(super) fn quantiles<const N: usize>(
    episodes: &[Episode],
    channel: usize,
    probabilities: [f64; N],
) -> Option<[f64; N]> {
    let rows: usize = episodes.iter().map(|episode| episode.times.len()).sum();
    let values = episodes.iter().flat_map(|episode| &episode.channels[channel]).filter(|v| !v.is_nan());
    let mut values: Vec<_> = values.step_by((rows / SAMPLED) | 1).copied().collect();
    values.sort_unstable_by(f64::total_cmp);
    let last = values.len().checked_sub(1)?;
    Some(probabilities.map(|p| values[(p * last as f64).round() as usize]))
}
