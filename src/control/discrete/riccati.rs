//! The discrete Riccati equation P = FᵀPF + Q − KᵀSK, with S = R + GᵀPG and K = S⁻¹(GᵀPF + Nᵀ).
//!
//! Structure-preserving doubling (Chu, Fan, Lin and Wang) gives a first gain. It never inverts F, which
//! delays make singular. As in continuous time, Newton's method corrects the gain, and an answer is
//! returned only if the corrections die out and the closed loop is stable.

use super::discrete_lyapunov;
use super::lyapunov::MAX_DOUBLINGS;
use crate::control::assumptions::{check_assumptions, evenly_reached_units, explain_failure};
use crate::control::cost::{Uncrossed, uncross};
use crate::control::hamiltonian::balanced_units;
use crate::control::newton::{Correction, newton, newton_budget, relative_size};
use crate::control::poles::{Time, sampled_poles};
use crate::control::riccati::Riccati;
use crate::error::{Error, Result};
use crate::numerics::linalg::compensated::Compensated;
use crate::numerics::linalg::{
    Mat, build, identity, is_finite, largest, norm, power_of_two, product, symmetric_part, transposed, zeros,
};

/// The error that doubling leaves is of the order of the square of its power of the closed loop.
const DOUBLED_ENOUGH: f64 = 1e-9;

/// Minimises Σ xᵀQx + 2xᵀNu + uᵀRu. The poles are those of F − GK, largest first.
///
/// The sizes must match, R must be positive definite and [Q N; Nᵀ R] semidefinite but for rounding.
/// It is an error that names the mode if (F, G) is not stabilisable or the cost hides a lasting mode.
pub(crate) fn discrete_riccati(f: &Mat, g: &Mat, q: &Mat, r: &Mat, n: &Mat) -> Result<Riccati> {
    let (q, r) = (symmetric_part(q), symmetric_part(r));
    let plain = uncross(f, g, &q, &r, n)
        .ok_or_else(|| Error::config("R", "The cost must be finite, and R positive definite."))?;
    check_assumptions(&plain.a, g, &plain.q, Time::Discrete)?;
    let problem = DiscreteProblem { f: f.clone(), g: g.clone(), q, r, n: n.clone() };
    problem.solve(&plain).ok_or_else(|| explain_failure(&plain.a, g, &plain.q, Time::Discrete))
}

/// GR⁻¹Gᵀ.
fn reach(g: &Mat, r: &Mat) -> Option<Mat> {
    Some(symmetric_part(&(g * r.clone().lu().solve(&transposed(g))?)))
}

/// P by doubling alone: after j doublings, it is the least cost of 2ʲ steps. It is neither refined nor
/// verified, and so is for a caller that scales the problem and tries the gain itself.
pub(crate) fn doubling(f: &Mat, g: &Mat, q: &Mat, r: &Mat, n: &Mat) -> Option<Mat> {
    let Uncrossed { a: mut power, q: mut p, .. } = uncross(f, g, q, r, n)?;
    let mut reach = reach(g, r)?;
    for _ in 0..MAX_DOUBLINGS {
        if !is_finite(&power) {
            break;
        }
        if largest(power.as_slice()) <= DOUBLED_ENOUGH {
            return Some(p);
        }
        let coupling = (identity(p.nrows()) + product(&reach, &p)).lu();
        let (closed, back) = (coupling.solve(&power)?, transposed(&power));
        reach = symmetric_part(&(product(&product(&power, &coupling.solve(&reach)?), &back) + &reach));
        p = symmetric_part(&(product(&product(&back, &p), &closed) + &p));
        power = product(&power, &closed);
    }
    None
}

struct DiscreteProblem {
    f: Mat,
    g: Mat,
    q: Mat,
    r: Mat,
    n: Mat,
}

/// A first gain, and what is known of its cost.
type Initialiser = fn(&DiscreteProblem) -> Option<(Mat, Mat)>;

