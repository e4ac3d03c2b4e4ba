//! Estimates time derivatives of logged signals, for a K whose states include rates that were not logged.
//!
//! A finite difference is a low-pass filtered derivative, and regressing it on unfiltered signals biases the model. But
//! ẋ = Ax + Bu still holds if x and u all pass through one linear filter, as in the state-variable filter method of
//! continuous-time identification. To the accuracy of the trapezoid rule, a central difference is the derivative filtered
//! by (1, 2, 1)/4. So the channels become
//!
//! ```text
//! a rate:     M·M·(y(k + 1) − y(k − 1)) / (t(k + 1) − t(k − 1))
//! any other:  M·M·(y(k − 1) + 2y(k) + y(k + 1)) / 4
//! ```
//!
//! where M is a centred moving average of w samples. With time in steps, white sensor noise of variance σ² leaves a
//! variance of about min(2σ²/w³, σ²/2) in a rate. w is increased until this is negligible in every rate.

use crate::samples::Episode;

/// The filter is widened until sensor noise is under this fraction of each rate's mean square. The relative
/// errors-in-variables bias of the model is of the same order.
const NOISE_SHARE: f64 = 1e-3;
/// The largest half-width of the moving average, in samples.
const MAX_HALF_WIDTH: usize = 32;

/// The centred moving average over 2·`half_width` + 1 samples. NaN where any of those is missing or past an end.
fn moving_average(values: &[f64], half_width: usize) -> Vec<f64> {
    let mean = |k: usize| {
        Some(
            values.get(k.checked_sub(half_width)?..=k + half_width)?.iter().sum::<f64>()
                / (2 * half_width + 1) as f64,
        )
    };
    (0..values.len()).map(|k| mean(k).unwrap_or(f64::NAN)).collect()
}

/// The smallest half-width that meets [`NOISE_SHARE`] for this channel's rate, up to a limit set by the log's length.
fn choose_half_width(episodes: &[Episode], channel: usize) -> usize {
    let mean_square = |len: usize, f: &dyn Fn(&[f64]) -> f64| {
        super::signals::sliding_mean(episodes, channel, len, |slice| f(slice).powi(2))
    };
    // The third difference of a smooth signal is negligible. That of white noise has 1 + 9 + 9 + 1 = 20 times its variance.
    let noise_variance = mean_square(4, &|y| y[3] - 3.0 * (y[2] - y[1]) - y[0]) / 20.0;
    let longest = episodes.iter().map(|episode| episode.times.len()).max().unwrap_or(0);
    let is_wide_enough = |&half_width: &usize| {
        let width = 2 * half_width + 1;
        let rate_mean_square = mean_square(width + 1, &|y| (y[width] - y[0]) / width as f64);
        (2.0 * noise_variance / (width as f64).powi(3)).min(noise_variance / 2.0)
            < NOISE_SHARE * rate_mean_square
    };
    let widest = MAX_HALF_WIDTH.min(longest / 40);
    [0, 1, 2, 3, 4, 6, 8, 12, 16, 24]
        .into_iter()
        .take_while(|&half_width| half_width < widest)
        .find(is_wide_enough)
        .unwrap_or(widest)
}

/// Replaces the channels that `is_rate` marks by their time derivatives, and applies the same low-pass filter to all
/// channels. Each episode loses the samples at either end at which the filter would reach outside it.
pub(crate) fn differentiate(episodes: &mut [Episode], is_rate: &[bool]) {
    let rates = (0..is_rate.len()).filter(|&channel| is_rate[channel]);
    let Some(half_width) = rates.map(|channel| choose_half_width(episodes, channel)).max() else { return };
    for Episode { times, channels, .. } in episodes {
        for (channel, values) in channels.iter_mut().enumerate() {
            let filtered = |k: usize| match values.get(k.wrapping_sub(1)..k + 2) {
                Some([before, _, after]) if is_rate.get(channel) == Some(&true) => {
                    (after - before) / (times[k + 1] - times[k - 1])
                }
                Some([before, at, after]) => (before + 2.0 * at + after) / 4.0,
                _ => f64::NAN,
            };
            *values = moving_average(
                &moving_average(&(0..times.len()).map(filtered).collect::<Vec<_>>(), half_width),
                half_width,
            );
        }
        let lost = 2 * half_width + 1;
        for values in channels.iter_mut().chain([times]) {
            values.truncate(values.len().saturating_sub(lost));
            values.drain(..lost.min(values.len()));
        }
    }
}
