//! The continuous-time model ẋ = Ax + Bu(t − τ) that comes nearest the identified one, frequency by frequency.
//!
//! It is the form that the learner assumes. So it gives the delay that K is learned with, the evidence for what that
//! form cannot hold, and a gain that is free of the bias which coloured noise and feedback cause in a direct fit.

use crate::logs::identify::State;
use crate::logs::identify::arx::onset::longest_delay;
use crate::logs::identify::continuous::matching::{Fitter, Problem};
use crate::logs::identify::model::innovations::Model;
use crate::logs::identify::pem::likelihood::Fit;
use crate::logs::identify::runs::Runs;
use crate::logs::identify::validation::mismatch::Mismatch;
use crate::logs::prepare::signals::mean;
use crate::logs::thresholds::{COLOURED, NOTICEABLE, WIDER};
use crate::numerics::linalg::{Mat, build, identity};

/// The draws behind a standard error. A large plant gets fewer, but at least a quarter of these.
const ERROR_DRAWS: usize = 20;

#[derive(Clone, Copy)]
pub(crate) struct Estimate {
    pub value: f64,
    pub error: f64,
}

/// A and B, in the log's units.
type Matrices = (Mat, Mat);

pub(crate) struct Continuous {
    /// `None` for a mode that is too fast for the step.
    pub best: Option<Matrices>,
    /// The same fit to models that are one standard error away, and to one that never saw the held-out stretches.
    pub draws: Vec<Matrices>,
    pub partial: Option<Matrices>,
    /// The steps by which each input acts late, if it is held.
    pub lags: Vec<Estimate>,
    hidden: Option<Mismatch>,
    /// Whether a disturbance is far from white.
    pub is_coloured: bool,
}

impl Continuous {
    /// The samples are `step` seconds apart.
    pub(crate) fn new(
        (runs, step, states): (&Runs, f64, &[State]),
        Fit { model, covariance, .. }: &Fit,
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
            let (a, b) = from_trapezoid(a, b)?;
            let unit = |state: usize| states[state].unit(runs, step);
            Some((
                build(a.nrows(), a.ncols(), &|i, j| a[(i, j)] * unit(i) / step / unit(j)),
                build(b.nrows(), b.ncols(), &|i, j| {
                    b[(i, j)] * unit(i) / step / runs.units[runs.signals + j]
                }),
            ))
        };
        let narrowed = |((other_a, other_b), _): &(Matrices, _)| {
            in_log_units(&(&a + (other_a - &a) / WIDER), &(&b + (other_b - &b) / WIDER))
        };
        Some(Self {
            best: in_log_units(&a, &b),
            draws: draws.iter().filter_map(narrowed).collect(),
            partial: partial.and_then(refit).and_then(|((a, b), _)| in_log_units(&a, &b)),
            lags: delays.iter().enumerate().map(lag).collect(),
            // An equation that is off by some share moves a gain by about as much.
            hidden: (share > NOTICEABLE).then_some(Mismatch::Hidden { state, share }),
            is_coloured: colour > COLOURED,
        })
    }

    /// A missing state or a nonlinear force looks like a slow disturbance too, so that is named only where there is neither.
    pub(crate) fn mismatch(&self, is_linear: bool) -> Option<Mismatch> {
        self.hidden.or((is_linear && self.is_coloured).then_some(Mismatch::Coloured))
    }
}

/// From Ā and B̄, as the trapezoid rule has them: A = 2·atanh(Ā/2).
fn from_trapezoid(a: &Mat, b: &Mat) -> Option<Matrices> {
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
