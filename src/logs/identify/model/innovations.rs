//! A state-space model in innovations form,
//!
//! ```text
//! x⁺ = Fx + Gu(k − τ) + Ke + c,    y = Cx + e,
//! ```
//!
//! where the innovations e are white, and K is the Kalman gain (not the LQR gain). It is stored as the one-step
//! predictor that it implies, with A = F − KC:
//!
//! ```text
//! x⁺ = Ax + Gu(k − τ) + Ky + c,    ŷ = Cx.
//! ```
//!
//! The predictor is stable even where the plant is not, so a log of an unstable plant under feedback is fitted like
//! any other.
//!
//! Source: Ljung, *System Identification*. The constant c and the fractional delay τ on each input are additions.

use super::frequency::Transfer;
use super::input_mode::InputMode;
use crate::numerics::linalg::{Mat, blocks, build, identity, is_finite, part, side_by_side, stacked, zeros};

/// A lead of fewer steps than this is dropped. It changes the response by under a tenth at any frequency.
const SLIGHT_LEAD: f64 = 0.02;

#[derive(Clone)]
pub(crate) struct InnovationsModel {
    /// The predictor's state matrix, F − KC.
    pub(in crate::logs::identify) a: Mat,
    /// The predictor's input matrix: the columns of G, of K, of any terms, and c.
    pub(in crate::logs::identify) b: Mat,
    pub c: Mat,
    /// τ for each input, in steps.
    pub delays: Vec<f64>,
}

impl InnovationsModel {
    pub fn order(&self) -> usize {
        self.a.nrows()
    }

    /// The plant's input matrix.
    pub fn g(&self) -> Mat {
        part(&self.b, 0..self.order(), 0..self.delays.len())
    }

    /// The Kalman gain.
    pub fn k(&self) -> Mat {
        part(&self.b, 0..self.order(), self.delays.len()..self.delays.len() + self.c.nrows())
    }

    /// The plant's state matrix.
    pub fn f(&self) -> Mat {
        &self.a + self.k() * &self.c
    }

    /// C(zI − F)⁻¹[G K] + [0 I]: from the inputs, without their delays, and then the innovations, to the signals.
    pub fn transfer(&self) -> Option<Transfer> {
        let (p, m) = (self.c.nrows(), self.delays.len());
        let feedthrough = build(p, m + p, &|i, j| f64::from(j == m + i));
        Transfer::new(&self.f(), &part(&self.b, 0..self.order(), 0..m + p), &self.c, &feedthrough)
    }

    /// C(I − F)⁻¹G. `None` if the plant has a pole at 1.
    pub fn steady_gain(&self) -> Option<Mat> {
        (identity(self.order()) - self.f())
            .lu()
            .solve(&self.g())
            .map(|state| &self.c * state)
            .filter(is_finite)
    }

    /// The model with `steps` added to each input's delay. A delay that is still negative becomes a lead filter.
    pub fn delayed_by(&self, steps: &[f64]) -> Self {
        let mut model = self.clone();
        for (input, added) in steps.iter().enumerate() {
            let delay = self.delays[input] + added;
            model.delays[input] = delay.max(0.0);
            if delay < -SLIGHT_LEAD {
                model = model.with_mode(InputMode::Lead(delay), input);
            }
        }
        model
    }

    /// The model with a further state that has this pole. Nothing drives the state, so the transfer function is
    /// unchanged. Every signal sees it, so the gradient with respect to its row of B is not zero.
    pub fn with_extra_state(&self, pole: f64) -> Self {
        let (n, p) = (self.order(), self.c.nrows());
        Self {
            a: blocks(&self.a, &zeros(n, 1), &zeros(1, n), &build(1, 1, &|_, _| pole)),
            b: stacked(&self.b, &zeros(1, self.b.ncols())),
            c: side_by_side(&[&self.c, &build(p, 1, &|i, _| 1.0 / (1 + (i + n) % p) as f64)]),
            delays: self.delays.clone(),
        }
    }

    /// The model with a mode in series with one input.
    pub fn with_mode(&self, mode: InputMode, input: usize) -> Self {
        let [a, b, c] = mode.in_series([&self.a, &self.b, &self.c], input);
        Self { a, b, c, delays: self.delays.clone() }
    }
}
