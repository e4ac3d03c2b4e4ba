//! `K0: "search"`: a stabilising first gain from the data alone.
//!
//! The same rows describe A − sI for any shift s, and K = 0 stabilises that plant when s is large.
//! With a positive definite Q, a gain is stabilising just when its P is positive definite, so the
//! data can test any gain at any shift. The search improves the gain and lowers s in turn.

use super::equations::Equations;
use crate::learn::options::Cost;
use crate::numerics::linalg::{Mat, build, psd_factor, zeros};

/// The most least-squares problems that a search solves.
pub(crate) const BUDGET: usize = 120;

struct Search<'a> {
    equations: &'a Equations,
    cost: Cost,
    left: usize,
}

impl Search<'_> {
    /// The improved gain, if `k` stabilises A − shift·I.
    fn improve(&mut self, k: &Mat, shift: f64) -> Option<Mat> {
        self.left = self.left.checked_sub(1)?;
        let step = self.equations.step(&self.cost, k, shift)?;
        let (_, pivots) = psd_factor(&step.p, step.p.diagonal().as_slice(), 0.0);
        (pivots.len() == step.p.nrows()).then_some(step.k)
    }

    fn settle(&mut self, mut k: Mat, shift: f64) -> Mat {
        for _ in 0..2 {
            k = self.improve(&k, shift).unwrap_or(k);
        }
        k
    }
}

/// `scales` are the sizes of the states and then the inputs; `window` is a window's length.
pub(super) fn stabilising_gain(
    equations: &Equations,
    scales: &[f64],
    states: usize,
    window: f64,
) -> Option<Mat> {
    // Weights in the data's own units, as the user's Q may be singular.
    let weight = |scales: &[f64]| {
        build(scales.len(), scales.len(), &|i, j| f64::from(i == j) / (scales[i] * scales[j]))
    };
    let cost = Cost { q: weight(&scales[..states]), r: weight(&scales[states..]) };
    let mut search = Search { equations, cost, left: BUDGET };

    let zero = zeros(scales.len() - states, states);
    let mut shifts = (0..12).map(|i| 1e-3 * 4f64.powi(i) / window);
    // Twice the first shift that works leaves a margin.
    let mut shift = 2.0 * shifts.find(|&shift| search.improve(&zero, shift).is_some())?;
    let mut k = search.settle(zero, shift);
    let mut stride = shift;
    while shift > 0.0 {
        // Testing a little past the target keeps the gain off the edge of stability.
        if search.improve(&k, shift - 1.25 * stride).is_some() {
            shift -= stride;
            k = search.settle(k, shift);
            stride = shift.min(2.0 * stride);
        } else if search.left == 0 {
            return None;
        } else {
            stride /= 2.0;
        }
    }
    Some(k)
}
