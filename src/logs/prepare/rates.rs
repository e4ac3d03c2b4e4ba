//! Rates of logged signals, for a K on states that were not logged.
//!
//! A difference of samples is a filtered rate, and beside unfiltered signals it gives a wrong model.
//! A linear plant obeys its equation as well when all its signals pass through one filter, so all do.
//! By the trapezoid rule, a central difference is the rate through the filter (1, 2, 1)/4.

use crate::samples::Episode;

/// The filter is widened until sensor noise is this share of each rate's variance. The bias that noise
/// leaves in the model is of the same order.
const NOISE_SHARE: f64 = 1e-3;
const WIDEST: usize = 32;

/// The mean of the samples within `reach` of each. NaN where one is missing.
fn averaged(values: &[f64], reach: usize) -> Vec<f64> {
    let mean = |k: usize| {
        Some(values.get(k.checked_sub(reach)?..=k + reach)?.iter().sum::<f64>() / (2 * reach + 1) as f64)
    };
    (0..values.len()).map(|k| mean(k).unwrap_or(f64::NAN)).collect()
}

/// How far on each side to average, twice over, for this channel's rate.
fn reach(episodes: &[Episode], channel: usize) -> usize {
    let mean_square = |len: usize, f: &dyn Fn(&[f64]) -> f64| {
        super::signals::over_runs(episodes, channel, len, |run| f(run).powi(2))
    };
    // A third difference is nearly all noise, at 20 times its variance.
    let noise = mean_square(4, &|y| y[3] - 3.0 * (y[2] - y[1]) - y[0]) / 20.0;
    let longest = episodes.iter().map(|episode| episode.times.len()).max().unwrap_or(0);
    let is_quiet = |&reach: &usize| {
        let width = 2 * reach + 1;
        let rate = mean_square(width + 1, &|y| (y[width] - y[0]) / width as f64);
        (2.0 * noise / (width as f64).powi(3)).min(noise / 2.0) < NOISE_SHARE * rate
    };
    let widest = WIDEST.min(longest / 40);
    [0, 1, 2, 3, 4, 6, 8, 12, 16, 24]
        .into_iter()
        .take_while(|&reach| reach < widest)
        .find(is_quiet)
        .unwrap_or(widest)
}

/// Turns the channels that `is_rate` marks into their rates, and filters all channels alike. Each episode
/// loses the samples at its ends that the filter does not cover.
pub(crate) fn differentiate(episodes: &mut [Episode], is_rate: &[bool]) {
    let rates = (0..is_rate.len()).filter(|&channel| is_rate[channel]);
    let Some(reach) = rates.map(|channel| reach(episodes, channel)).max() else { return };
    for Episode { times, channels, .. } in episodes {
        for (channel, values) in channels.iter_mut().enumerate() {
            let filtered = |k: usize| match values.get(k.wrapping_sub(1)..k + 2) {
                Some([before, _, after]) if is_rate.get(channel) == Some(&true) => {
                    (after - before) / (times[k + 1] - times[k - 1])
                }
                Some([before, at, after]) => (before + 2.0 * at + after) / 4.0,
                _ => f64::NAN,
            };
            *values = averaged(&averaged(&(0..times.len()).map(filtered).collect::<Vec<_>>(), reach), reach);
        }
        let lost = 2 * reach + 1;
        for values in channels.iter_mut().chain([times]) {
            values.truncate(values.len().saturating_sub(lost));
            values.drain(..lost.min(values.len()));
        }
    }
}
