//! The plain model ẋ = Ax + Bu(t − τ) that comes nearest the history model, frequency by frequency.
//!
//! The history model's response G is free of the bias that coloured noise and feedback cause in a
//! direct fit, so this one gives the delay τ, a second opinion on K, and the evidence for what the
//! plain form cannot hold.

use super::matching::{Fitter, Problem};
use crate::judge::history::{History, Model};
use crate::judge::plant::State;
use crate::linalg::{Mat, identity};

/// A smooth input acts this many steps sooner than a held one.
pub(crate) const HALF_STEP: f64 = 0.5;

/// In the runs' units, with time in steps.
#[derive(Clone)]
pub(in crate::judge) struct Plain {
    /// Ā and B̄, as the trapezoid rule has them.
    a: Mat,
    b: Mat,
    pub delay: f64,
}

impl Plain {
    fn new(problem: &Problem, delay: f64) -> Option<Self> {
        problem.solve(delay).map(|(a, b)| Self { a, b, delay })
    }

    /// A and B themselves: A = 2·atanh(Ā/2). `None` for a mode that is too fast for the step.
    pub fn continuous(&self) -> Option<(Mat, Mat)> {
        let square = &self.a * &self.a / 4.0;
        let (mut factor, mut power) = (identity(square.nrows()), square.clone());
        for term in 1..200 {
            factor += &power / f64::from(2 * term + 1);
            power *= &square;
            if power.norm() < 1e-14 {
                return Some((&factor * &self.a, factor * &self.b));
            }
        }
        None
    }
}

/// The plain model, and how well that form holds the history model.
pub(in crate::judge) struct PlainFit {
    pub best: Plain,
    /// The same fit to resampled history models.
    pub draws: Vec<Plain>,
    /// The same fit without the stretches that are held out.
    pub partial: Option<Plain>,
    /// For each state, what is left of its equation beyond chance, as a share of its rate of change.
    pub misfit: Vec<f64>,
    /// The largest ratio of a disturbance's power at slow frequencies to its least power.
    pub colour: f64,
}

impl PlainFit {
    /// `draws` are resamples of the rich model. The log has `steps`, and the delay is at most `longest`.
    pub fn new(
        history: &History,
        draws: &[Model],
        states: &[State],
        steps: usize,
        longest: f64,
    ) -> Option<Self> {
        let fitter = Fitter::new(history, states, steps)?;
        let problem = fitter.problem(&history.rich)?;
        let best = Plain::new(&problem, problem.delay(longest))?;
        let refit = |model: &Model| {
            let problem = fitter.problem(model)?;
            Plain::new(&problem, problem.delay_near(best.delay, 4.0 + best.delay / 2.0, 8))
        };
        let (misfit, colour) = fitter.diagnose(&problem, [&best.a, &best.b], best.delay)?;
        Some(Self {
            draws: draws.iter().filter_map(refit).collect(),
            partial: history.without_held_out(history.rich.form).as_ref().and_then(refit),
            best,
            misfit,
            colour,
        })
    }
}
