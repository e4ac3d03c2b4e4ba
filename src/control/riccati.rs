//! The algebraic Riccati equation AᵀP + PA − PBR⁻¹BᵀP + Q = 0.
//!
//! The Schur method gives a first gain, and Newton's method, with residuals in twice the working
//! precision, corrects it. An answer is returned only if the corrections die out and the closed loop
//! is stable. If not, the problem is tried again in other units.

use super::assumptions::{check_assumptions, evenly_reached_units, explain_failure};
use super::cost::uncross;
use super::hamiltonian::{balanced_units, stable_solution};
use super::newton::{Correction, newton, newton_budget, relative_size};
use super::poles::{Time, spectrum};
use super::{Pole, check_weights, lyapunov};
use crate::error::{Error, Result};
use crate::numerics::linalg::compensated::Compensated;
use crate::numerics::linalg::{
    Mat, build, identity, is_finite, largest, norm, power_of_two, symmetric_part, zeros,
};

/// The stabilising solution.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Riccati {
    pub k: Mat,
    pub p: Mat,
    /// Of A − BK, rightmost first.
    pub poles: Vec<Pole>,
}

/// Solves the LQR problem for matrices of matching sizes, after checking the weights and Assumption 1.
pub(crate) fn riccati(a: &Mat, b: &Mat, q: &Mat, r: &Mat) -> Result<Riccati> {
    let (q, r) = check_weights(q, r)?;
    ContinuousProblem { a: a.clone(), b: b.clone(), q, r }.solve_or_explain()
}

/// As [`riccati`], with 2xᵀNu in the cost, for weights that have been checked.
pub(crate) fn crossed_riccati([a, b, q, r, n]: [&Mat; 5]) -> Result<Riccati> {
    let overflow = || Error::config("N", "R⁻¹Nᵀ overflows. Bring the sizes of B, R and N closer together.");
    let plain = uncross(a, b, q, r, n).ok_or_else(overflow)?;
    let mut solution =
        ContinuousProblem { a: plain.a, b: b.clone(), q: plain.q, r: r.clone() }.solve_or_explain()?;
    solution.k += &plain.gain;
    Ok(solution)
}

struct ContinuousProblem {
    a: Mat,
    b: Mat,
    q: Mat,
    r: Mat,
}

impl ContinuousProblem {
    fn solve_or_explain(&self) -> Result<Riccati> {
        let Self { a, b, q, .. } = self;
        check_assumptions(a, b, q, Time::Continuous)?;
        self.solve().ok_or_else(|| explain_failure(a, b, q, Time::Continuous))
    }

    fn solve(&self) -> Option<Riccati> {
        let (n, m) = self.b.shape();
        if largest(self.q.as_slice()) == 0.0 {
            // Nothing is charged for, and by Assumption 1 the plant is stable.
            return self.verified(zeros(m, n), zeros(n, n));
        }
        let inputs: Vec<f64> = (0..m).map(|i| 1.0 / power_of_two(self.r[(i, i)].sqrt())).collect();
        let g = self.in_units(&vec![1.0; n], &inputs).g()?;
        let balanced = balanced_units(&self.a, &g, &self.q);
        let mut steps_left = newton_budget(n);
        let mut attempt = |start, states| self.solve_from(start, states, &inputs, &mut steps_left);
        attempt(FirstGuess::Schur, balanced.clone())
            .or_else(|| attempt(FirstGuess::Tempered, balanced))
            .or_else(|| attempt(FirstGuess::Schur, evenly_reached_units(&self.a, &self.b)?))
    }

    fn solve_from(
        &self,
        start: FirstGuess,
        mut states: Vec<f64>,
        inputs: &[f64],
        steps_left: &mut usize,
    ) -> Option<Riccati> {
        let (n, m) = self.b.shape();
        for _ in 0..3 {
            let scaled = self.in_units(&states, inputs);
            let (k, p) = scaled.first_guess(start)?;
            // The Schur method is most accurate in units that bring P's diagonal down to 1.
            let excess = |i| power_of_two(p[(i, i)].abs().max(1.0).sqrt());
            let better: Vec<f64> = (0..n).map(|i| states[i] / excess(i)).collect();
            let solution = scaled.refine(k, p, steps_left).and_then(|(k, p)| {
                let k = build(m, n, &|i, j| k[(i, j)] * inputs[i] / states[j]);
                let p = build(n, n, &|i, j| p[(i, j)] / states[i] / states[j]);
                self.verified(k, p)
            });
            if solution.is_some() || better == states {
                return solution;
            }
            states = better;
        }
        None
    }

