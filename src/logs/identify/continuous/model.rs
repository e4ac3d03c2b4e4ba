//! The continuous-time model in the log's units, with its sampling error.
//!
//! The errors come from repeating the match on parameter draws of the identified model. Those are [`WIDER`] than its
//! standard errors, so their deviations are divided by that.

use super::diagnostics::{colour_ratio, unexplained_shares};
use super::grid::MatchingGrid;
use super::matching::MatchingProblem;
use super::weights::equation_weights;
use crate::logs::identify::arx::longest_delay;
use crate::logs::identify::model::InnovationsModel;
use crate::logs::identify::pem::PemFit;
use crate::logs::identify::runs::Runs;
use crate::logs::identify::setup::GainState;
use crate::logs::identify::validation::Mismatch;
use crate::logs::prepare::signals::mean;
use crate::logs::thresholds::{COLOURED, NOTICEABLE, WIDER};
use crate::numerics::linalg::{Mat, build, identity};

/// The draws behind a standard error. A large plant gets fewer, but at least a quarter of these.
const ERROR_DRAWS: usize = 20;

/// A delay and its standard error, in steps.
#[derive(Clone, Copy)]
pub(crate) struct DelayEstimate {
    pub value: f64,
    pub error: f64,
}

/// Each pair of matrices is (A, B), in the log's units and in seconds.
pub(crate) struct ContinuousModel {
    /// The match to the nominal model. `None` if it has a mode that is too fast for the step.
    pub best: Option<(Mat, Mat)>,
    /// Draws from the sampling distribution of that.
    pub draws: Vec<(Mat, Mat)>,
    /// The match to the model that cross-validation fitted to its training data.
    pub on_training_data: Option<(Mat, Mat)>,
    /// τ for each input, if the input is taken to be held.
    pub delays: Vec<DelayEstimate>,
    hidden_state: Option<Mismatch>,
    /// Whether a disturbance is far from white.
    pub is_coloured: bool,
}

impl ContinuousModel {
    /// A step lasts `step` seconds. `draws` are of the nominal model's parameters.
    pub(in crate::logs::identify) fn new(
        runs: &Runs,
        step: f64,
        states: &[GainState],
        nominal: &PemFit,
        draws: &[&InnovationsModel],
        training_model: Option<&InnovationsModel>,
    ) -> Option<Self> {
        let affordable = (1000 / (states.len() * runs.inputs)).clamp(ERROR_DRAWS / 4, ERROR_DRAWS);
        let draws = &draws[..affordable.min(draws.len())];
        let (model, grid) = (&nominal.model, MatchingGrid::new(runs, states));
        let responses = grid.responses(model)?;
        let weights = equation_weights(runs, &grid, nominal, &responses, draws)?;
        let problem = MatchingProblem::new(&grid, &weights.weights, model)?;
        let delays = problem.best_delays(&model.delays, longest_delay(runs) as f64);
        let (a, b) = problem.solve(&delays)?;

        let shares = unexplained_shares(&problem, &weights, &delays);
        let (state, share) = shares.into_iter().enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let without_floor = &nominal.covariance - identity(runs.signals) * runs.least_error.powi(2);
        let colour = colour_ratio(&grid, &responses, &without_floor, [&a, &b]);

        // The same match to another model, with the same weights: Ā, B̄ and τ.
        let rematch = |other: &InnovationsModel| {
            let problem = MatchingProblem::new(&grid, &weights.weights, other)?;
            let from = (0..delays.len()).map(|j| delays[j] + other.delays[j] - model.delays[j]).collect();
            let delays = problem.refine_delays(from, None, 4.0);
            Some((problem.solve(&delays)?, delays))
        };
        let draws: Vec<_> = draws.iter().filter_map(|draw| rematch(draw)).collect();
        let delay_estimate = |(input, &value): (usize, &f64)| DelayEstimate {
            value,
            error: mean(draws.iter().map(|(_, delays)| (delays[input] - value).powi(2))).sqrt() / WIDER,
        };
        let in_log_units = |a: &Mat, b: &Mat| {
            let (a, b) = from_trapezoid(a, b)?;
            let state_unit = |state: usize| states[state].unit(runs, step);
            let input_unit = |input: usize| runs.units[runs.signals + input];
            Some((
                build(a.nrows(), a.ncols(), &|i, j| a[(i, j)] * state_unit(i) / step / state_unit(j)),
                build(b.nrows(), b.ncols(), &|i, j| b[(i, j)] * state_unit(i) / step / input_unit(j)),
            ))
        };
        let narrowed = |((drawn_a, drawn_b), _): &((Mat, Mat), _)| {
            in_log_units(&(&a + (drawn_a - &a) / WIDER), &(&b + (drawn_b - &b) / WIDER))
        };
        Some(Self {
            best: in_log_units(&a, &b),
            draws: draws.iter().filter_map(narrowed).collect(),
            on_training_data: training_model.and_then(rematch).and_then(|((a, b), _)| in_log_units(&a, &b)),
            delays: delays.iter().enumerate().map(delay_estimate).collect(),
            // A state equation that is off by some share moves the LQR gain by about that share.
            hidden_state: (share > NOTICEABLE).then_some(Mismatch::Hidden { state, share }),
            is_coloured: colour > COLOURED,
        })
    }

    /// A hidden state, or else a coloured disturbance. A hidden state or a nonlinear force also looks like a slow
    /// disturbance, so colour is reported only where there is neither.
    pub(in crate::logs::identify) fn mismatch(&self, is_linear: bool) -> Option<Mismatch> {
        self.hidden_state.or((is_linear && self.is_coloured).then_some(Mismatch::Coloured))
    }
}

/// The (A, B) whose exact sampling under a held input is the trapezoid rule with (Ā, B̄), for a step of 1:
///
/// ```text
/// A = 2·atanh(Ā/2) = SĀ,    B = SB̄,    S = Σ_k (Ā/2)²ᵏ/(2k + 1).
/// ```
///
/// `None` if the series does not converge, as for an eigenvalue of Ā whose magnitude is near 2 or above.
fn from_trapezoid(a: &Mat, b: &Mat) -> Option<(Mat, Mat)> {
    let square = a * a / 4.0;
    let (mut sum, mut power) = (identity(square.nrows()), square.clone());
    for k in 1..200 {
        sum += &power / f64::from(2 * k + 1);
        power *= &square;
        if power.norm() < 1e-14 {
            return Some((&sum * a, sum * b));
        }
    }
    None
}
