//! Plain statistics of a log's channels. Missing samples are passed over.

use crate::samples::Episode;

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values
        .filter(|value| value.is_finite())
        .fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    if count > 0.0 && f64::is_finite(sum) { sum / count } else { 0.0 }
}

pub(crate) struct Signal<'a> {
    episodes: &'a [Episode],
    channel: usize,
    pub mean: f64,
    pub variance: f64,
}

impl<'a> Signal<'a> {
    pub fn new(episodes: &'a [Episode], channel: usize) -> Self {
        let values = || episodes.iter().flat_map(|episode| &episode.channels[channel]);
        let centre = mean(values().copied());
        Self {
            episodes,
            channel,
            mean: centre,
            variance: mean(values().map(|value| (value - centre).powi(2))),
        }
    }

    /// The mean of `f` over all runs of `len` samples.
    fn over_runs(&self, len: usize, f: impl Fn(&[f64]) -> f64) -> f64 {
        mean(self.episodes.iter().flat_map(|episode| episode.channels[self.channel].windows(len)).map(f))
    }

    /// The mean square change over `lag` steps. It nears twice the variance as samples grow unrelated.
    pub fn change(&self, lag: usize) -> f64 {
        self.over_runs(lag + 1, |run| (run[lag] - run[0]).powi(2))
    }

    /// Whether each sample is mostly new, which a sampled smooth signal never is.
    pub fn is_rough(&self) -> bool {
        self.change(1) > 0.8 * self.variance
    }

    /// Whether it mostly stays put after a move, and its moves are too large to be a quantiser's.
    fn is_staircase(&self) -> bool {
        let moves = |run: &[f64]| {
            if run.iter().any(|value| value.is_nan()) {
                f64::NAN
            } else {
                f64::from(run.windows(2).all(|pair| pair[0] != pair[1]))
            }
        };
        let (once, twice) = (self.over_runs(2, moves), self.over_runs(3, moves));
        twice < 0.6 * once && self.change(1) > 1e-3 * once * self.variance
    }

    pub fn looks_held(&self) -> bool {
        self.is_rough() || self.is_staircase()
    }

    /// The correlation between the first two episodes, if the signal varies in both.
    pub fn likeness(&self) -> Option<f64> {
        let [first, second, ..] = self.episodes else {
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
