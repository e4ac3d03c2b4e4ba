//! The moves in the delays that a gradient cannot make.

use super::criteria::bic;
use crate::logs::identify::model::HALF_STEP;
use crate::logs::identify::pem::{
    FULL_ITERATIONS, PemFit, PemProblem, TRIAL_ITERATIONS, levenberg_marquardt, with_moved_delays,
};
use crate::logs::thresholds::TWO_ERRORS;

/// The deviance has a local minimum at each whole delay, where a lag or a zero of the model makes up for the error in
/// it. This steps all delays to the next whole number, upwards and then downwards, while that clearly lowers BIC.
pub(super) fn search_neighbouring_delays(problem: &PemProblem, mut best: PemFit) -> PemFit {
    for shift in [1.0, -1.0] {
        while let Some(moved) = with_moved_delays(problem, &best, &|_, delay| delay.round() + shift)
            .map(|moved| levenberg_marquardt(problem, moved, TRIAL_ITERATIONS))
            .filter(|moved| bic(problem.runs, moved) < bic(problem.runs, &best) - TWO_ERRORS)
        {
            best = levenberg_marquardt(problem, moved, FULL_ITERATIONS);
        }
    }
    best
}

/// The fit with each delay rounded to whole steps, or to the −½ of a smooth input, if the log allows that within two
/// standard errors for each. A fraction of a step would cost the controller a state.
pub(crate) fn with_whole_delays(problem: &PemProblem, fit: PemFit) -> PemFit {
    let round = |_, delay: f64| if delay < -0.25 { -HALF_STEP } else { delay.round().abs() };
    let allowance = TWO_ERRORS * problem.delay_bounds.len() as f64;
    with_moved_delays(problem, &fit, &round)
        .map(|whole| levenberg_marquardt(&problem.with_fixed_delays(&whole.model), whole, TRIAL_ITERATIONS))
        .filter(|whole| whole.deviance < fit.deviance + allowance)
        .unwrap_or(fit)
}
