//! Sample statistics of a log's channels, and the detection of a zero-order hold. Missing samples are skipped.
//!
//! Several tests here and in [`super::window`] use the mean square change over a lag of h steps. For a stationary signal
//! with variance σ² and autocorrelation ρ, it is
//!
//! ```text
//! D(h) = E[(y(k + h) − y(k))²] = 2σ²·(1 − ρ(h)).
//! ```
//!
//! So D grows as h² for a smooth signal at short lags, and is 2σ² at every lag for white noise.

use crate::logs::thresholds::{MOVES_AGAIN, QUANTISER, ROUGH, SPARSE};
use crate::samples::Episode;

/// The size of a subsample from which a statistic of a long log is estimated. The relative error is about 2%.
pub(super) const SAMPLED: usize = 4096;

/// The mean of the finite values; 0 if there are none, or if their sum overflows.
pub(crate) fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values
        .filter(|value| value.is_finite())
        .fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    if count > 0.0 && f64::is_finite(sum) { sum / count } else { 0.0 }
}

/// The values that are not NaN, in ascending order.
pub(crate) fn ascending(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut known: Vec<_> = values.filter(|value| !value.is_nan()).collect();
    known.sort_unstable_by(f64::total_cmp);
    known
}

/// The mean of `f` over every slice of `len` consecutive samples of a channel.
pub(super) fn sliding_mean(
    episodes: &[Episode],
    channel: usize,
    len: usize,
    f: impl Fn(&[f64]) -> f64,
) -> f64 {
    mean(episodes.iter().flat_map(|episode| episode.channels[channel].windows(len)).map(f))
}

/// D(`lag`), the mean of (y(k + lag) − y(k))².
pub(super) fn mean_square_change(episodes: &[Episode], channel: usize, lag: usize) -> f64 {
    sliding_mean(episodes, channel, lag + 1, |slice| (slice[lag] - slice[0]).powi(2))
}

/// The statistics of one channel, over all episodes.
#[derive(Clone, Copy)]
pub(crate) struct Signal {
    pub channel: usize,
    pub mean: f64,
    pub variance: f64,
    /// D(1), the mean square change in one step.
    pub change: f64,
}

/// The statistics of the channels `0..channels`.
pub(crate) fn statistics(episodes: &[Episode], channels: usize) -> Vec<Signal> {
    (0..channels).map(|channel| Signal::new(episodes, channel)).collect()
}

impl Signal {
    pub fn new(episodes: &[Episode], channel: usize) -> Self {
        let values = || episodes.iter().flat_map(|episode| &episode.channels[channel]);
        let centre = mean(values().copied());
        let variance = mean(values().map(|value| (value - centre).powi(2)));
        Self { channel, mean: centre, variance, change: mean_square_change(episodes, channel, 1) }
    }

    /// Whether consecutive samples are too weakly correlated to come from a smooth signal: D(1) > [`ROUGH`]·σ².
    pub fn is_rough(&self) -> bool {
        self.change > ROUGH * self.variance
    }

    /// Whether the channel looks like the output of a zero-order hold. It does if it [is rough](Self::is_rough), or if
    /// its changes are larger than a quantiser's level and either
    /// - it usually stays constant after a change, as a staircase does; or
    /// - its second difference is large and sparse, as when random steps are added to smooth feedback.
    pub fn looks_held(&self, episodes: &[Episode]) -> bool {
        let all_steps_change = |slice: &[f64]| {
            if slice.iter().any(|value| value.is_nan()) {
                f64::NAN
            } else {
                f64::from(slice.windows(2).all(|pair| pair[0] != pair[1]))
            }
        };
        // The fraction of samples at which the value changes, and at which it changes twice in a row.
        let [p_change, p_two_changes] =
            [2, 3].map(|len| sliding_mean(episodes, self.channel, len, all_steps_change));
        // The mean of |Δ²u| to a power. (E|Δ²u|)² / E|Δ²u|² is small if a few samples hold most of the power.
        let second_difference_moment = |power: i32| {
            sliding_mean(episodes, self.channel, 3, |u| (u[2] - 2.0 * u[1] + u[0]).abs().powi(power))
        };
        let has_steps = || {
            second_difference_moment(2) > self.change
                && second_difference_moment(1).powi(2) < SPARSE * second_difference_moment(2)
        };
        // D(1) / `p_change` is the mean square of the non-zero changes.
        self.is_rough()
            || self.change > QUANTISER * p_change * self.variance
                && (p_two_changes < MOVES_AGAIN * p_change || has_steps())
    }

    /// The correlation coefficient between the channel's samples in the first two episodes, about its overall mean.
    /// `None` if there is only one episode, or if the channel stays at that mean in either.
    pub fn episode_correlation(&self, episodes: &[Episode]) -> Option<f64> {
        let [first, second, ..] = episodes else {
            return None;
        };
        let pairs = || {
            first.channels[self.channel]
                .iter()
                .zip(&second.channels[self.channel])
                .map(|(a, b)| (a - self.mean, b - self.mean))
        };
        let variance_product = mean(pairs().map(|(a, _)| a * a)) * mean(pairs().map(|(_, b)| b * b));
        (variance_product > 0.0).then(|| mean(pairs().map(|(a, b)| a * b)) / variance_product.sqrt())
    }
}
