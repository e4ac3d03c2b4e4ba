//! Algorithm 2's rows: one for each window, averaged over episodes.
//!
//! Algorithm 2 and `corrected` average each episode's products. `mean_trajectory` averages
//! the samples, and takes products afterwards.

use super::layout::Layout;
use super::moments::weighted_sum;
use super::table::Table;
use super::window::Integrator;
use super::{GROUPS, Rows};
use crate::linalg::{Mat, add_multiple, zeros};
use crate::samples::{Chunk, Shape};

/// With fewer episodes than this, stretches of time are resampled in their place.
const FEWEST_EPISODES: usize = 8;
/// Long episodes are pooled into fewer groups, to keep the sums near this many values.
const VALUES: usize = 1 << 22;

pub(super) struct Averages {
    shape: Shape,
    layout: Layout,
    windows: usize,
    groups: usize,
    with_samples: bool,
    /// For each group: how many episodes have each window, each feature's sum in each window, and
    /// perhaps each window's summed samples.
    sums: Vec<f64>,
}

impl Averages {
    /// `resampled` is the number of episodes, if they are to be resampled.
    pub fn new(shape: Shape, windows: usize, with_samples: bool, resampled: Option<usize>) -> Self {
        let (width, groups) = Self::size(&shape, windows, with_samples, resampled);
        let layout = Layout::new(&shape, true);
        Self { shape, layout, windows, groups, with_samples, sums: vec![0.0; groups * windows * width] }
    }

    /// The values kept for a window, and the groups of episodes.
    pub fn size(
        shape: &Shape,
        windows: usize,
        with_samples: bool,
        resampled: Option<usize>,
    ) -> (usize, usize) {
        let samples = if with_samples { shape.channels() * (shape.steps + 2) } else { 0 };
        let width = 1 + Layout::new(shape, true).features() + samples;
        let most = (VALUES / width / windows.max(1)).clamp(FEWEST_EPISODES, GROUPS);
        (
            width,
            resampled
                .filter(|&episodes| episodes >= FEWEST_EPISODES)
                .map_or(1, |episodes| episodes.min(most)),
        )
    }

    fn width(&self) -> usize {
        Self::size(&self.shape, self.windows, self.with_samples, None).0
    }

    /// Adds the windows of a chunk, whose `records` have been made.
    pub fn add(&mut self, chunk: &Chunk, records: &Table) {
        let (features, steps) = (self.layout.features(), self.shape.steps);
        let size = self.windows * self.width();
        let (sums, samples) = self.sums[chunk.episode % self.groups * size..][..size]
            .split_at_mut((1 + features) * self.windows);
        for (sums, row) in
            sums.chunks_exact_mut(self.windows).zip([self.layout.count()].into_iter().chain(0..features))
        {
            add_multiple(&mut sums[chunk.first_window..], records.row(row), 1.0);
        }
        let samples = samples.chunks_exact_mut(self.shape.channels() * (steps + 2)).skip(chunk.first_window);
        for (w, (samples, count)) in samples.zip(records.row(self.layout.count())).enumerate() {
            for (c, samples) in samples.chunks_exact_mut(steps + 2).enumerate().filter(|_| *count > 0.0) {
                add_multiple(&mut samples[1..], &chunk.channel(c)[1 + w * steps..], 1.0);
            }
        }
    }

    /// A row for each window that has data: the mean of the products, or the products of the means.
    fn averaged(&self, of_means: bool, count: &dyn Fn(usize) -> f64) -> Mat {
        let (windows, features, stride) = (self.windows, self.layout.features(), self.shape.steps + 2);
        let by_episode = self.groups > 1;
        let mut totals =
            weighted_sum(&self.sums, windows * self.width(), if by_episode { count } else { &|_| 1.0 });
        let (episodes, rest) = totals.split_at_mut(windows);
        let (products, samples) = rest.split_at_mut(features * windows);
        let mut integrator = Integrator::new(self.shape, self.layout, 1);
        let kept: Vec<_> = (0..windows).filter(|&w| episodes[w] > 0.0).collect();
        let mut rows = zeros(kept.len(), features);
        for (mut row, w) in rows.row_iter_mut().zip(kept) {
            if of_means {
                let samples =
                    &mut samples[w * self.shape.channels() * stride..][..self.shape.channels() * stride];
                samples.iter_mut().for_each(|sum| *sum /= episodes[w]);
                integrator.integrate(&Chunk {
                    episode: 0,
                    first_window: w,
                    windows: 1,
                    samples,
                    stride,
                    times: None,
                });
            }
            // A row taken twice is a row of √2 times the size.
            let weight = if by_episode { 1.0 } else { count(w / windows.div_ceil(GROUPS)).sqrt() };
            for (feature, value) in row.iter_mut().enumerate() {
                *value = weight
                    * if of_means {
                        integrator.records.at(feature, 0)
                    } else {
                        products[feature * windows + w] / episodes[w]
                    };
            }
        }
        rows
    }

    /// Algorithm 2's rows, whichever the method.
    pub fn mean_products(&self) -> Mat {
        self.averaged(false, &|_| 1.0)
    }
}

impl Rows for Averages {
    fn groups(&self) -> usize {
        if self.groups > 1 {
            self.groups
        } else {
            self.windows.div_ceil(self.windows.div_ceil(GROUPS).max(1)).max(1)
        }
    }

    fn rows(&self, count: &dyn Fn(usize) -> f64) -> Mat {
        self.averaged(self.with_samples, count)
    }
}
