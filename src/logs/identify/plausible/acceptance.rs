//! The test that a candidate plant must pass.
//!
//! The likelihood-ratio test rejects a candidate whose deviance exceeds the nominal fit's by [`RULED_OUT`]. That
//! threshold assumes white errors of constant variance. Real errors have neither property, and the difference of two
//! deviances then scatters more widely. With ε the nominal whitened errors, and Δ the candidate's minus those, the
//! random part of that difference is 2ΣΔᵀε. So the threshold is multiplied by the variance inflation
//!
//! ```text
//! max(1,  Σ_blocks (Σ_{k in block} Δ(k)ᵀε(k))² / Σ_k ‖Δ(k)‖²),
//! ```
//!
//! which is the observed variance of ΣΔᵀε over its variance for ideal errors.
//!
//! Source: Vuong, "Likelihood ratio tests for model selection and non-nested hypotheses", 1989, scales the statistic by
//! its observed variance. Here the terms are first summed in blocks, to allow for serial correlation, and the result
//! only ever widens the threshold.

use crate::control::{Pole, poles};
use crate::logs::identify::model::InnovationsModel;
use crate::logs::identify::pem::PemFit;
use crate::logs::identify::runs::Runs;
use crate::logs::series::{self, column};
use crate::logs::thresholds::{FASTEST_DRIFT, RULED_OUT, USABLE_DISK};
use crate::numerics::linalg::{Complex, dot};

/// The rows in a block. Errors in different blocks are taken to be independent.
const BLOCK: usize = 16;
/// An excess of deviance so large that further refitting is not expected to bring it under the threshold.
pub(crate) const FAR_REJECTED: f64 = 8.0 * RULED_OUT;

/// The deviance at which this candidate is rejected. The nominal fit's errors must have been whitened.
pub(crate) fn rejection_threshold(nominal: &PemFit, candidate: &PemFit) -> f64 {
    let unwhitening = candidate.whitening.clone().lu().try_inverse().unwrap_or(candidate.whitening.clone());
    let candidate_errors = series::mapped(&(&nominal.whitening * unwhitening), &candidate.whitened_errors);
    let change = candidate_errors - &nominal.whitened_errors;
    let squared_block_sum = |from: usize| {
        let rows = from..change.nrows().min(from + BLOCK);
        let of_signal = |i: usize| {
            dot(&column(&change, i)[rows.clone()], &column(&nominal.whitened_errors, i)[rows.clone()])
        };
        (0..change.ncols()).map(of_signal).sum::<f64>().powi(2)
    };
    let observed_variance: f64 = (0..change.nrows()).step_by(BLOCK).map(squared_block_sum).sum();
    nominal.deviance + RULED_OUT * (observed_variance / change.norm_squared()).max(1.0)
}

/// Whether the likelihood-ratio test lets a candidate stand.
pub(crate) fn is_accepted(nominal: &PemFit, candidate: &PemFit) -> bool {
    candidate.deviance < rejection_threshold(nominal, candidate)
}

/// Whether a candidate has more poles than the nominal model that grow faster than a drift can. The likelihood does not
/// reject such a plant, since its predictor is stable. But without feedback, its log would not have stayed bounded.
pub(crate) fn would_run_away(runs: &Runs, nominal: &InnovationsModel, candidate: &InnovationsModel) -> bool {
    let count = |model: &InnovationsModel| Some(growing_poles(runs, model, FASTEST_DRIFT)?.len());
    count(candidate).zip(count(nominal)).is_some_and(|(candidate, nominal)| candidate > nominal)
}

/// Whether the inputs reach each pole λ that grows faster than a drift can. Otherwise no feedback could have kept the
/// log bounded. At z = λ + δ, with δ = |λ| − 1, the pole's own share of some entry of the response must
/// exceed the usable disk margin. A zero next to the pole makes that share small, and bounds the margin by about as much.
pub(crate) fn could_be_held(runs: &Runs, model: &InnovationsModel) -> bool {
    let is_reached = |pole: &Pole| {
        let (distance, pole) = (pole.magnitude() - 1.0, Complex::new(pole.re, pole.im));
        let Some(transfer) = model.transfer() else { return true };
        let at = |share: f64| transfer.at_point(pole + share * distance).columns(0, runs.inputs).into_owned();
        (at(1e-5) * Complex::from(1e-5))
            .iter()
            .zip(&at(1.0))
            .any(|(own, all)| own.norm() > USABLE_DISK * all.norm())
    };
    growing_poles(runs, model, FASTEST_DRIFT).is_none_or(|poles| poles.iter().all(is_reached))
}

/// The poles that grow by more than a factor of e^exponent over the whole log.
pub(super) fn growing_poles(runs: &Runs, model: &InnovationsModel, exponent: f64) -> Option<Vec<Pole>> {
    let radius = 1.0 + exponent / runs.steps() as f64;
    Some(poles(&model.f())?.into_iter().filter(|pole| pole.magnitude() > radius).collect())
}
