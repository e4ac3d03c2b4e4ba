//! `episodic`: Algorithm 2 of the paper (arXiv:2509.16746), as printed.
//!
//! Each window's D_xx, I_xx and I_xu are averaged over the N episodes, and by Lemma 2 the disturbance's
//! term is taken to average to zero. That leaves one row for each window of
//!
//! ```text
//! [D_xx,  −2 I_xx (I ⊗ K_kᵀR) − 2 I_xu (I ⊗ R)] · [P_k; K_{k+1}] = −I_xx vec(Q_k),
//! ```
//!
//! which [`crate::learn::adp::iterate`] solves until P_k settles. [`super::theorem_3`] bounds the error.

use super::episode_groups::EpisodeGroups;
use super::estimator::{Averaging, Estimator, Extent, Footprint, Suitability};
use crate::learn::adp::AdpSums;
use crate::learn::options::Options;
use crate::learn::windows::{Batch, Layout, Span, Subsample, Sums};
use crate::numerics::linalg::{Mat, add_multiple, build};
use crate::samples::Chunk;

pub(super) struct Episodic;

impl Estimator for Episodic {
    fn sums(&self, extent: &Extent, _: &Subsample, _: &Options) -> Option<Box<dyn AdpSums>> {
        Some(Box::new(MeanProducts::new(extent.layout(), MeanProducts::groups_for(extent))))
    }

    fn footprint(&self, extent: &Extent) -> Footprint {
        MeanProducts::groups_for(extent).footprint(extent)
    }

    fn suitability(&self) -> Suitability {
        Suitability { averaging: Averaging::Products, bounded: true, ..Default::default() }
    }
}

/// Each window's features, summed over episodes.
pub(super) struct MeanProducts {
    layout: Layout,
    groups: EpisodeGroups,
    /// For each group: how many episodes have each window, and then each feature's sum in each window.
    sums: Vec<f64>,
}

impl MeanProducts {
    /// The values kept for a window.
    pub fn width(layout: &Layout) -> usize {
        1 + layout.features()
    }

    pub fn groups_for(extent: &Extent) -> EpisodeGroups {
        EpisodeGroups::new(extent, Self::width(&extent.layout()))
    }

    pub fn new(layout: Layout, groups: EpisodeGroups) -> Self {
        Self { layout, groups, sums: vec![0.0; groups.kept * groups.windows * Self::width(&layout)] }
    }
}

impl Sums for MeanProducts {
    fn add(&mut self, chunk: &Chunk, records: &Batch, _: &[Span]) {
        let sums = self.groups.share(&mut self.sums, chunk.episode).chunks_exact_mut(self.groups.windows);
        for (sums, row) in sums.zip([self.layout.count()].into_iter().chain(0..self.layout.features())) {
            add_multiple(&mut sums[chunk.first_window..], records.row(row), 1.0);
        }
    }

    fn takes_totals(&self) -> bool {
        self.groups.kept == 1
    }

    fn add_total(&mut self, window: usize, episodes: usize, features: &[f64]) {
        let sums = self.sums[window..].iter_mut().step_by(self.groups.windows);
        sums.zip([episodes as f64].iter().chain(features)).for_each(|(sum, term)| *sum += term);
    }
}

impl AdpSums for MeanProducts {
    fn groups(&self) -> usize {
        self.groups.drawn()
    }

    /// A row for each window that has data.
    fn rows(&self, count: &dyn Fn(usize) -> f64) -> Mat {
        let (windows, totals) = (self.groups.windows, self.groups.total(&self.sums, count));
        let (episodes, sums) = totals.split_at(windows);
        let kept: Vec<_> = (0..windows)
            .filter(|&w| episodes[w] > 0.0)
            .map(|w| (w, self.groups.row_factor(w, count)))
            .collect();
        build(kept.len(), self.layout.features(), &|row, feature| {
            let (w, factor) = kept[row];
            factor * (sums[feature * windows + w] / episodes[w])
        })
    }
}
