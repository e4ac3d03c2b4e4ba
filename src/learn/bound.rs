//! Theorem 3: how far noise can move each iterate from that of a noise-free twin of the experiment.

use serde::Serialize;

use super::averaged::Averages;
use super::equations::Equations;
use super::layout::Layout;
use super::window::Integrator;
use super::{Options, Outcome, Stopping};
use crate::linalg::{Mat, singular_values};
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

/// `twin` is the experiment without its noise. `None` if its data are rank deficient.
pub(crate) fn bound(outcome: &Outcome, twin: &mut dyn Source, options: &Options) -> Option<Vec<Bound>> {
    let (noisy, k0, cost) = (outcome.equations.as_ref()?, outcome.k0.as_ref()?, &options.cost);
    let layout = Layout::new(&twin.shape(), true);
    let mut integrator = Integrator::new(twin.shape(), layout, twin.shape().chunk_windows());
    let mut averages = Averages::new(twin.shape(), twin.longest_episode(), false, None);
    for episode in 0..twin.episodes() {
        twin.play(episode, &mut |chunk| {
            integrator.integrate(chunk);
            averages.add(chunk, &integrator.records);
        });
    }
    let nominal = Equations::new(&layout, &averages.mean_products(), &[]);
    let delta = nominal.minus(noisy)?.compressed();
    let nominal = nominal.compressed();
    if !nominal.rank().is_full() {
        return None;
    }

    let norm = |matrix: &Mat| Some(singular_values(matrix)?[0]);
    let (dxx, ixx, ixu, r) = (norm(&delta.dxx())?, norm(&delta.ixx())?, norm(&delta.ixu())?, norm(&cost.r)?);
    let every_step = Stopping { tolerance: 0.0, max_iterations: outcome.run.iterates.len() };
    let nominal_run = nominal.iterate(cost, k0, every_step);
    let mut k = k0;
    let mut bounds = Vec::new();
    for (noisy, next) in outcome.run.iterates.iter().zip(&nominal_run.iterates) {
        let (theta, phi) = nominal.system(cost, k, 0.0);
        let inverse = 1.0 / singular_values(&theta)?.last()?;
        let gamma1 = dxx + 2.0 * ixx * norm(&k.tr_mul(&cost.r))? + 2.0 * ixu * r;
        let gamma2 = inverse * inverse * phi.norm() * gamma1 + inverse * ixx * cost.under(k).norm();
        if !gamma2.is_finite() {
            return None;
        }
        bounds.push(Bound { gamma1, gamma2, actual: (&noisy.k - &next.k).norm() });
        k = &next.k;
    }
    Some(bounds)
}
