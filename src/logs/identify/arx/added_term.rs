//! The test of a further term in an ARX regression, without fitting the regression again.
//!
//! By the Frisch–Waugh–Lovell theorem, adding the columns T lowers the residual sum of squares by ‖Qᵀe‖², where e
//! is the present residual and Q is an orthonormal basis for the part of T orthogonal to the present regressors.
//! With ê = QQᵀe, the t-statistic of that direction is
//!
//! ```text
//! t = ‖ê‖² / √(Σ_k ê_k² e_k²).
//! ```
//!
//! The denominator is the heteroskedasticity-consistent standard error of White, "A heteroskedasticity-consistent
//! covariance matrix estimator and a direct test for heteroskedasticity", 1980, here with the residuals of the null.

use std::ops::Range;

use super::regressors::{regression_rows, regressors};
use crate::logs::identify::runs::Runs;
use crate::logs::series;
use crate::logs::thresholds::LEAST_ERROR;
use crate::numerics::linalg::{
    Mat, add_product, build, columns, dot, length, orthonormal_basis, product, whitener,
};

/// The residuals of an ARX regression on a subsample of the rows.
pub(super) struct ArxResiduals {
    /// As from [`regression_rows`].
    rows: Vec<(usize, usize)>,
    /// An orthonormal basis for the regressors.
    basis: Mat,
    /// A column for each signal.
    residuals: Mat,
}

/// What a further term explains. The size and the t-statistic are for the signal of which it explains most.
#[derive(Clone, Copy, Default)]
pub(super) struct TermEffect {
    /// ln(residual sum of squares without the term / with it), summed over the signals.
    pub improvement: f64,
    /// The RMS of ê, as a share of the signal's RMS change in a step.
    pub size: f64,
    pub t_statistic: f64,
}

impl ArxResiduals {
    /// Regresses the signals' increments on the past of `channels`, over about `wanted_rows` evenly spaced rows.
    /// `None` if there are fewer than three rows for each regressor.
    pub fn new(runs: &Runs, channels: &[Vec<f64>], rates: &[f64], wanted_rows: usize) -> Option<Self> {
        let all_rows = regression_rows(runs, rates.len());
        // An odd stride is less likely to fall in step with the probe.
        let stride = (all_rows.len() / wanted_rows) | 1;
        let rows: Vec<_> = all_rows.iter().copied().step_by(stride).collect();
        let all_columns = regressors(runs, channels, rates, &rows);
        // Each channel's last column is its increment, which holds the present sample.
        let is_past = |j: &usize| j % (rates.len() + 1) < rates.len();
        let past = columns(&all_columns, (0..all_columns.ncols()).filter(is_past));
        (rows.len() >= 3 * past.ncols()).then_some(())?;
        let basis = series::mapped(&whitener(&series::gram(&series::columns(&past)), 1e-10), &past);
        let increments = build(rows.len(), runs.signals, &|at, i| {
            let (_, k) = rows[at];
            runs.samples[(k, i)] - runs.samples[(k - 1, i)]
        });
        Some(Self { residuals: orthogonal_part(&basis, increments), basis, rows })
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Of the regressors that step from 0 to 1 at a row that `is_allowed`, the one that explains most: that row, and its
    /// [`TermEffect::improvement`]. Each needs only sums over the rows from there on.
    pub fn best_step(&self, is_allowed: &dyn Fn(usize) -> bool) -> Option<(usize, f64)> {
        let (len, floor) = (self.rows.len(), LEAST_ERROR.powi(2) * self.rows.len() as f64);
        let totals: Vec<_> =
            self.residuals.column_iter().map(|residuals| residuals.norm_squared() + floor).collect();
        let (mut of_basis, mut of_residuals) = (self.basis.row(0) * 0.0, self.residuals.row(0) * 0.0);
        let improvement = |at: usize| {
            of_basis += self.basis.row(at);
            of_residuals += self.residuals.row(at);
            // A step that the regressors span leaves only rounding error.
            let remainder = ((len - at) as f64 - of_basis.norm_squared()).max(1e-3);
            let shares = of_residuals.iter().zip(&totals).map(|(sum, total)| sum * sum / remainder / total);
            (self.rows[at].1, shares.map(|share| -(1.0 - share).ln()).sum::<f64>())
        };
        (1..len).rev().map(improvement).filter(|&(row, _)| is_allowed(row)).max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The effect of further regressors for y(k): a term at row k − 1 − d, for each d of the `delays`.
    /// `term` takes a row and the one before it in its run.
    pub fn effect(&self, delays: Range<usize>, term: &dyn Fn(usize, usize) -> f64) -> TermEffect {
        let len = self.rows.len();
        let terms = build(len, delays.len(), &|at, lag| {
            let (first_row, k) = self.rows[at];
            let earlier = |steps: usize| k.saturating_sub(1 + delays.start + steps).max(first_row);
            term(earlier(lag), earlier(lag + 1))
        });
        let sum_of_squares = |values: &[f64]| dot(values, values);
        let mut remainders = orthogonal_part(&self.basis, terms.clone());
        // A term that the regressors span leaves only rounding error, which must not become a direction.
        let pairs = remainders.as_mut_slice().chunks_exact_mut(len).zip(terms.as_slice().chunks_exact(len));
        for (remainder, term) in pairs {
            if sum_of_squares(remainder) < 1e-8 * sum_of_squares(term) {
                remainder.fill(0.0);
            }
        }
        let (q, _) = orthonormal_basis(&remainders, 1e-6);
        let coefficients = inner_products(&q, &self.residuals);

        let (mut effect, mut most_explained) = (TermEffect::default(), 0.0);
        let floor = LEAST_ERROR.powi(2) * len as f64;
        for (residuals, coefficients) in
            self.residuals.as_slice().chunks_exact(len).zip(coefficients.column_iter())
        {
            let (explained, total) = (coefficients.norm_squared(), sum_of_squares(residuals));
            effect.improvement += ((total + floor) / ((total - explained).abs() + floor)).ln();
            if explained > most_explained {
                most_explained = explained;
                effect.size = (explained / len as f64).sqrt();
                let mut scores = vec![0.0; len];
                add_product(&mut scores, &q, coefficients.as_slice(), 1.0);
                scores.iter_mut().zip(residuals).for_each(|(score, residual)| *score *= residual);
                effect.t_statistic = explained / length(&scores);
            }
        }
        effect
    }
}

/// (I − QQᵀ)X, for an orthonormal `basis` Q.
fn orthogonal_part(basis: &Mat, x: Mat) -> Mat {
    let coefficients = inner_products(basis, &x);
    x - product(basis, &coefficients)
}

/// AᵀB.
fn inner_products(a: &Mat, b: &Mat) -> Mat {
    build(a.ncols(), b.ncols(), &|i, j| dot(a.column(i).as_slice(), b.column(j).as_slice()))
}
