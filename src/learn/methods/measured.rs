//! `measured`: Algorithm 1 of the paper (arXiv:2509.16746), for a disturbance that is recorded.
//!
//! ```text
//! [D_xx,  −2 I_xx (I ⊗ K_kᵀR) − 2 I_xu (I ⊗ R),  I_xe] · [P_k; K_{k+1}; −2EᵀP_k] = −I_xx vec(Q_k)
//! ```
//!
//! Every window of every episode is a row, as there is nothing to average away. It differs from the
//! paper in two ways: the factor −2 of I_xe is in the unknown, and each group's rows are kept as a
//! triangular factor that poses the same least-squares problems, so that they do not pile up.

use super::estimator::{Estimator, Extent, Footprint, Suitability};
use crate::learn::adp::{Adp, AdpSums, Run};
use crate::learn::options::{Cost, Options};
use crate::learn::result::Learned;
use crate::learn::windows::{Batch, Layout, Span, Subsample, Sums};
use crate::numerics::linalg::{Mat, build, compress, from_rows, orthonormal_basis, to_rows};
use crate::samples::Chunk;

/// A group is compressed when it has this many rows for each feature.
const SLACK: usize = 4;
/// A disturbance this close to a combination of the others differs from it by rounding alone.
const REPEATED: f64 = 1e-10;

pub(super) struct Measured;

impl Estimator for Measured {
    fn sums(&self, extent: &Extent, _: &Subsample, _: &Options) -> Option<Box<dyn AdpSums>> {
        let groups = vec![Vec::new(); extent.pooled_groups()];
        Some(Box::new(Stacks { features: extent.layout().features(), groups }))
    }

    /// I_xe, a disturbance at a time. One that is zero or repeats the others has nothing to cancel.
    fn unknowns(&self, layout: &Layout, rows: &Mat) -> Vec<usize> {
        let Layout { n, m, p, .. } = *layout;
        let i_xe = |state: usize, disturbance: usize| layout.product(state, n + m + disturbance);
        let stacked = build(rows.nrows() * n, p, &|at, e| rows[(at / n, i_xe(at % n, e))]);
        let (_, active) = orthonormal_basis(&stacked, REPEATED);
        active.into_iter().flat_map(|e| (0..n).map(move |state| i_xe(state, e))).collect()
    }

    fn footprint(&self, extent: &Extent) -> Footprint {
        let (features, groups) = (extent.layout().features() as f64, extent.pooled_groups() as f64);
        let rows = extent.windows.min(groups * SLACK as f64 * features);
        let (sums, adding) = (rows * features / groups, 1.5 * features * features);
        Footprint { features, sums, groups, rows, adding, solving: extent.step_work() }
    }

    fn suitability(&self) -> Suitability {
        Suitability { needs_disturbance: true, ..Default::default() }
    }
}

struct Stacks {
    features: usize,
    /// Each group's rows, end to end.
    groups: Vec<Vec<f64>>,
}

fn compressed(rows: &[f64], features: usize) -> Mat {
    compress(from_rows(rows.len() / features, features, rows))
}

impl Sums for Stacks {
    fn add(&mut self, _: &Chunk, records: &Batch, spans: &[Span]) {
        let (features, last) = (self.features, self.groups.len() - 1);
        for (group, columns) in spans {
            let rows = &mut self.groups[last.min(*group)];
            for w in columns.clone() {
                rows.extend((0..features).map(|feature| records.at(feature, w)));
                if rows.len() >= SLACK * features * features {
                    *rows = compressed(rows, features).transpose().as_slice().to_vec();
                }
            }
        }
    }
}

impl AdpSums for Stacks {
    fn groups(&self) -> usize {
        self.groups.len()
    }

    fn rows(&self, count: &dyn Fn(usize) -> f64) -> Mat {
        let mut all = Vec::new();
        for (group, rows) in self.groups.iter().enumerate().filter(|(group, _)| count(*group) > 0.0) {
            // A row taken twice is a row of √2 times the size.
            let weight = count(group).sqrt();
            all.extend(rows.iter().map(|value| value * weight));
        }
        compressed(&all, self.features)
    }

    /// EᵀP, if every disturbance had its unknowns.
    fn report(&self, adp: &Adp, _: &Cost, run: &Run, learned: &mut Learned) {
        let Layout { n, p, .. } = adp.layout;
        let in_i_xe = adp.further.iter().filter(|&&feature| feature >= adp.layout.linear()).count();
        learned.etp =
            (p > 0 && in_i_xe == n * p).then(|| to_rows(&(from_rows(p, n, &run.further[..n * p]) * -0.5)));
    }
}
