//! Signals that predict a window's ∫x and ∫u, and share no noise with its residual.
//!
//! The residual holds the sensor noise of the opening sample, so x is taken one sample earlier. A
//! controller that acts on noisy sensors copies that noise into u, so u needs the same care.

use std::ops::Range;

use super::record_layout::Layout;
use super::regression::Regression;
use crate::numerics::linalg::{Mat, build, columns, least_squares, norm, orthonormal_basis};

/// An input's earlier sample serves unless more than this share of its probe's variance is new at
/// each opening.
const MOSTLY_NEW: f64 = 0.5;

/// A row for each instrument, and a column for each of the regression's [`Regression::known`] entries.
pub(crate) fn choose(regression: &Regression, records: &Mat) -> Mat {
    let Layout { n, m, .. } = regression.layout;
    let known = columns(records, regression.known());
    // The sample before the window, and what is exogenous.
    let mut rows = build(known.ncols() - n - m, known.ncols(), &|i, j| {
        f64::from(j == if i < n + m { i } else { i + n + m })
    });
    for input in 0..m {
        let left = |factors: Mat| norm(&(&known * factors)).powi(2);
        let probe = left(residual(regression, &known, n + input, 0..n));
        if left(residual(regression, &known, 2 * n + m + input, 0..2 * n + m)) > MOSTLY_NEW * probe {
            let opening = cleaned_opening(regression, &known, input);
            opening.iter().enumerate().for_each(|(j, &factor)| rows[(n + input, j)] = factor);
        }
    }
    rows
}

/// An input at the opening, less its regression on what is new in the state at that sample, as a
/// combination of the `known` columns. That takes out the feedback, and leaves a random probe whole.
fn cleaned_opening(regression: &Regression, known: &Mat, input: usize) -> Mat {
    let Layout { n, m, .. } = regression.layout;
    let own = 2 * n + m + input;
    let mut factors =
        residual(regression, known, own, 0..2 * n + m) - residual(regression, known, own, 0..n + m);
    factors[own] = 1.0;
    factors
}

/// The combination of the `known` columns that is column `own` less its regression on the columns
/// `on`, and on a constant if there is an offset.
fn residual(regression: &Regression, known: &Mat, own: usize, on: Range<usize>) -> Mat {
    let constant = 2 * (regression.layout.n + regression.layout.m);
    let on: Vec<_> = on.chain(regression.offset.then_some(constant)).collect();
    let (_, kept) = orthonormal_basis(&columns(known, on.clone()), 1e-7);
    let kept: Vec<_> = kept.into_iter().map(|at| on[at]).collect();
    let fit = least_squares(columns(known, kept.clone()), columns(known, [own]));
    let mut factors = build(known.ncols(), 1, &|j, _| f64::from(j == own));
    for (&column, coefficient) in kept.iter().zip(fit.iter().flatten()) {
        factors[column] = -coefficient;
    }
    factors
}
