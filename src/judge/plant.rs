//! Sampled plants and control laws in state-space form, in the runs' units.

use crate::control::spectral_radius;
use crate::linalg::{Mat, blocks, build, form_after, identity, part, product, zeros};

/// A state of K: one of the logged signals, or its rate.
#[derive(Clone, Copy)]
pub(crate) struct State {
    pub signal: usize,
    pub is_rate: bool,
}

/// ξ⁺ = Fξ + Gu + w, and y = Hξ + v.
#[derive(Clone)]
pub(super) struct Plant {
    pub f: Mat,
    pub g: Mat,
    pub h: Mat,
    /// The covariances of w and v.
    pub noise: Mat,
    pub sensor_noise: Mat,
}

/// c⁺ = Ac + By, and u = Cc + Dy.
#[derive(Clone)]
pub(crate) struct Law {
    pub a: Mat,
    pub b: Mat,
    pub c: Mat,
    pub d: Mat,
}

/// [a 0; 0 d].
pub(super) fn diagonal_blocks(a: &Mat, d: &Mat) -> Mat {
    blocks(a, &zeros(a.nrows(), d.ncols()), &zeros(d.nrows(), a.ncols()), d)
}

/// (Eⁿ, Σ_{k<n} (Eᵏ)ᵀ M Eᵏ), by repeated squaring. Without an M, only the power.
pub(super) fn repeated(e: &Mat, m: Option<&Mat>, count: usize) -> (Mat, Option<Mat>) {
    if count <= 1 {
        return (e.clone(), m.cloned());
    }
    let (half, sum) = repeated(e, m, count / 2);
    let (power, sum) = (product(&half, &half), sum.map(|sum| form_after(&sum, &half) + sum));
    if count.is_multiple_of(2) {
        return (power, sum);
    }
    (product(e, &power), sum.zip(m).map(|(sum, m)| form_after(&sum, e) + m))
}

impl Plant {
    pub fn size(&self) -> usize {
        self.f.nrows()
    }

    /// One step of (ξ, u), with u held.
    pub fn holding(&self) -> Mat {
        let m = self.g.ncols();
        blocks(&self.f, &self.g, &zeros(m, self.size()), &identity(m))
    }

    /// As a controller sees it that acts once in `steps`.
    pub fn every(self, steps: usize) -> Self {
        if steps == 1 {
            return self;
        }
        let (n, (held, _)) = (self.size(), repeated(&self.holding(), None, steps));
        let (_, noise) = repeated(&self.f.transpose(), Some(&self.noise), steps);
        let (f, g) = (part(&held, 0..n, 0..n), part(&held, 0..n, n..held.ncols()));
        Self { f, g, noise: noise.unwrap_or(self.noise), ..self }
    }

    /// The closed loop's matrix, on (ξ, c).
    pub fn under(&self, law: &Law) -> Mat {
        let direct = product(&self.g, &product(&law.d, &self.h)) + &self.f;
        blocks(&direct, &product(&self.g, &law.c), &product(&law.b, &self.h), &law.a)
    }

    /// From the closed loop's state to (ξ, u).
    pub fn exposed(&self, law: &Law) -> Mat {
        blocks(&identity(self.size()), &zeros(self.size(), law.a.nrows()), &(&law.d * &self.h), &law.c)
    }

    pub fn is_stabilised_by(&self, law: &Law) -> bool {
        spectral_radius(&self.under(law)).is_some_and(|radius| radius < 1.0)
    }
}

impl Law {
    /// u = −Kx, where a rate is r_k = pole·r_{k−1} + (1 − pole)·(y_k − y_{k−1})/`period`, with the period
    /// in steps. Its state is what the next rate owes to the past.
    pub(super) fn of_gain(k: &Mat, states: &[State], signals: usize, pole: f64, period: f64) -> Self {
        let rates: Vec<_> = (0..states.len()).filter(|&i| states[i].is_rate).collect();
        let slope = (1.0 - pole) / period;
        let direct =
            |i: usize, j| f64::from(states[i].signal == j) * if states[i].is_rate { slope } else { 1.0 };
        Self {
            a: identity(rates.len()) * pole,
            b: build(rates.len(), signals, &|r, j| (pole - 1.0) * direct(rates[r], j)),
            c: build(k.nrows(), rates.len(), &|i, r| -k[(i, rates[r])]),
            d: -k * build(states.len(), signals, &direct),
        }
    }

    pub(super) fn times(&self, factor: f64) -> Self {
        Self { c: &self.c * factor, d: &self.d * factor, ..self.clone() }
    }
}
