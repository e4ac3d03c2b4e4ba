//! Theorem 3: how far noise can move each iterate from that of a noise-free twin of the experiment.
//!
//! With Δ the twin's data matrices less the noisy ones, in the spectral norm,
//!
//! ```text
//! γ₁ = ‖ΔD_xx‖ + 2‖ΔI_xx‖‖K_kᵀR‖ + 2‖ΔI_xu‖‖R‖,    γ₂ = ‖Θ_k†‖²‖Φ_k‖γ₁ + ‖Θ_k†‖‖ΔI_xx‖‖vec Q_k‖.
//! ```

use serde::Serialize;

use super::episodic::MeanProducts;
use super::estimator::Extent;
use crate::control::Iterate;
use crate::learn::adp::{AdpSums, Equations, iterate};
use crate::learn::options::{Options, Stopping};
use crate::learn::windows::{Integrator, Sums};
use crate::numerics::linalg::{Mat, singular_values};
use crate::samples::Source;

/// Theorem 3 at one iteration. Θ_k, Φ_k and K_k are those of the noise-free twin.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Bound {
    /// The bound on ‖ΔΘ_k‖.
    pub gamma1: f64,
    /// The first-order bound on `actual`.
    pub gamma2: f64,
    /// ‖K_{k+1} − K_{k+1}^nom‖.
    pub actual: f64,
}

/// The bound on each of the `iterates` that the `noisy` equations gave from `k0`. `twin` is the
/// experiment without its noise. `None` if its data are rank deficient.
pub(crate) fn bound(
    noisy: &Equations,
    k0: &Mat,
    iterates: &[Iterate],
    twin: &mut dyn Source,
    options: &Options,
) -> Option<Vec<Bound>> {
    let (extent, cost) = (Extent { resampled: false, ..Extent::of(twin, options) }, &options.cost);
    let layout = extent.layout();
    let mut integrator = Integrator::new(twin.shape(), layout, twin.shape().chunk_windows());
    let mut averages = MeanProducts::new(layout, MeanProducts::groups_for(&extent));
    for episode in 0..twin.episodes() {
        twin.play(episode, &mut |chunk| {
            integrator.integrate(chunk);
            averages.add(chunk, &integrator.records, &[]);
        });
    }
    let nominal = Equations::new(&layout, &averages.rows(&|_| 1.0), &[]);
    let delta = nominal.minus(noisy)?.compressed();
    let nominal = nominal.compressed();
    if !nominal.rank().is_full() {
        return None;
    }

    let norm = |matrix: &Mat| Some(singular_values(matrix)?[0]);
    let (d_xx, i_xx, i_xu, r) = (norm(&delta.d_xx)?, norm(&delta.i_xx)?, norm(&delta.i_xu)?, norm(&cost.r)?);
    let every_step = Stopping { tolerance: 0.0, max_iterations: iterates.len() };
    let nominal_run = iterate(&nominal, cost, k0, every_step);
    let mut k = k0;
    let mut bounds = Vec::new();
    for (noisy, next) in iterates.iter().zip(&nominal_run.iterates) {
        let (theta, phi) = (nominal.theta(cost, k, 0.0), nominal.phi(cost, k));
        let inverse = 1.0 / singular_values(&theta)?.last()?;
        let gamma1 = d_xx + 2.0 * i_xx * norm(&k.tr_mul(&cost.r))? + 2.0 * i_xu * r;
        let gamma2 = inverse * inverse * phi.norm() * gamma1 + inverse * i_xx * cost.under(k).norm();
        if !gamma2.is_finite() {
            return None;
        }
        bounds.push(Bound { gamma1, gamma2, actual: (&noisy.k - &next.k).norm() });
        k = &next.k;
    }
    Some(bounds)
}