    /// The same problem in x/states and u/inputs.
    fn in_units(&self, states: &[f64], inputs: &[f64]) -> Self {
        let (n, m) = self.b.shape();
        Self {
            a: build(n, n, &|i, j| self.a[(i, j)] * (states[j] / states[i])),
            b: build(n, m, &|i, j| self.b[(i, j)] * inputs[j] / states[i]),
            q: build(n, n, &|i, j| self.q[(i, j)] * states[i] * states[j]),
            r: build(m, m, &|i, j| self.r[(i, j)] * inputs[i] * inputs[j]),
        }
    }

    /// R⁻¹M.
    fn per_effort(&self, m: &Mat) -> Option<Mat> {
        self.r.clone().lu().solve(m)
    }

    /// BR⁻¹Bᵀ.
    fn g(&self) -> Option<Mat> {
        Some(symmetric_part(&(&self.b * self.per_effort(&self.b.transpose())?)))
    }

    fn first_guess(&self, start: FirstGuess) -> Option<(Mat, Mat)> {
        let g = self.g()?;
        let p = match start {
            FirstGuess::Schur => stable_solution(&self.a, &g, &self.q)?,
            FirstGuess::Tempered => {
                let n = self.a.nrows();
                let (rate, reach) = (power_of_two(norm(&self.a)), power_of_two(norm(&g)));
                let q = identity(n) * rate;
                // The shift moves a barely stable mode that no input reaches clear of the axis.
                let a = &self.a - &q * 1e-7;
                let p = stable_solution(&a, &(g * (rate / reach)), &q)?;
                // An optimal gain still stabilises when raised, so raise it to the size that the
                // true weights call for. From below, the first Newton step would overshoot.
                p * (rate / reach).max((norm(&self.q) / reach).sqrt())
            }
        };
        Some((self.per_effort(&(self.b.transpose() * &p))?, p))
    }

    /// Kleinman's iteration, which is Newton's method, written as corrections to K and P.
    fn refine(&self, mut k: Mat, mut p: Mat, steps_left: &mut usize) -> Option<(Mat, Mat)> {
        let minus_b = -self.b.transpose();
        newton(steps_left, &mut || {
            let closed = Compensated::new(self.a.clone()).add_product(&minus_b, &k);
            let effort = Compensated::new(k.clone() * 0.0).add_product(&self.r, &k);
            let low = &p * &closed.low;
            let mut residual = Compensated::new(self.q.clone());
            residual.low = low.transpose() + low + k.transpose() * &effort.low;
            let residual = residual
                .add_product(&closed.high, &p)
                .add_product(&p, &closed.high)
                .add_product(&k, &effort.high);
            let dp = lyapunov(&closed.high, &symmetric_part(&residual.high))?;

            let gap = Compensated { high: -effort.high, low: -effort.low };
            let dk = self.per_effort(&gap.add_product(&self.b, &p).add_product(&self.b, &dp).high)?;
            k += &dk;
            p += &dp;

            let change = relative_size(&dk, &k).max(relative_size(&dp, &p));
            Some(Correction { change, cost_rises: dp.trace() > 0.0 })
        })?;
        Some((k, p))
    }

    /// Newton's method also converges to the solutions that do not stabilise.
    fn verified(&self, k: Mat, p: Mat) -> Option<Riccati> {
        let closed = spectrum(&(&self.a - &self.b * &k))?;
        let stable = closed.poles[0].re < 0.0;
        (stable && is_finite(&k) && is_finite(&p)).then_some(Riccati { k, p, poles: closed.poles })
    }
}

/// Where Newton's method starts.
#[derive(Clone, Copy)]
enum FirstGuess {
    /// At the Schur method's solution.
    Schur,
    /// At the optimum of a cost that suits the plant's own rates. Any stabilising gain will do, and
    /// this one is found even where extreme weights push eigenvalues of H on to the imaginary axis.
    Tempered,
}

#[cfg(test)]
mod tests;
