//! `mean_trajectory`: the shortcut of the paper's Corollary 1 (arXiv:2509.16746).
//!
//! It averages the samples over episodes, and forms Algorithm 2's rows from that one trajectory. The
//! mean of products is the product of means plus a covariance, so each row lacks
//!
//! ```text
//! Δtr(PΣ_x) − 2∫tr(KᵀR(KΣ_x + Σ_ux)) + ∫tr(Q_k Σ_x).
//! ```
//!
//! Algorithm 2's own rows are kept too, only to report that term.

use super::episode_groups::EpisodeGroups;
use super::episodic::MeanProducts;
use super::estimator::{Averaging, Estimator, Extent, Footprint, Suitability};
use crate::control::Iterate;
use crate::learn::adp::{Adp, AdpSums, Equations, Run};
use crate::learn::options::{Cost, Options};
use crate::learn::result::{CovarianceTerm, Learned};
use crate::learn::windows::{Batch, Integrator, Layout, Span, Subsample, Sums};
use crate::numerics::linalg::{Mat, add_multiple, from_rows};
use crate::samples::{Chunk, Shape};

/// The most windows for which the covariance term is reported.
const REPORTED_WINDOWS: usize = 400;

pub(super) struct MeanTrajectory;

impl Estimator for MeanTrajectory {
    fn sums(&self, extent: &Extent, _: &Subsample, _: &Options) -> Option<Box<dyn AdpSums>> {
        let (shape, layout, groups) = (extent.shape, extent.layout(), groups_for(extent));
        let sums = vec![0.0; groups.kept * groups.windows * width(&shape)];
        Some(Box::new(MeanSamples {
            shape,
            layout,
            groups,
            sums,
            products: MeanProducts::new(layout, groups),
        }))
    }

    fn footprint(&self, extent: &Extent) -> Footprint {
        groups_for(extent).footprint(extent)
    }

    fn suitability(&self) -> Suitability {
        Suitability { averaging: Averaging::Samples, ..Default::default() }
    }
}

/// The values kept for a window: how many episodes have it, and its samples, laid out as a chunk's.
fn width(shape: &Shape) -> usize {
    1 + shape.channels() * (shape.steps + 2)
}

fn groups_for(extent: &Extent) -> EpisodeGroups {
    EpisodeGroups::new(extent, width(&extent.shape) + MeanProducts::width(&extent.layout()))
}

/// Each window's samples, summed over episodes.
struct MeanSamples {
    shape: Shape,
    layout: Layout,
    groups: EpisodeGroups,
    /// For each group, [`width`] values for each window.
    sums: Vec<f64>,
    products: MeanProducts,
}

impl Sums for MeanSamples {
    fn add(&mut self, chunk: &Chunk, records: &Batch, spans: &[Span]) {
        self.products.add(chunk, records, spans);
        let steps = self.shape.steps;
        let sums = self.groups.share(&mut self.sums, chunk.episode).chunks_exact_mut(width(&self.shape));
        let windows = sums.skip(chunk.first_window).zip(records.row(self.layout.count())).enumerate();
        for (w, (sums, _)) in windows.filter(|(_, (_, usable))| **usable > 0.0) {
            sums[0] += 1.0;
            for (c, sums) in sums[1..].chunks_exact_mut(steps + 2).enumerate() {
                add_multiple(&mut sums[1..], &chunk.channel(c)[1 + w * steps..], 1.0);
            }
        }
    }
}

impl AdpSums for MeanSamples {
    fn groups(&self) -> usize {
        self.groups.drawn()
    }

    /// A row for each window that has data.
    fn rows(&self, count: &dyn Fn(usize) -> f64) -> Mat {
        let (features, stride) = (self.layout.features(), self.shape.steps + 2);
        let mut totals = self.groups.total(&self.sums, count);
        let mut integrator = Integrator::new(self.shape, self.layout, 1);
        let mut rows = Vec::new();
        for (w, sums) in
            totals.chunks_exact_mut(width(&self.shape)).enumerate().filter(|(_, sums)| sums[0] > 0.0)
        {
            let (episodes, samples) = sums.split_at_mut(1);
            samples.iter_mut().for_each(|sum| *sum /= episodes[0]);
            integrator.integrate(&Chunk {
                episode: 0,
                first_window: w,
                windows: 1,
                samples,
                stride,
                times: None,
            });
            let factor = self.groups.row_factor(w, count);
            rows.extend((0..features).map(|feature| factor * integrator.records.at(feature, 0)));
        }
        from_rows(rows.len() / features, features, &rows)
    }

    fn report(&self, adp: &Adp, cost: &Cost, run: &Run, learned: &mut Learned) {
        learned.covariance_term = run.answer().and_then(|answer| self.covariance_term(adp, cost, answer));
    }
}

impl MeanSamples {
    /// Algorithm 2's equation less this method's, at the answer.
    fn covariance_term(&self, adp: &Adp, cost: &Cost, answer: &Iterate) -> Option<CovarianceTerm> {
        let rows = self.products.rows(&|_| 1.0);
        let algorithm_2 = Equations::new(&self.layout, &rows, &adp.further);
        let covariances = algorithm_2.minus(&adp.equations)?;
        let term = covariances.residuals(cost, answer);
        let [spread, cost] = [covariances, algorithm_2].map(|equations| -equations.phi(cost, &answer.k));
        let first = |values: &Mat| values.iter().copied().take(REPORTED_WINDOWS).collect::<Vec<_>>();
        (term.norm() + cost.norm()).is_finite().then(|| CovarianceTerm {
            t: (0..rows.nrows().min(REPORTED_WINDOWS))
                .map(|w| w as f64 * rows[(0, Layout::LENGTH)])
                .collect(),
            term: first(&term),
            cost: first(&cost),
            spread: first(&spread),
        })
    }
}
