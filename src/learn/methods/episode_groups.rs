//! How the methods that average over episodes group their sums, and so what a resample draws.

use super::estimator::{Extent, Footprint};
use crate::learn::windows::{GROUPS, weighted_sum};

/// With fewer episodes than this, stretches of time are resampled in their place.
const FEWEST_EPISODES: usize = 8;
/// Long episodes are pooled into fewer groups, to keep the sums near this many values.
const VALUES: usize = 1 << 22;

#[derive(Clone, Copy)]
pub(super) struct EpisodeGroups {
    /// The windows in the longest episode.
    pub windows: usize,
    /// The values kept for each of them.
    width: usize,
    /// How many groups the episodes are dealt into.
    pub kept: usize,
}

impl EpisodeGroups {
    /// For sums of `width` values a window.
    pub fn new(extent: &Extent, width: usize) -> Self {
        let most = (VALUES / width / extent.longest.max(1)).clamp(FEWEST_EPISODES, GROUPS);
        let by_episode = extent.resampled && extent.episodes >= FEWEST_EPISODES;
        Self { windows: extent.longest, width, kept: if by_episode { extent.episodes.min(most) } else { 1 } }
    }

    /// The part of `sums` that an episode adds to.
    pub fn share<'a>(&self, sums: &'a mut [f64], episode: usize) -> &'a mut [f64] {
        let size = sums.len() / self.kept;
        &mut sums[episode % self.kept * size..][..size]
    }

    /// The windows in a stretch of time.
    fn stretch(&self) -> usize {
        self.windows.div_ceil(GROUPS).max(1)
    }

    /// How many groups a resample draws from: of episodes, or else stretches of time.
    pub fn drawn(&self) -> usize {
        if self.kept > 1 { self.kept } else { self.windows.div_ceil(self.stretch()).max(1) }
    }

    /// The sum of the groups' shares in a resample.
    pub fn total(&self, sums: &[f64], count: &dyn Fn(usize) -> f64) -> Vec<f64> {
        weighted_sum(sums, sums.len() / self.kept, if self.kept > 1 { count } else { &|_| 1.0 })
    }

    /// The factor on a window's row in a resample. A row taken twice is a row of √2 times the size.
    pub fn row_factor(&self, window: usize, count: &dyn Fn(usize) -> f64) -> f64 {
        if self.kept > 1 { 1.0 } else { count(window / self.stretch()).sqrt() }
    }

    pub fn footprint(&self, extent: &Extent) -> Footprint {
        let (width, rows) = (self.width as f64, self.windows as f64);
        Footprint {
            features: extent.layout().features() as f64,
            sums: width * rows,
            groups: self.kept as f64,
            rows,
            adding: width,
            solving: extent.step_work(),
        }
    }
}
