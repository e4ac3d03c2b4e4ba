//! Detects an input that is only feedback, u = −Fx + c, with no probe.
//!
//! Such data cannot tell A from A + BF. Exact data then fail the rank condition, but sensor noise or
//! a log's rounding restores full rank and nothing else. What tells them from a probe is that they
//! touch one sample only: a probe persists from one sample to the next, or moves the states after it.

use crate::learn::windows::Subsample;
use crate::numerics::linalg::{Mat, build, columns, least_squares, orthonormal_basis, sort};

/// A probe below this share of its input is taken for the rounding of a printed log.
const PRINTED: f64 = 1e-4;
/// Rounding errors are not quite uniform, so they may be this much larger than uniform ones.
const ROUNDING_SLACK: f64 = 1.3;
/// An input with fewer values is a design, such as a binary probe, and is not rounded.
const FEWEST_LEVELS: usize = 5;
/// Chance is this many standard errors from zero about once in a million times.
const SIGNIFICANT: f64 = 5.0;
/// If the states leave this share of an input's size, they explain under half its variance: it is no feedback.
const MOSTLY_FREE: f64 = 0.7;
/// What they leave is a probe if the neighbouring samples predict this share of its variance, beyond twice
/// what chance would. Sensor noise is white, and gives none. Below `FAINT` of the input, rounding could.
const PREDICTABLE: f64 = 0.25;
const FAINT: f64 = 0.01;
/// With fewer samples, chance correlations are too large to test for. A probe under heavy sensor noise
/// would pass for feedback, so the states must leave less than `NEARLY_ALL` of the input.
const FEWEST_SAMPLES: usize = 200;
const NEARLY_ALL: f64 = 0.15;

/// A row for each sample: (x, u) before it, (x, u) at it, and x after it.
pub(crate) struct Neighbours {
    pub before: Mat,
    pub at: Mat,
    pub after: Mat,
}

/// The first input that is pure feedback, if any.
pub(crate) fn pure_feedback(subsample: &Subsample) -> Option<usize> {
    let layout = subsample.regression.layout;
    let [before, at, after] =
        [layout.before(), layout.opening(), layout.closing()].map(|part| columns(&subsample.records, part));
    let neighbours = Neighbours { before, at, after };
    (0..layout.m).find(|&input| neighbours.is_feedback(input))
}

impl Neighbours {
    pub fn is_feedback(&self, input: usize) -> bool {
        self.test(input).unwrap_or(false)
    }

    fn test(&self, input: usize) -> Option<bool> {
        let (samples, n, width) = (self.at.nrows(), self.after.ncols(), self.at.ncols());
        let u = columns(&self.at, [n + input]);
        let variation = u.add_scalar(-u.mean()).norm();
        if samples < width + 4 || variation <= 1e-12 * u.norm() {
            return None;
        }
        // The states, and then the other inputs with a constant in place of this one.
        let regressors = build(samples, width, &|k, j| if j == n + input { 1.0 } else { self.at[(k, j)] });
        if self.is_rounding(&regressors, &u, variation)? {
            return Some(true);
        }

        // An input that is merely like another is no feedback: the states must explain what the others leave.
        let left =
            |regressors: Mat| Some((&u - &regressors * least_squares(regressors.clone(), u.clone())?).norm());
        if left(regressors.clone())? > MOSTLY_FREE * left(columns(&regressors, n..width))? && width > n + 1 {
            return Some(false);
        }

        // F by two-stage least squares, with the neighbouring samples as instruments.
        let instruments = regressors.as_slice()[n * samples..].iter().chain(&self.before).chain(&self.after);
        let (basis, _) =
            orthonormal_basis(&Mat::from_iterator(samples, 2 * width, instruments.copied()), 1e-13);
        let fitted = basis.tr_mul(&regressors);
        let residual = &u - regressors * least_squares(fitted.clone(), basis.tr_mul(&u))?;
        let unexplained = residual.norm() / variation;
        let predicted = (basis.tr_mul(&residual).norm() / residual.norm()).powi(2);
        let by_chance = basis.ncols().saturating_sub(fitted.ncols()) as f64 / samples as f64;
        let predictable = predicted > PREDICTABLE + 2.0 * by_chance;
        if samples < FEWEST_SAMPLES {
            return Some(unexplained < NEARLY_ALL && !predictable && by_chance < PREDICTABLE);
        }
        if unexplained > MOSTLY_FREE || unexplained > FAINT && predictable {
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
        // A χ² variable passes twice its degrees of freedom, and a margin, no more often than chance does that.
        Some(scores.row_sum().norm_squared() < 2.0 * scores.ncols() as f64 + SIGNIFICANT.powi(2))
    }

    /// Whether rounding accounts for all of u that the regressors leave. A slow signal's rounding error
    /// persists, so the test of correlation would take it for a probe.
    fn is_rounding(&self, regressors: &Mat, u: &Mat, variation: f64) -> Option<bool> {
        let gain = least_squares(regressors.clone(), u.clone())?;
        let residual = u - regressors * &gain;
        if residual.norm() < PRINTED * variation || residual.norm() > MOSTLY_FREE * variation {
            return Some(residual.norm() < PRINTED * variation);
        }
        let (samples, n) = self.after.shape();
        let states = || self.at.as_slice().chunks(samples).take(n);
        let exceeds = |levels: &[f64], own: f64| {
            let squares = (0..n).map(|j| (gain[j] * levels[j]).powi(2)).sum::<f64>() + own * own;
            residual.norm() > ROUNDING_SLACK * (squares / 12.0 * samples as f64).sqrt()
        };
        // A level is no more than the least step, which is found without sorting.
        if exceeds(&states().map(least_step).collect::<Vec<_>>(), least_step(u.as_slice())) {
            return Some(false);
        }
        let levels: Vec<_> = states().map(|x| level(x, 2)).collect();
        if exceeds(&levels, level(u.as_slice(), FEWEST_LEVELS)) {
            return Some(false);
        }
        // A staircase looks like a rounded function of the state that follows it. But the log's rounding
        // never reached the plant, so it cannot explain more of a state's change than that state's own level.
        let unexplained = &self.after - regressors * least_squares(regressors.clone(), self.after.clone())?;
        let moves = |i: usize| {
            let products = unexplained.column(i).component_mul(&residual);
            let shared = products.sum().abs();
            shared > SIGNIFICANT * products.norm()
                && shared / residual.norm() > levels[i] * (samples as f64).sqrt()
        };
        Some(!(0..n).any(moves))
    }
}

/// The least distance between a signal's values, if it has the `fewest` of them.
fn level(values: &[f64], fewest: usize) -> f64 {
    let mut values = values.to_vec();
    sort(&mut values);
    values.dedup();
    if values.len() < fewest { 0.0 } else { least_step(&values) }
}

/// The least change from one value to the next that is not zero.
fn least_step(values: &[f64]) -> f64 {
    let steps = values.windows(2).map(|pair| (pair[1] - pair[0]).abs());
    steps.fold(f64::INFINITY, |least, step| if step > 0.0 && step < least { step } else { least })
}
