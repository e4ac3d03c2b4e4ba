//! What a linear model leaves unexplained, and how much of that a further term would explain.

use crate::judge::history::{Basis, Form};
use crate::judge::runs::{Run, Runs};
use crate::linalg::{
    Mat, add_product, build, dot, inner_products, length, orthonormal_basis, product, transposed, whitener,
};

/// The steps that are looked at for a first screening. A term that these do not show is too faint to matter.
pub(super) const FEW_STEPS: usize = 1500;

pub(super) struct Residuals<'a> {
    /// Each step's run and place.
    steps: Vec<(&'a Run, usize)>,
    /// Orthonormal columns that span the regressors.
    span: Mat,
    /// A column for each signal.
    errors: Mat,
}

/// What a term explains of the signal in which it shows most.
#[derive(Clone, Copy, Default)]
pub(super) struct Effect {
    /// The fall in the log of the squared error, summed over all signals.
    pub gain: f64,
    /// Its root mean square, as a share of the signal's change in a step.
    pub size: f64,
    /// Standard errors from zero, by White's formula, which allows for noise of changing size.
    pub significance: f64,
}

impl<'a> Residuals<'a> {
    /// Of `about` so many of the steps that have at least `past` samples before them. `None` if they are too few.
    pub fn new(runs: &'a Runs, basis: &Basis, form: Form, past: usize, about: usize) -> Option<Self> {
        let (past, basis) = (past.max(basis.past()), basis.cut_to(form.depth));
        let columns = basis.columns(form);
        // An odd stride is less likely to fall in step with the probe.
        let stride = (runs.with_past(past).0 / about) | 1;
        let (mut steps, mut regressors, mut changes, mut seen) = (Vec::new(), Vec::new(), Vec::new(), 0);
        basis.each_step(runs, &mut |run, k, row| {
            if k >= past && seen % stride == 0 {
                steps.push((run, k));
                regressors.extend(columns.iter().map(|&column| row[column]));
                changes.extend(&row[basis.size()..]);
            }
            seen += usize::from(k >= past);
        });
        if steps.len() < 3 * columns.len() {
            return None;
        }
        let regressors = Mat::from_vec(columns.len(), steps.len(), regressors);
        let span = product(&whitener(&product(&regressors, &transposed(&regressors)), 1e-10), &regressors);
        let mut residuals = Self { errors: Mat::default(), span: transposed(&span), steps };
        residuals.errors = residuals.beyond(transposed(&Mat::from_vec(runs.signals, span.ncols(), changes)));
        Some(residuals)
    }

    fn beyond(&self, columns: Mat) -> Mat {
        let along = inner_products(&self.span, &columns);
        columns - product(&self.span, &along)
    }

    /// Of the `count` regressors that `term` gives for a run and a step.
    pub fn effect(&self, count: usize, term: &dyn Fn(&Run, usize, usize) -> f64) -> Effect {
        let terms = build(self.steps.len(), count, &|at, j| term(self.steps[at].0, self.steps[at].1, j));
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
            // The floor keeps the rounding of exact data from counting.
            let floor = 1e-8 * errors.len() as f64;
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
