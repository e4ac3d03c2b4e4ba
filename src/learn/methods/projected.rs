//! `projected`: the paper's iteration, on the part of the recording that the probe predicts. It is not in the paper.
//!
//! Lemma 2 takes the disturbance to be independent of x, which fails as soon as it has memory. The probe is
//! independent of any exogenous disturbance. So the fitted values x̂ and û, from a regression of x and u on the
//! probe ([`crate::learn::projection`]), are a trajectory of the plant with no disturbance, and along it
//!
//! ```text
//! 2x̂ᵀP_k (dx̂/dt) − 2(K_k x̂ + û)ᵀR K_{k+1} x̂ = −x̂ᵀQ_k x̂.
//! ```
//!
//! That is the window's equation at an instant, and no A or B enters it. The mean of a trajectory over a moving
//! window is a trajectory too, whose derivative is Δx/T, so window means satisfy it exactly.
//!
//! Any combination of trajectories is one, and the equation is quadratic. So it holds at every instant just when
//! its symmetric bilinear form holds on every pair (a, b) of a basis of the n + m fitted signals. Each pair is a row:
//!
//! ```text
//! D_xx = ẋ_a ⊗ x_b + x_b ⊗ ẋ_a + (a ↔ b),    I_xx = x_a ⊗ x_b + (a ↔ b),    I_xu = x_a ⊗ u_b + (a ↔ b).
//! ```

use super::estimator::{Estimator, Extent, Footprint, Suitability};
use crate::learn::adp::AdpSums;
use crate::learn::options::Options;
use crate::learn::projection::{Projection, instrument_count};
use crate::learn::windows::{GROUPS, Layout, LinearSums, Subsample, Sums, pairs};
use crate::numerics::linalg::{Mat, columns, from_rows, orthonormal_basis};

/// A fitted signal this close to the span of the others adds only rounding error to it.
const REPEATED: f64 = 1e-9;

pub(super) struct Projected;

impl Estimator for Projected {
    fn sums(&self, _: &Extent, _: &Subsample, _: &Options) -> Option<Box<dyn AdpSums>> {
        None
    }

    fn rows_of(&self, projection: &Projection) -> Option<Box<dyn AdpSums>> {
        Some(Box::new(FittedValues(projection.sums.clone())))
    }

    fn footprint(&self, extent: &Extent) -> Footprint {
        let layout = extent.layout();
        let [instruments, linear, signals] =
            [instrument_count(&layout), layout.linear(), layout.channels() + 1].map(|size| size as f64);
        Footprint {
            features: layout.features() as f64,
            sums: instruments * linear,
            groups: GROUPS as f64,
            rows: signals * (signals + 1.0) / 2.0,
            adding: instruments * (instruments / 2.0 + linear + Projection::LAGS as f64) / 2.0,
            solving: extent.step_work(),
        }
    }

    fn suitability(&self) -> Suitability {
        Suitability { instruments: true, projects: true, ..Default::default() }
    }
}

struct FittedValues(LinearSums);

impl Sums for FittedValues {}

impl AdpSums for FittedValues {
    fn groups(&self) -> usize {
        self.0.moments.groups()
    }

    fn rows(&self, count: &dyn Fn(usize) -> f64) -> Mat {
        let LinearSums { regression, moments } = &self.0;
        let (layout, fitted) = (Layout { quadratic: true, ..regression.layout }, moments.total(count));
        // The rest of the fitted dx̂/dt, outside the span of (x̂, û), is noise alone.
        let signals = layout.integral().chain(regression.offset.then_some(Layout::LENGTH));
        let basis = orthonormal_basis(&columns(&fitted, signals), REPEATED).0.tr_mul(&fitted);

        let (one, rate, signal) = (Layout::LENGTH, layout.change().start, layout.integral().start);
        let mut rows = Vec::new();
        for (a, b) in pairs(basis.nrows()) {
            let form = |i: usize, j: usize| basis[(a, i)] * basis[(b, j)] + basis[(b, i)] * basis[(a, j)];
            // In the order of a record: the linear entries, the products x_i z_j, and the rates of x_i x_j.
            rows.extend((0..layout.linear()).map(|entry| form(one, entry)));
            let products = pairs(layout.channels()).take_while(|&(i, _)| i < layout.n);
            rows.extend(products.map(|(i, j)| form(signal + i, signal + j)));
            rows.extend(
                pairs(layout.n).map(|(i, j)| form(rate + i, signal + j) + form(signal + i, rate + j)),
            );
        }
        from_rows(rows.len() / layout.features(), layout.features(), &rows)
    }
}
