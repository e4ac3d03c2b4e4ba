//! The paper's rows: one for each window, averaged over episodes.
//!
//! Algorithms 1 and 2 and `corrected` average each episode's products. `mean_trajectory` averages
//! the samples, and takes products afterwards.

use super::moments::weighted_sum;
use super::samples::{Chunk, Shape, add_multiple};
use super::window::{Integrator, Layout};
use super::{GROUPS, Rows};
use crate::control::Mat;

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
    /// For each group and window: how many episodes have it, their features, and perhaps their samples.
    sums: Vec<f64>,
}

impl Averages {
    /// `resampled` is the number of episodes, if they are to be resampled.
    pub fn new(shape: Shape, windows: usize, with_samples: bool, resampled: Option<usize>) -> Self {
        let (width, groups) = Self::size(&shape, windows, with_samples, resampled);
        let layout = Layout::new(&shape, true);
        Self {
            shape,
            layout,
            windows,
            groups,
            with_samples,
            sums: vec![0.0; groups * windows * width],
        }
    }

    /// The values kept for a window, and the groups of episodes.
    pub fn size(
        shape: &Shape,
        windows: usize,
        with_samples: bool,
        resampled: Option<usize>,
    ) -> (usize, usize) {
        let samples = if with_samples {
            shape.channels() * (shape.steps + 2)
        } else {
            0
        };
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

    /// Adds the windows of a chunk, and shows each record to `also`.
    pub fn add(
        &mut self,
        chunk: &Chunk,
        integrator: &mut Integrator,
        mut also: impl FnMut(usize, Option<&[f64]>),
    ) {
        let (width, features, steps) = (self.width(), self.layout.features(), self.shape.steps);
        let first = (chunk.episode % self.groups) * self.windows + chunk.first_window;
        for (w, sums) in self.sums[first * width..]
            .chunks_exact_mut(width)
            .take(chunk.windows)
            .enumerate()
        {
            let record = integrator.window(chunk, w);
            also(w, record);
            let Some(record) = record else { continue };
            sums[0] += 1.0;
            add_multiple(&mut sums[1..=features], record, 1.0);
            for (c, samples) in sums[1 + features..].chunks_exact_mut(steps + 2).enumerate() {
                add_multiple(&mut samples[1..], &chunk.channel(c)[1 + w * steps..], 1.0);
            }
        }
    }

    /// A row for each window that has data: the mean of the products, or the products of the means.
    fn averaged(&self, of_means: bool, count: &dyn Fn(usize) -> f64) -> Mat {
        let (width, features) = (self.width(), self.layout.features());
        let by_episode = self.groups > 1;
        let mut totals = weighted_sum(
            &self.sums,
            self.windows * width,
            if by_episode { count } else { &|_| 1.0 },
        );
        let mut integrator = Integrator::new(self.shape, self.layout);
        let (mut rows, groups) = (Vec::new(), self.groups());
        for (w, sums) in totals
            .chunks_exact_mut(width)
            .enumerate()
            .filter(|(_, sums)| sums[0] > 0.0)
        {
            let episodes = sums[0];
            sums.iter_mut().for_each(|sum| *sum /= episodes);
            let (products, samples) = sums[1..].split_at(features);
            let mean = Chunk {
                episode: 0,
                first_window: w,
                windows: 1,
                samples,
                stride: self.shape.steps + 2,
                times: None,
            };
            let row = if of_means {
                integrator.window(&mean, 0).unwrap_or_default()
            } else {
                products
            };
            // A row taken twice is a row of √2 times the size.
            let weight = if by_episode {
                1.0
            } else {
                count(w / self.windows.div_ceil(groups)).sqrt()
            };
            rows.extend(row.iter().take(features).map(|value| value * weight));
        }
        Mat::from_row_slice(rows.len() / features, features, &rows)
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
            self.windows
                .div_ceil(self.windows.div_ceil(GROUPS).max(1))
                .max(1)
        }
    }

    fn rows(&self, count: &dyn Fn(usize) -> f64) -> Mat {
        self.averaged(self.with_samples, count)
    }
}
