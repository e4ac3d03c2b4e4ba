//! Candidates drawn from the asymptotic distribution of the estimate, widened by the factor [`WIDER`]:
//!
//! ```text
//! δ = WIDER·Rᵀz,    z ~ N(0, I),    RᵀR = H⁻¹.
//! ```
//!
//! Source: Ljung, *System Identification*, on the asymptotic distribution of parameter estimates.
//!
//! That distribution rests on the deviance being quadratic, so that a draw raises it by ‖WIDER·z‖². Along a direction
//! that the log hardly determines, the step is long and the deviance rises far faster. Such a draw is shrunk until its
//! deviance is about as predicted: first along those directions, by damping H, and then along all.
//!
//! So the draws can make a direction look closed that the log leaves open. They give standard errors, the plots' bands
//! and the share `p_stable`. That a loop is stable for all plausible parameters is shown by [`super::destabilising`].

use super::acceptance::growing_poles;
use super::plant::{Difference, PlausiblePlant};
use crate::logs::identify::model::InnovationsModel;
use crate::logs::identify::pem::{InverseFactor, LocalCoordinates, PemFit, PemProblem, evaluate};
use crate::logs::identify::runs::Runs;
use crate::logs::thresholds::{NEAR_THE_EDGE, RULED_OUT, WIDER};
use crate::numerics::linalg::dot;
use crate::numerics::random::{Purpose, Stream};

/// They put `p_stable` within about 0.1.
const DRAWS: usize = 40;

/// `covariance_factors` are R at increasing levels of damping. The seed is fixed, so the draws depend on the log alone.
pub(super) fn parameter_draws(
    problem: &PemProblem,
    nominal: &PemFit,
    covariance_factors: &[InverseFactor],
) -> Vec<PlausiblePlant> {
    let coordinates = LocalCoordinates::new(nominal);
    let accepted_model = |normal: &[f64], factor: &InverseFactor, scale: f64| {
        let z: Vec<_> = normal[..factor.rank()].iter().map(|value| value * scale).collect();
        let model = coordinates.model_at(problem, &factor.transpose_times(&z));
        let fit = evaluate(problem, model, &nominal.whitening)?;
        let is_as_predicted = fit.deviance < nominal.deviance + dot(&z, &z) + RULED_OUT;
        (is_as_predicted && adds_no_unstable_pole(problem.runs, &nominal.model, &fit.model)?)
            .then_some(fit.model)
    };
    let most_damped = &covariance_factors[covariance_factors.len() - 1];
    let mut stream = Stream::new(0, Purpose::Resampling, 1);
    let mut normal = vec![0.0; covariance_factors.iter().map(InverseFactor::rank).max().unwrap_or(0)];
    let draw = |_| {
        stream.fill_normal(&mut normal);
        let damped = covariance_factors.iter().map(|factor| (factor, WIDER));
        let shortened = (1..20).map(|power| (most_damped, WIDER * 0.6f64.powi(power)));
        let model =
            damped.chain(shortened).find_map(|(factor, scale)| accepted_model(&normal, factor, scale))?;
        Some(PlausiblePlant { model, difference: Difference::Parameters })
    };
    (0..DRAWS).filter_map(draw).collect()
}

/// Whether a draw is stable, or has no more marginal and unstable poles than the nominal model. One that has is far
/// from where the deviance is quadratic.
fn adds_no_unstable_pole(runs: &Runs, nominal: &InnovationsModel, draw: &InnovationsModel) -> Option<bool> {
    let count_growing = |model, exponent| Some(growing_poles(runs, model, exponent)?.len());
    Some(
        count_growing(draw, 0.0)? == 0
            || count_growing(draw, -NEAR_THE_EDGE / 3.0)? <= count_growing(nominal, -NEAR_THE_EDGE)?,
    )
}
