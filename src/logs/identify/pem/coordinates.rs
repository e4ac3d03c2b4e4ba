//! Local coordinates for the models near a given one, the centre (A₀, B₀, C₀, τ₀).
//!
//! A change of state basis alters (A, B, C) and no prediction, so most of their entries are redundant. A step in
//! these coordinates instead adds Θs to the next state:
//!
//! ```text
//! x⁺ = A₀x + B₀(u, y, 1) + Θs,    s = (u, y − C₀x, 1, C₀x).
//! ```
//!
//! So A changes only by output injection. Θ acts on y − C₀x and on C₀x, and not on y and C₀x, because those two are
//! nearly collinear whenever the model predicts well. Any terms stand before the 1.
//!
//! A step also moves the delays. If there are several signals and more states than signals, it moves WC too.
//!
//! The aim is that of McKelvey, Helmersson and Ribarits, "Data driven local coordinates for multivariable linear
//! systems and their application to system identification", 2004. They take the orthogonal complement of the
//! redundant directions. Output injection is used here, as each sensitivity is then a filter on one scalar series.

use super::likelihood::PemFit;
use super::problem::PemProblem;
use crate::logs::identify::model::InnovationsModel;
use crate::logs::series;
use crate::numerics::linalg::{Mat, build, transposed};

/// A step holds Θ by columns, then the changes in the delays, then any change in WC by rows.
pub(crate) struct LocalCoordinates<'a> {
    pub centre: &'a InnovationsModel,
    whitening: &'a Mat,
}

impl<'a> LocalCoordinates<'a> {
    pub fn new(fit: &'a PemFit) -> Self {
        Self { centre: &fit.model, whitening: &fit.whitening }
    }

    /// The index of the first delay, which is the number of entries in Θ.
    pub(super) fn first_delay(&self) -> usize {
        let (p, n) = self.centre.c.shape();
        n * (self.centre.b.ncols() + p)
    }

    /// The index of the first entry of WC.
    pub(super) fn first_output(&self) -> usize {
        self.first_delay() + self.centre.delays.len()
    }

    pub fn size(&self) -> usize {
        let (p, n) = self.centre.c.shape();
        self.first_output() + if 1 < p && p < n { p * n } else { 0 }
    }

    /// The model a `step` away from the centre, with its delays clamped to the problem's bounds.
    pub fn model_at(&self, problem: &PemProblem, step: &[f64]) -> InnovationsModel {
        let InnovationsModel { a, b, c, delays } = self.centre;
        let ((p, n), m, b_columns) = (c.shape(), delays.len(), b.ncols());
        let (first_delay, first_output) = (self.first_delay(), self.first_output());
        let theta = |i: usize, j: usize| step[j * n + i];
        let injection = build(n, p, &|i, j| theta(i, b_columns + j) - theta(i, m + j));
        let moves_c = self.size() > first_output;
        let change_in_wc = build(p, n, &|i, j| if moves_c { step[first_output + i * n + j] } else { 0.0 });
        let delay = |input: usize| {
            let [lower, upper] = problem.delay_bounds[input];
            (delays[input] + step[first_delay + input]).clamp(lower, upper)
        };
        InnovationsModel {
            a: a + injection * c,
            b: b + Mat::from_column_slice(n, b_columns, &step[..n * b_columns]),
            c: c + self.whitening.solve_lower_triangular(&change_in_wc).unwrap_or(change_in_wc),
            delays: (0..m).map(delay).collect(),
        }
    }

    /// The gradient of a function of the plant, from those with respect to G, to L in F + LC₀, and to C.
    pub fn gradient(&self, by_g: &Mat, by_injection: &Mat, by_c: &Mat) -> Vec<f64> {
        let mut gradient = vec![0.0; self.size()];
        gradient[..by_g.len()].copy_from_slice(by_g.as_slice());
        gradient[self.centre.b.len()..self.first_delay()].copy_from_slice(by_injection.as_slice());
        let by_wc = transposed(self.whitening).solve_upper_triangular(by_c).unwrap_or(by_c.clone());
        let by_rows = transposed(&by_wc);
        gradient[self.first_output()..].iter_mut().zip(&by_rows).for_each(|(entry, value)| *entry = *value);
        gradient
    }

    /// The series s, for a fit near the centre whose predictor has these `states`.
    pub(super) fn regressors(&self, problem: &PemProblem, fit: &PemFit, states: &Mat) -> Vec<Vec<f64>> {
        let predicted = series::mapped(&self.centre.c, states);
        let mut regressors = problem.with_innovations(&fit.predictor_inputs, &predicted);
        regressors.extend(series::columns(&predicted).into_iter().map(<[f64]>::to_vec));
        regressors
    }
}
