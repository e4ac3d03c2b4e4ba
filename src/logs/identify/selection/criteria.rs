//! The criteria by which models are compared.
//!
//! An innovations model with n states has n(m + 2p) identifiable parameters, apart from its constant and delays. A
//! logged disturbance counts in m. With r runs, its Bayesian information criterion is taken as
//!
//! ```text
//! BIC = V + n·((m + 2p)·ln N + r) + DELAY_PRICE·Σ τ_j.
//! ```
//!
//! Source: Schwarz, "Estimating the dimension of a model", 1978. The terms in r, for the runs' initial states, and in
//! the delays are additions.

use crate::logs::identify::pem::PemFit;
use crate::logs::identify::runs::Runs;
use crate::logs::thresholds::{AS_WELL, DELAY_PRICE};
use crate::numerics::linalg::Mat;

/// What one state adds to BIC.
pub(crate) fn state_penalty(runs: &Runs) -> f64 {
    (runs.samples.ncols() + runs.signals) as f64 * (runs.steps() as f64).ln() + runs.runs.len() as f64
}

pub(crate) fn bic(runs: &Runs, fit: &PemFit) -> f64 {
    fit.deviance
        + state_penalty(runs) * fit.model.order() as f64
        + DELAY_PRICE * fit.model.delays.iter().sum::<f64>()
}

/// The lowest first. Ties keep their order.
pub(super) fn sort_by_bic(runs: &Runs, fits: &mut [PemFit]) {
    fits.sort_by(|a, b| bic(runs, a).total_cmp(&bic(runs, b)));
}

/// The signal whose error variance is the largest multiple of its variance in a `reference` covariance, and that
/// ratio. `None` if the ratio is within [`AS_WELL`] plus its sampling error over so many `steps`.
pub(crate) fn excess_variance(covariance: &Mat, reference: &Mat, steps: usize) -> Option<(usize, f64)> {
    let ratios = (0..covariance.nrows()).map(|i| (i, covariance[(i, i)] / reference[(i, i)]));
    ratios
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .filter(|&(_, ratio)| ratio > AS_WELL + 2.0 / (steps as f64).sqrt())
}
