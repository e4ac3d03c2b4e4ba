//! Resolves rows that share a time: a row was sent twice, or the clock ticks more slowly than the samples
//! come.

use crate::logs::read::time::median_step;
use crate::samples::Episode;

/// The fewest changes of the time that can show even spacing. A straight line fits almost any three or so.
const FEWEST_TICKS: usize = 5;
/// The episode is cut into this many parts, in each of which the times must keep to the fitted line.
const PARTS: usize = 8;
/// How far the parts may drift from the line, as a share of a tick. A lost or an extra row shows as a whole
/// tick.
const DRIFT: f64 = 0.75;

/// Drops each row that has the time of the row before.
pub(super) fn drop_duplicates(Episode { times, channels }: &mut Episode) {
    for values in channels {
        let mut is_new = (0..times.len()).map(|k| k == 0 || times[k] > times[k - 1]);
        values.retain(|_| is_new.next() == Some(true));
    }
    times.dedup();
}

/// Spaces the rows evenly if their times show that they were sampled so, and returns the step.
///
/// Of the rows that share a time, the last is the one whose true time is nearest to it, whether the clock is
/// coarse or the rows arrived in a burst. The step is the least-squares slope of those rows' times against
/// their indices. A time can be late but not early, so the drift is measured on the least residual in each
/// part.
pub(super) fn space_evenly(episode: &mut Episode, states: usize) -> Option<f64> {
    let times = &episode.times;
    let ticks: Vec<_> =
        (1..times.len()).filter(|&k| times[k] > times[k - 1]).map(|k| (k - 1, times[k - 1])).collect();
    if ticks.len() < FEWEST_TICKS || is_interleaved(episode, states, times.len() / (ticks.len() + 1)) {
        return None;
    }
    let centre = ticks.iter().map(|&(k, _)| k as f64).sum::<f64>() / ticks.len() as f64;
    let moment = |of: fn(f64, f64) -> f64| {
        ticks.iter().map(|&(k, t)| (k as f64 - centre) * of(k as f64, t)).sum::<f64>()
    };
    let step = moment(|_, t| t) / moment(|k, _| k);

    let tick = median_step(&ticks.iter().map(|&(_, time)| time).collect::<Vec<_>>());
    let earliest =
        |part: &[(usize, f64)]| part.iter().map(|&(k, t)| t - k as f64 * step).fold(f64::MAX, f64::min);
    let floors = || ticks.chunks(ticks.len().div_ceil(PARTS)).map(earliest);
    let drift = floors().fold(f64::MIN, f64::max) - floors().fold(f64::MAX, f64::min);
    (step > 0.0 && (step * times.len() as f64).is_finite() && drift <= DRIFT * tick).then_some(())?;
    episode.times.iter_mut().zip(0..).for_each(|(time, k)| *time = f64::from(k) * step);
    Some(step)
}

/// Whether the rows alternate between `runs` runs that share their times. Some state then changes much less
/// over `runs` rows than from one row to the next.
fn is_interleaved(episode: &Episode, states: usize, runs: usize) -> bool {
    let change = |values: &[f64], lag: usize| {
        values
            .windows(lag + 1)
            .map(|run| (run[lag] - run[0]).powi(2))
            .filter(|size| !size.is_nan())
            .sum::<f64>()
    };
    runs > 1 && episode.channels[..states].iter().any(|values| 2.0 * change(values, runs) < change(values, 1))
}
