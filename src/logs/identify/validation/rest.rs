//! Whether the log allows a start at rest: a likelihood-ratio test against free initial states.
//!
//! With few rows before a step, a free initial state can stand in for the step's whole effect, and any steady gain
//! fits. The rest closes that direction. For the same reason the test has little power there, so the result says that
//! the rest was assumed.

use crate::logs::identify::pem::{
    PemFit, PemProblem, TRIAL_ITERATIONS, evaluate, levenberg_marquardt, whitened,
};
use crate::logs::identify::plausible::is_accepted;

/// `nominal` was fitted from rest. The deviance already allows for the degrees of freedom that the free states use.
pub(crate) fn rules_out_rest(problem: &PemProblem, nominal: &PemFit) -> bool {
    let free = PemProblem { starts_at_rest: false, ..problem.with_fixed_delays(&nominal.model) };
    evaluate(&free, nominal.model.clone(), &nominal.whitening)
        .map(|fit| whitened(&free, levenberg_marquardt(&free, fit, TRIAL_ITERATIONS)))
        .is_some_and(|fit| !is_accepted(&fit, nominal))
}
