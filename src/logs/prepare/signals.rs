//! Plain statistics of a log's channels. Missing samples are passed over.

use crate::logs::thresholds::{MOVES_AGAIN, QUANTISER, ROUGH, SPARSE};
use crate::samples::Episode;

/// A statistic of a long log is taken from this many samples, which give it to about 2%.
pub(super) const SAMPLED: usize = 4096;

/// Of the values that are numbers; 0 if there are none.
pub(crate) fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values
        .filter(|value| value.is_finite())
        .fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    if count > 0.0 && f64::is_finite(sum) { sum / count } else { 0.0 }
}

/// The mean of `f` over all runs of `len` samples.
pub(super) fn over_runs(episodes: &[Episode], channel: usize, len: usize, f: impl Fn(&[f64]) -> f64) -> f64 {
    mean(episodes.iter().flat_map(|episode| episode.channels[channel].windows(len)).map(f))
}

/// The mean square change over `lag` steps. It nears twice the variance as samples grow unrelated.
pub(crate) fn change(episodes: &[Episode], channel: usize, lag: usize) -> f64 {
    over_runs(episodes, channel, lag + 1, |run| (run[lag] - run[0]).powi(2))
}

#[derive(Clone, Copy)]
pub(crate) struct Signal {
    pub channel: usize,
    pub mean: f64,
    pub variance: f64,
    /// The mean square change in a step.
    pub change: f64,
}

/// Of each of the first so many `channels`.
pub(crate) fn statistics(episodes: &[Episode], channels: usize) -> Vec<Signal> {
    (0..channels).map(|channel| Signal::new(episodes, channel)).collect()
}

impl Signal {
    pub fn new(episodes: &[Episode], channel: usize) -> Self {
        let values = || episodes.iter().flat_map(|episode| &episode.channels[channel]);
        let centre = mean(values().copied());
        let variance = mean(values().map(|value| (value - centre).powi(2)));
        Self { channel, mean: centre, variance, change: change(episodes, channel, 1) }
    }

    /// Whether each sample is mostly new, which a sampled smooth signal never is.
    pub fn is_rough(&self) -> bool {
        self.change > ROUGH * self.variance
    }

    /// Whether it is rough, or has moves too large to be a quantiser's, after which it stays put or goes on
    /// gently, as random steps do under feedback.
    pub fn looks_held(&self, episodes: &[Episode]) -> bool {
        let moves = |run: &[f64]| {
            if run.iter().any(|value| value.is_nan()) {
                f64::NAN
            } else {
                f64::from(run.windows(2).all(|pair| pair[0] != pair[1]))
            }
        };
        let [once, twice] = [2, 3].map(|len| over_runs(episodes, self.channel, len, moves));
        let bends = |power: i32| {
            over_runs(episodes, self.channel, 3, |u| (u[2] - 2.0 * u[1] + u[0]).abs().powi(power))
        };
        let has_steps = || bends(2) > self.change && bends(1).powi(2) < SPARSE * bends(2);
        self.is_rough()
            || self.change > QUANTISER * once * self.variance && (twice < MOVES_AGAIN * once || has_steps())
    }

    /// The correlation between the first two episodes, if the signal varies in both.
    pub fn likeness(&self, episodes: &[Episode]) -> Option<f64> {
        let [first, second, ..] = episodes else {
            return None;
        };
        let pairs = || {
            first.channels[self.channel]
                .iter()
                .zip(&second.channels[self.channel])
                .map(|(a, b)| (a - self.mean, b - self.mean))
        };
        let sizes = mean(pairs().map(|(a, _)| a * a)) * mean(pairs().map(|(_, b)| b * b));
        (sizes > 0.0).then(|| mean(pairs().map(|(a, b)| a * b)) / sizes.sqrt())
    }
}
