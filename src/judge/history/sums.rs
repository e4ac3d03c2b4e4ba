//! The regression's sums of products, kept by stretch so that stretches can be reweighted.

use nalgebra::{Cholesky, Dyn};

use super::basis::Basis;
use crate::judge::runs::{Run, Runs, STRETCHES};
use crate::linalg::{Mat, OuterSum, add_multiple, build, product, transposed, zeros};

/// Sets of neighbouring stretches that are left out in turn.
pub(in crate::judge) const FOLDS: usize = 10;
/// For the reported fit, a fifth of the log is held out: one fold in each half.
pub(in crate::judge) const HELD_OUT: [usize; 2] = [2, 7];

pub(in crate::judge) fn fold_of(stretch: usize) -> usize {
    stretch * FOLDS / STRETCHES
}

impl Basis {
    /// Calls `visit` with each step that has a full past: its run, its place, and its regressors
    /// followed by the signals' changes.
    pub fn each_step<'a>(&self, runs: &'a Runs, visit: &mut dyn FnMut(&'a Run, usize, &[f64])) {
        let (size, past, total) = (self.size(), self.past(), runs.steps() as f64);
        let (mut row, mut before) = (vec![0.0; size + self.signals], 0);
        for run in &runs.runs {
            let first = before;
            before += run.steps();
            if run.steps() <= past {
                continue;
            }
            let mut taps = self.start(run, 0);
            for k in 0..run.steps() {
                let when = 2.0 * (first + k) as f64 / total - 1.0;
                taps.advance(|channel| self.sample(run, channel, k), when, &mut row);
                if k >= past {
                    row[size..].iter_mut().zip(&run.channels).for_each(|(out, y)| *out = y[k + 1] - y[k]);
                    visit(run, k, &row);
                }
            }
        }
    }
}

/// Σ r rᵀ, where r is a step's regressors and then the signals' changes. Entry (0, 0) counts the steps.
pub(super) struct Sums(Vec<Mat>);

impl Sums {
    pub fn new(basis: &Basis, runs: &Runs) -> Self {
        let width = basis.size() + basis.signals;
        // The stretches come in order.
        let (mut sums, mut current) = (Vec::new(), OuterSum::new(width));
        let mut close_until = |stretch: usize, current: &mut OuterSum| {
            while sums.len() < stretch {
                sums.push(std::mem::replace(current, OuterSum::new(width)).total());
            }
        };
        basis.each_step(runs, &mut |run, k, row| {
            close_until(run.stretch[k].into(), &mut current);
            current.add(row);
        });
        close_until(STRETCHES, &mut current);
        Self(sums)
    }

    /// Each stretch taken `weight(stretch)` times.
    pub fn total(&self, weight: &dyn Fn(usize) -> f64) -> Mat {
        let mut total = zeros(self.0[0].nrows(), self.0[0].ncols());
        for (stretch, sums) in self.0.iter().enumerate().filter(|(stretch, _)| weight(*stretch) != 0.0) {
            add_multiple(total.as_mut_slice(), sums.as_slice(), weight(stretch));
        }
        total
    }
}

/// One model's part of the sums.
pub(super) struct Normal {
    pub gram: Mat,
    /// Regressors × signals.
    pub cross: Mat,
    changes: Mat,
    /// Whether each regressor is of a signal.
    is_sensed: Vec<bool>,
}

impl Normal {
    pub fn new(total: &Mat, columns: &[usize], basis: &Basis) -> Self {
        let signals = basis.signals;
        let first = total.nrows() - signals;
        let mut gram = Vec::with_capacity(columns.len() * columns.len());
        for &j in columns {
            let whole = &total.as_slice()[j * total.nrows()..];
            gram.extend(columns.iter().map(|&i| whole[i]));
        }
        Self {
            gram: Mat::from_vec(columns.len(), columns.len(), gram),
            cross: build(columns.len(), signals, &|i, j| total[(columns[i], first + j)]),
            is_sensed: columns.iter().map(|&column| basis.is_of_signal(column)).collect(),
            changes: build(signals, signals, &|i, j| total[(first + i, first + j)]),
        }
    }

    pub fn steps(&self) -> f64 {
        self.gram[(0, 0)]
    }

    /// Factors gram + ridge·I, as if the signals had further noise of size `sensors`. That
    /// gives a regressor which repeats others, as a rate does its position, a share of their coefficient.
    pub fn factor(&self, ridge: f64, sensors: f64) -> Option<Cholesky<f64, Dyn>> {
        const ROUNDING: f64 = 1e-13;
        let mut gram = self.gram.clone();
        for (i, &is_sensed) in self.is_sensed.iter().enumerate() {
            gram[(i, i)] +=
                ridge + ROUNDING * gram[(i, i)] + f64::from(is_sensed) * self.steps() * sensors * sensors;
        }
        gram.cholesky()
    }

    /// Σ e eᵀ, for the errors e that these coefficients leave.
    pub fn errors(&self, coefficients: &Mat) -> Mat {
        let explained = coefficients.tr_mul(&self.cross);
        &self.changes - transposed(&explained) - explained
            + coefficients.tr_mul(&product(&self.gram, coefficients))
    }
}
