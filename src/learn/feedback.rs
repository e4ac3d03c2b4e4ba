//! Detects an input that is only feedback, u = −Fx + c, with no probe.
//!
//! Such data cannot tell A from A + BF. Exact data then fail the rank condition, but sensor noise or
//! a log's rounding restores full rank and nothing else. What tells them from a probe is that they
//! touch one sample only: a probe persists from one sample to the next, or moves the states after it.

use super::layout::Layout;
use super::moments::columns;
use super::pilot::Pilot;
use crate::control::{Mat, least_squares, orthonormal_basis};

/// A probe below this share of its input is taken for the rounding of a printed log.
const ROUNDING: f64 = 1e-4;

/// With fewer, a probe under heavy sensor noise can pass for feedback.
const FEWEST_WINDOWS: usize = 200;

/// The first input that is pure feedback, if any.
pub(super) fn pure_feedback(pilot: &Pilot) -> Option<usize> {
    let layout = pilot.regression.layout;
    let mut records = pilot.records.clone();
    records.column_mut(Layout::LENGTH).fill(1.0);
    (0..layout.m).find(|&input| is_feedback(&layout, &records, input).unwrap_or(false))
}

fn is_feedback(layout: &Layout, records: &Mat, input: usize) -> Option<bool> {
    let own = layout.opening().start + layout.n + input;
    let other_inputs = layout.opening().skip(layout.n).filter(|&entry| entry != own);
    let exogenous = other_inputs.chain([Layout::LENGTH]);
    let regressors = columns(records, layout.opening().take(layout.n).chain(exogenous.clone()));
    let neighbours = columns(records, exogenous.chain(layout.before()).chain(layout.closing()));
    let u = columns(records, [own]);
    let variation = u.add_scalar(-u.mean()).norm();
    if records.nrows() < 3 * neighbours.ncols() || variation <= 1e-12 * u.norm() {
        return None;
    }

    // F by two-stage least squares, with the neighbouring samples as instruments.
    let (basis, _) = orthonormal_basis(&neighbours, 1e-13);
    let fitted = basis.tr_mul(&regressors);
    let residual = &u - regressors * least_squares(fitted.clone(), basis.tr_mul(&u))?;
    let unexplained = residual.norm() / variation;
    if unexplained < ROUNDING {
        return Some(true);
    }
    let predictable = basis.tr_mul(&residual).norm() > 0.5 * residual.norm();
    if unexplained > 0.7 || unexplained > 0.01 && (predictable || records.nrows() < FEWEST_WINDOWS) {
        return Some(false);
    }

    // Hansen's test of whether the residual is correlated with those neighbours. It allows for
    // noise of changing size, as rounding to significant digits is.
    let (fitted, _) = orthonormal_basis(&(&basis * fitted), 1e-13);
    let (mut scores, _) = orthonormal_basis(&(&basis - &fitted * fitted.tr_mul(&basis)), 1e-6);
    for mut column in scores.column_iter_mut() {
        column.component_mul_assign(&residual);
    }
    let (scores, _) = orthonormal_basis(&scores, 1e-13);
    let statistic = scores.row_sum().norm_squared();
    // A χ² variable is almost never this far above its degrees of freedom. The statistic cannot
    // exceed the number of windows, so a short recording gets a lower bar.
    Some(statistic < (2.0 * scores.ncols() as f64 + 25.0).min(records.nrows() as f64 / 8.0))
}
