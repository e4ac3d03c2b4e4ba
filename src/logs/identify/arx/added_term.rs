//! What a linear regression leaves unexplained, and how much of that a further term would explain.

use crate::logs::identify::arx::fit::{regressors, rows};
use crate::logs::identify::runs::Runs;
use crate::logs::series::{self, each};
use crate::logs::thresholds::LEAST_ERROR;
use crate::numerics::linalg::{Mat, add_product, build, dot, length, orthonormal_basis, product, whitener};

pub(crate) struct Residuals {
    /// Each step's run, by its first row, and the row that it leads to.
    steps: Vec<(usize, usize)>,
    /// Orthonormal columns that span the regressors.
    span: Mat,
    /// A column for each signal.
    errors: Mat,
}

/// What a term explains of the signal in which it shows most.
#[derive(Clone, Copy, Default)]
pub(crate) struct Effect {
    /// The fall in the log of the squared error, summed over all signals.
    pub gain: f64,
    /// Its root mean square, as a share of the signal's change in a step.
    pub size: f64,
    /// Standard errors from zero, by White's formula, which allows for noise of changing size.
    pub significance: f64,
}

impl Residuals {
    /// Of the signals' change on the taps of `channels`, over `about` so many steps. `None` if they are too few.
    pub fn new(runs: &Runs, channels: &[Vec<f64>], rates: &[f64], about: usize) -> Option<Self> {
        let all = rows(runs, rates.len());
        // An odd stride is less likely to fall in step with the probe.
        let steps: Vec<_> = all.iter().copied().step_by((all.len() / about) | 1).collect();
        let regressors = regressors(runs, channels, rates, &steps);
        let is_past = |j: &usize| j % (rates.len() + 1) < rates.len();
        let known = crate::numerics::linalg::columns(&regressors, (0..regressors.ncols()).filter(is_past));
        (steps.len() >= 3 * known.ncols()).then_some(())?;
        let span = series::mapped(&whitener(&series::gram(&each(&known)), 1e-10), &known);
        let changes = build(steps.len(), runs.signals, &|at, i| {
            runs.samples[(steps[at].1, i)] - runs.samples[(steps[at].1 - 1, i)]
        });
        let mut residuals = Self { errors: Mat::default(), span, steps };
        residuals.errors = residuals.beyond(changes);
        Some(residuals)
    }

    fn beyond(&self, columns: Mat) -> Mat {
        let along = inner_products(&self.span, &columns);
        columns - product(&self.span, &along)
    }

    /// Of a term as it was `delay` steps before each step, and one step before that. `term` takes a row, and
    /// the row before it in its run.
    pub fn effect(&self, delay: usize, term: &dyn Fn(usize, usize) -> f64) -> Effect {
        let terms = build(self.steps.len(), 2, &|at, earlier| {
            let (start, row) = self.steps[at];
            let back = |steps: usize| row.saturating_sub(1 + delay + steps).max(start);
            term(back(earlier), back(earlier + 1))
        });
        let square = |values: &[f64]| dot(values, values);
        let (len, mut new) = (self.steps.len(), self.beyond(terms.clone()));
        // What is left of a term that the regressors span is rounding.
        for (left, term) in new.as_mut_slice().chunks_exact_mut(len).zip(terms.as_slice().chunks_exact(len)) {
            if square(left) < 1e-8 * square(term) {
                left.fill(0.0);
            }
        }
        let (new, _) = orthonormal_basis(&new, 1e-6);
        let (mut effect, mut most) = (Effect::default(), 0.0);
        let along = inner_products(&new, &self.errors);
        for (errors, along) in self.errors.as_slice().chunks_exact(len).zip(along.column_iter()) {
            let (part, whole) = (along.norm_squared(), square(errors));
            let floor = LEAST_ERROR.powi(2) * errors.len() as f64;
            let gain = ((whole + floor) / ((whole - part).abs() + floor)).ln();
            effect.gain += gain;
            if part > most {
                most = part;
                effect.size = (part / errors.len() as f64).sqrt();
                let mut scores = vec![0.0; len];
                add_product(&mut scores, &new, along.as_slice(), 1.0);
                scores.iter_mut().zip(errors).for_each(|(score, error)| *score *= error);
                effect.significance = part / length(&scores);
            }
        }
        effect
    }
}

/// AᵀB.
fn inner_products(a: &Mat, b: &Mat) -> Mat {
    build(a.ncols(), b.ncols(), &|i, j| dot(a.column(i).as_slice(), b.column(j).as_slice()))
}
