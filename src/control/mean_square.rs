//! LQR under noise that grows with the state, dx = (Ax + Bu)dt + Dx·dw.
//!
//! By Itô's rule, the expected cost of u = −Kx is xᵀPx, where
//!
//! ```text
//! (A − BK)ᵀP + P(A − BK) + DᵀPD + Q + KᵀRK = 0,
//! ```
//!
//! if the loop is stable in mean square: E‖x‖² → 0. It is so just when that equation, with I in place of
//! Q + KᵀRK, has a positive definite solution. Policy iteration then finds the optimum as it does without D.

use super::kleinman::policy_iteration;
use super::{Iterate, Riccati, poles, riccati};
use crate::error::{Error, ErrorCode, Result};
use crate::numerics::linalg::{Mat, build, identity, least_squares, psd_factor, transposed};

/// The most noise levels that the search for a first gain tries.
const MAX_LEVELS: usize = 60;
/// Iterations at each of those levels, and at the last. They converge quadratically.
const STEPS_AT_LEVEL: usize = 2;
const STEPS_AT_END: usize = 50;
/// Once P changes by less than this, the next change would be below rounding.
const CONVERGED: f64 = 1e-9;

/// A matrix's row and column.
type Entry = (usize, usize);

/// P in the equation above, for a `closed` loop and this `weight`, or `None` if the loop is not stable in mean square.
/// `noise` gives what P's second entry adds to the first of DᵀPD.
pub(crate) fn mean_square_lyapunov(
    closed: &Mat,
    noise: &dyn Fn(Entry, Entry) -> f64,
    weight: &Mat,
) -> Option<Mat> {
    let n = closed.nrows();
    let entries: Vec<_> = (0..n).flat_map(|j| (0..=j).map(move |i| (i, j))).collect();
    // What P's entry (r, s) adds to the equation's entry (i, j).
    let effect = |(i, j): (usize, usize), r: usize, s: usize| {
        closed[(r, i)] * f64::from(s == j) + f64::from(r == i) * closed[(s, j)] + noise((i, j), (r, s))
    };
    let operator = build(entries.len(), entries.len(), &|row, column| {
        let (r, s) = entries[column];
        effect(entries[row], r, s) + if r == s { 0.0 } else { effect(entries[row], s, r) }
    });
    let weights = [&identity(n), weight];
    let solved = least_squares(operator, build(entries.len(), 2, &|row, side| -weights[side][entries[row]]))?;
    let [test, p] =
        [0, 1].map(|side| build(n, n, &|i, j| solved[(i.max(j) * (i.max(j) + 1) / 2 + i.min(j), side)]));
    (psd_factor(&test, test.diagonal().as_slice(), 0.0).1.len() == n).then_some(p)
}

#[derive(Clone, Copy)]
pub(crate) struct NoisyPlant<'a> {
    pub a: &'a Mat,
    pub b: &'a Mat,
    pub d: &'a Mat,
    pub q: &'a Mat,
    pub r: &'a Mat,
}

impl NoisyPlant<'_> {
    /// The expected cost-to-go of `k`, or `None` if its loop is not stable in mean square.
    pub fn cost(&self, k: &Mat) -> Option<Mat> {
        let noise = |(i, j), (r, s)| self.d[(r, i)] * self.d[(s, j)];
        mean_square_lyapunov(&(self.a - self.b * k), &noise, &(self.q + transposed(k) * self.r * k))
    }

    /// Policy iteration from `k0`. It is empty unless `k0` stabilises in mean square.
    pub fn kleinman(&self, k0: &Mat, tolerance: f64, max_iterations: usize) -> Vec<Iterate> {
        policy_iteration(&|k| self.cost(k), self.b, self.r, k0, tolerance, max_iterations)
    }

    /// The optimum. From the Riccati gain, it turns the noise up as fast as the gain can follow.
    pub fn optimum(&self) -> Result<Riccati> {
        let mut k = riccati(self.a, self.b, self.q, self.r)?.k;
        let (mut level, mut stride) = (0.0, 1.0f64);
        for _ in 0..MAX_LEVELS {
            let next = (level + stride).min(1.0);
            let steps = if next < 1.0 { STEPS_AT_LEVEL } else { STEPS_AT_END };
            let Some(last) = NoisyPlant { d: &(self.d * next), ..*self }.kleinman(&k, CONVERGED, steps).pop()
            else {
                stride = (next - level) / 2.0;
                continue;
            };
            if let Some(poles) = poles(&(self.a - self.b * &last.k)).filter(|_| next == 1.0) {
                return Ok(Riccati { k: last.k, p: last.p, poles });
            }
            (k, level, stride) = (last.k, next, 2.0 * stride);
        }
        let message = format!(
            "No gain was found that keeps this plant stable in mean square, beyond {:.0}% of this state_noise. \
             Reduce state_noise, or give the inputs a way to the states that it shakes.",
            (100.0 * level).floor()
        );
        Err(Error::new(ErrorCode::NotStabilizable, message).in_field("state_noise"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::linalg::testing::{Draws, distance, rows};

    #[test]
    fn noise_on_every_state_alike_is_a_shift_of_the_poles() {
        // With D = σI, DᵀPD = σ²P, which is the Riccati equation of A + σ²/2·I.
        let mut draws = Draws::new(1);
        for (n, sigma) in [(1, 3.0), (2, 2.0), (4, 1.5), (7, 1.0)] {
            let (a, b, q, r) = (draws.normal(n, n), draws.normal(n, 2), identity(n), identity(2));
            let found = NoisyPlant { a: &a, b: &b, d: &(&q * sigma), q: &q, r: &r }.optimum().unwrap();
            let shifted = riccati(&(&a + &q * (sigma * sigma / 2.0)), &b, &q, &r).unwrap();
            assert!(distance(&found.k, &shifted.k) < 1e-9, "{n} states");
        }
    }

    #[test]
    fn a_spring_of_random_stiffness_is_stable_up_to_its_known_limit() {
        // ẍ + cẋ + (k + σẇ)x = 0 is stable in mean square just when σ² < 2ck, which is 2·2·3 here.
        let (a, b, q, r) =
            (rows(&[&[0.0, 1.0], &[-1.0, -0.5]]), rows(&[&[0.0], &[1.0]]), identity(2), identity(1));
        for (square, stable) in [(11.99f64, true), (12.01, false)] {
            let d = rows(&[&[0.0, 0.0], &[square.sqrt(), 0.0]]);
            let cost = NoisyPlant { a: &a, b: &b, d: &d, q: &q, r: &r }.cost(&rows(&[&[2.0, 1.5]]));
            assert_eq!(cost.is_some(), stable);
        }
    }

    #[test]
    fn noise_that_no_input_can_answer_is_refused() {
        // The first state is out of reach, and is stable for σ² < 2.
        let (a, b, q, r) = (-identity(2), rows(&[&[0.0], &[1.0]]), identity(2), identity(1));
        let error = NoisyPlant { a: &a, b: &b, d: &(&q * 2.0), q: &q, r: &r }.optimum().unwrap_err();
        assert!(error.code == ErrorCode::NotStabilizable && error.message.contains("70%"), "{error}");
    }
}