impl DiscreteProblem {
    fn solve(&self, plain: &Uncrossed) -> Option<Riccati> {
        let (n, m) = self.g.shape();
        let inputs: Vec<f64> = (0..m).map(|i| 1.0 / power_of_two(self.r[(i, i)].sqrt())).collect();
        let evenly = self.in_units(&vec![1.0; n], &inputs);
        let balanced = balanced_units(&plain.a, &reach(&evenly.g, &evenly.r)?, &plain.q);
        let mut steps_left = newton_budget(n);
        let mut attempt = |start: Initialiser, states: &[f64]| {
            let scaled = self.in_units(states, &inputs);
            let (k, p) = start(&scaled)?;
            let (k, p) = scaled.refine(k, p, &mut steps_left)?;
            let poles = sampled_poles(&(&scaled.f - &scaled.g * &k))?;
            let k = build(m, n, &|i, j| k[(i, j)] * inputs[i] / states[j]);
            let p = build(n, n, &|i, j| p[(i, j)] / states[i] / states[j]);
            (poles[0].magnitude() < 1.0 && is_finite(&k) && is_finite(&p)).then_some(Riccati { k, p, poles })
        };
        attempt(Self::optimum, &balanced)
            .or_else(|| attempt(Self::tempered, &balanced))
            .or_else(|| attempt(Self::tempered, &evenly_reached_units(&self.f, &self.g)?))
    }

    /// The same problem in x/states and u/inputs.
    fn in_units(&self, states: &[f64], inputs: &[f64]) -> Self {
        let (n, m) = self.g.shape();
        Self {
            f: build(n, n, &|i, j| self.f[(i, j)] * (states[j] / states[i])),
            g: build(n, m, &|i, j| self.g[(i, j)] * inputs[j] / states[i]),
            q: build(n, n, &|i, j| self.q[(i, j)] * states[i] * states[j]),
            r: build(m, m, &|i, j| self.r[(i, j)] * inputs[i] * inputs[j]),
            n: build(n, m, &|i, j| self.n[(i, j)] * states[i] * inputs[j]),
        }
    }

    /// (R + GᵀPG)⁻¹M.
    fn per_effort(&self, p: &Mat, m: &Mat) -> Option<Mat> {
        (&self.r + transposed(&self.g) * p * &self.g).lu().solve(m)
    }

    fn optimum(&self) -> Option<(Mat, Mat)> {
        let p = doubling(&self.f, &self.g, &self.q, &self.r, &self.n)?;
        Some((self.per_effort(&p, &(transposed(&self.g) * &p * &self.f + transposed(&self.n)))?, p))
    }

    /// The optimum of a moderate cost. Any stabilising gain will do, and this one is found even where
    /// extreme weights make doubling's I + GR⁻¹GᵀP singular.
    fn tempered(&self) -> Option<(Mat, Mat)> {
        let (n, m) = self.g.shape();
        let r = identity(m) * power_of_two(norm(&self.g)).powi(2);
        let moderate = Self { f: self.f.clone(), g: self.g.clone(), q: identity(n), r, n: zeros(n, m) };
        Some((moderate.optimum()?.0, zeros(n, n)))
    }

    /// Hewer's iteration, which is Newton's method, written as corrections to K and P.
    fn refine(&self, mut k: Mat, mut p: Mat, steps_left: &mut usize) -> Option<(Mat, Mat)> {
        let (minus_g, minus_n) = (-transposed(&self.g), -transposed(&self.n));
        newton(steps_left, &mut || {
            let closed = Compensated::new(self.f.clone()).add_product(&minus_g, &k);
            let effort = Compensated::new(minus_n.clone()).add_product(&self.r, &k);
            let ahead = Compensated { high: &p * 0.0, low: &p * &closed.low }.add_product(&p, &closed.high);
            let low = transposed(&closed.high) * &ahead.low
                + transposed(&closed.low) * &ahead.high
                + transposed(&k) * &effort.low;
            let residual = Compensated::sum(&self.q, &-&p, low)
                .add_product(&closed.high, &ahead.high)
                .add_product(&k, &effort.high)
                .add_product(&minus_n, &k);
            let dp = discrete_lyapunov(&closed.high, &symmetric_part(&residual.high))?;
            p += &dp;

            let low = transposed(&self.g) * (&dp * &closed.high + &ahead.low) - effort.low;
            let gap = Compensated { high: -effort.high, low }.add_product(&self.g, &ahead.high);
            let dk = self.per_effort(&p, &gap.high)?;
            k += &dk;

            // A cross term can cancel the whole cost, and leave P nothing but rounding beside Q.
            let change = relative_size(&dk, &k).max(relative_size(&dp, &(&p + &self.q)));
            Some(Correction { change, cost_rises: dp.trace() > 0.0 })
        })?;
        Some((k, p))
    }
}
