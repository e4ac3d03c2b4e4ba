//! Detects an input that is only feedback, u = −Fx + c, with no probe.
//!
//! Such data cannot tell A from A + BF. Exact data then fail the rank condition, but sensor noise or
//! a log's rounding restores full rank and nothing else. What tells them from a probe is that they
//! touch one sample only: a probe persists from one sample to the next, or moves the states after it.

use crate::learn::windows::{Layout, Pilot};
use crate::linalg::{Mat, columns, least_squares, orthonormal_basis};

/// A probe below this share of its input is taken for the rounding of a printed log.
const ROUNDING: f64 = 1e-4;

/// With fewer, chance correlations are too large to test for.
const FEWEST_WINDOWS: usize = 200;

/// The first input that is pure feedback, if any.
pub(crate) fn pure_feedback(pilot: &Pilot) -> Option<usize> {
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
    if records.nrows() < regressors.ncols() + 4 || variation <= 1e-12 * u.norm() {
        return None;
    }
    if is_rounding(&regressors, &u, layout.n, variation)? {
        return Some(true);
    }

    // F by two-stage least squares, with the neighbouring samples as instruments.
    let (basis, _) = orthonormal_basis(&neighbours, 1e-13);
    let fitted = basis.tr_mul(&regressors);
    let residual = &u - regressors * least_squares(fitted.clone(), basis.tr_mul(&u))?;
    let unexplained = residual.norm() / variation;
    let predicted = (basis.tr_mul(&residual).norm() / residual.norm()).powi(2);
    let by_chance = basis.ncols().saturating_sub(fitted.ncols()) as f64 / records.nrows() as f64;
    let predictable = predicted > 0.25 + 2.0 * by_chance;
    if records.nrows() < FEWEST_WINDOWS {
        // A probe under heavy sensor noise would pass too, so the states must explain nearly all of u.
        return Some(unexplained < 0.15 && !predictable && by_chance < 0.25);
    }
    if unexplained > 0.7 || unexplained > 0.01 && predictable {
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
    // A χ² variable is almost never this far above its degrees of freedom.
    Some(statistic < 2.0 * scores.ncols() as f64 + 25.0)
}

/// Whether rounding accounts for all of u that the regressors leave. The first `states` are the states.
/// A slow signal's rounding error persists, so the test of correlation would take it for a probe.
fn is_rounding(regressors: &Mat, u: &Mat, states: usize, variation: f64) -> Option<bool> {
    let gain = least_squares(regressors.clone(), u.clone())?;
    let residual = (u - regressors * &gain).norm();
    if residual > 0.9 * variation {
        return Some(false);
    }
    let column = |j: usize| &regressors.as_slice()[j * u.len()..][..u.len()];
    let levels: f64 = (0..states).map(|j| (gain[j] * level(column(j), 2)).powi(2)).sum();
    let rounding = ((levels + level(u.as_slice(), 5).powi(2)) / 12.0 * u.len() as f64).sqrt();
    Some(residual < (ROUNDING * variation).max(1.3 * rounding))
}

/// The least distance between a signal's values, if it has the `fewest` of them. An input with few
/// values is a design, such as a binary probe, and is not rounded.
fn level(values: &[f64], fewest: usize) -> f64 {
    let mut values = values.to_vec();
    values.sort_unstable_by(f64::total_cmp);
    values.dedup();
    let gaps = values.windows(2).map(|pair| pair[1] - pair[0]);
    if values.len() < fewest { 0.0 } else { gaps.fold(f64::INFINITY, f64::min) }
}
