//! The plain model ẋ = Ax + Bu(t − τ) that comes nearest the identified one, frequency by frequency.
//!
//! It is the form that the learner assumes. So it gives the delay that K is learned with, the evidence for what that
//! form cannot hold, and a gain that is free of the bias which coloured noise and feedback cause in a direct fit.

use super::State;
use super::flaws::Flaw;
use super::matching::{Fitter, Problem};
use super::model::Model;
use super::onset::longest_delay;
use super::plausible::WIDER;
use super::runs::Runs;
use crate::linalg::{Mat, build, identity};
use crate::prepare::signals::mean;

/// A state's equation may be off by this share, which moves a gain by about as much.
const MISFIT: f64 = 0.05;
/// White noise has a ratio of 1, which estimates scatter about by a factor of two or three.
const COLOURED: f64 = 10.0;
/// The draws behind a standard error. A large plant gets fewer, but at least a quarter of these.
const ERROR_DRAWS: usize = 20;

#[derive(Clone, Copy)]
pub(crate) struct Estimate {
    pub value: f64,
    pub error: f64,
}

/// A and B, in the log's units.
type Continuous = (Mat, Mat);

pub(crate) struct Plain {
    /// `None` for a mode that is too fast for the step.
    pub best: Option<Continuous>,
    /// The same fit to models that are one standard error away, and to one that never saw the held-out stretches.
    pub draws: Vec<Continuous>,
    pub partial: Option<Continuous>,
    /// The steps by which each input acts late, if it is held.
    pub lags: Vec<Estimate>,
    pub hidden: Option<Flaw>,
    /// Whether a disturbance is far from white.
    pub is_coloured: bool,
}

impl Plain {
    /// The samples are `step` seconds apart.
    pub(super) fn new(
        (runs, step, states): (&Runs, f64, &[State]),
        (model, covariance): (&Model, &Mat),
        draws: &[&Model],
        partial: Option<&Model>,
    ) -> Option<Self> {
        let count =
            (1000 / (states.len() * runs.inputs)).clamp(ERROR_DRAWS / 4, ERROR_DRAWS).min(draws.len());
        let fitter = Fitter::new(runs, states, model, covariance, &draws[..count])?;
        let problem = fitter.problem(model)?;
        let delays = problem.delays(&model.delays, longest_delay(runs) as f64);
        let (a, b) = problem.solve(&delays)?;
        let (misfit, colour) = fitter.diagnose(&problem, [&a, &b], &delays);
        let (state, share) = misfit.into_iter().enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;

        let refit = |other: &Model| {
            let problem: Problem = fitter.problem(other)?;
            let from = (0..delays.len()).map(|j| delays[j] + other.delays[j] - model.delays[j]).collect();
            let delays = problem.delays_near(from, None, 4.0);
            Some((problem.solve(&delays)?, delays))
        };
        let draws: Vec<_> = draws[..count].iter().filter_map(|draw| refit(draw)).collect();
        let lag = |(input, &value): (usize, &f64)| Estimate {
            value,
            error: mean(draws.iter().map(|(_, delays)| (delays[input] - value).powi(2))).sqrt() / WIDER,
        };
        let in_log_units = |a: &Mat, b: &Mat| {
            let (a, b) = continuous(a, b)?;
            let unit = |state: usize| states[state].unit(runs, step);
            Some((
                build(a.nrows(), a.ncols(), &|i, j| a[(i, j)] * unit(i) / step / unit(j)),
                build(b.nrows(), b.ncols(), &|i, j| {
                    b[(i, j)] * unit(i) / step / runs.units[runs.signals + j]
                }),
            ))
        };
        let narrowed = |((other_a, other_b), _): &(Continuous, _)| {
            in_log_units(&(&a + (other_a - &a) / WIDER), &(&b + (other_b - &b) / WIDER))
        };
        Some(Self {
            best: in_log_units(&a, &b),
            draws: draws.iter().filter_map(narrowed).collect(),
            partial: partial.and_then(refit).and_then(|((a, b), _)| in_log_units(&a, &b)),
            lags: delays.iter().enumerate().map(lag).collect(),
            hidden: (share > MISFIT).then_some(Flaw::Hidden { state, share }),
            is_coloured: colour > COLOURED,
        })
    }
}

/// From Ā and B̄, as the trapezoid rule has them: A = 2·atanh(Ā/2).
fn continuous(a: &Mat, b: &Mat) -> Option<Continuous> {
    let square = a * a / 4.0;
    let (mut factor, mut power) = (identity(square.nrows()), square.clone());
    for term in 1..200 {
        factor += &power / f64::from(2 * term + 1);
        power *= &square;
        if power.norm() < 1e-14 {
            return Some((&factor * a, factor * b));
        }
    }
    None
}
