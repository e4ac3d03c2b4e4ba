//! The ARX models at each set of whole delays that the search has visited, each with its subspace estimates.

use super::criteria::excess_variance;
use super::subspace::SubspaceEstimator;
use crate::logs::identify::arx::Arx;
use crate::logs::identify::pem::{PemFit, PemProblem};
use crate::logs::identify::regression::log_det;
use crate::logs::identify::runs::Runs;

#[derive(Default)]
pub(crate) struct ArxBank(Vec<(Arx, SubspaceEstimator)>);

impl ArxBank {
    /// Fits an ARX model at these delays, unless the bank has one. A delay is rounded down, unless it is within a
    /// quarter of the next step: the ARX model's taps can make up for too little delay, but not for too much.
    pub(super) fn add(&mut self, problem: &PemProblem, delays: &[f64]) {
        let delays: Vec<_> = (delays.iter().zip(&problem.delay_bounds))
            .map(|(delay, &[lower, upper])| (delay + 0.25).floor().clamp(lower, upper))
            .collect();
        if self.0.iter().all(|(arx, _)| arx.predictor.delays != delays)
            && let Some(arx) = Arx::new(problem.runs, &delays)
        {
            let estimator = SubspaceEstimator::new(arx.predictor.clone(), problem.runs.time_scale);
            self.0.push((arx, estimator));
        }
    }

    /// In the order in which they were added.
    pub(super) fn estimators(&self) -> impl Iterator<Item = &SubspaceEstimator> {
        self.0.iter().map(|(_, estimator)| estimator)
    }

    /// The ARX model whose residual covariance has the smallest determinant.
    pub fn best(&self) -> Option<&Arx> {
        let criterion = |arx: &Arx| log_det(&arx.predictor.covariance).unwrap_or(f64::INFINITY);
        self.0.iter().map(|(arx, _)| arx).min_by(|a, b| criterion(a).total_cmp(&criterion(b)))
    }

    /// A fit's [`excess_variance`] over the best ARX model.
    pub fn excess_variance_of(&self, runs: &Runs, fit: &PemFit) -> Option<(usize, f64)> {
        excess_variance(&fit.covariance, &self.best()?.predictor.covariance, runs.steps())
    }
}
