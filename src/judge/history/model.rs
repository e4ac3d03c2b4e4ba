//! One fitted history model: its prediction, its frequency response and its state-space form.

use super::basis::{Basis, Form};
use crate::judge::plant::Plant;
use crate::linalg::triangular::ComplexMat;
use crate::linalg::{Complex, Mat, build, zeros};

#[derive(Clone)]
pub(in crate::judge) struct Model {
    pub form: Form,
    /// A row for each of the basis's regressors, zero if the form leaves it out; a column for each signal.
    pub coefficients: Mat,
    /// The covariance of e.
    pub noise: Mat,
}

/// The model at one frequency: y = plant·u + noise·e.
pub(in crate::judge) struct Spectrum {
    pub plant: ComplexMat,
    pub noise: ComplexMat,
}

impl Model {
    /// D_j: the coefficients of the tap itself, where the regressors are differences of taps.
    fn tap(&self, basis: &Basis, tap: usize, signal: usize, channel: usize) -> f64 {
        let scaled = |tap: usize| match tap {
            0 => -self.coefficients[(basis.at(0, channel), signal)],
            _ if tap < self.form.depth => {
                basis.scale(tap, channel) * self.coefficients[(basis.at(tap, channel), signal)]
            }
            _ => 0.0,
        };
        scaled(tap + 1) - scaled(tap)
    }

    /// At `omega` radians in a step. `None` at a pole.
    pub fn at(&self, basis: &Basis, omega: f64) -> Option<Spectrum> {
        let (n, m, z) = (basis.signals, basis.inputs, Complex::cis(omega));
        let taps = basis.response(z);
        let filter = |signal: usize, channel: usize| -> Complex {
            (0..self.form.depth).map(|tap| taps[tap] * self.tap(basis, tap, signal, channel)).sum()
        };
        let late = Complex::cis(-omega * basis.late as f64);
        let driven = ComplexMat::from_fn(n, m, |i, j| {
            filter(i, n + j) + if self.form.late { filter(i, n + m + j) * late } else { 0.0.into() }
        });
        let noise = ComplexMat::from_fn(n, n, |i, j| (z - 1.0) * f64::from(i == j) - filter(i, j));
        let noise = noise.lu().try_inverse()?;
        Some(Spectrum { plant: &noise * driven, noise })
    }

    /// The signals' change in a step when every channel rests at `levels`, the signals and then the inputs.
    pub fn rate_at(&self, basis: &Basis, levels: &[f64]) -> Vec<f64> {
        let steady = self.steady(basis) * Mat::from_column_slice(levels.len(), 1, levels);
        (0..basis.signals).map(|i| self.coefficients[(0, i)] + steady[i]).collect()
    }

    /// How that change depends on the levels.
    pub fn steady(&self, basis: &Basis) -> Mat {
        let (n, m) = (basis.signals, basis.inputs);
        let level = |i: usize, channel: usize| self.coefficients[(basis.at(0, channel), i)];
        build(n, n + m, &|i, j| level(i, j) + if j >= n && self.form.late { level(i, j + m) } else { 0.0 })
    }

    /// In Horner's form, Δy = D₀w₀ + s₁, where s_j is D_j w₀ + s_{j+1} through lag j. The state is y,
    /// then each s_j, then the inputs that are under way.
    pub fn plant(&self, basis: &Basis) -> Plant {
        let (n, m, depth) = (basis.signals, basis.inputs, self.form.depth);
        let (queue, size) = (n * depth, n * depth + if self.form.late { m * basis.late } else { 0 });
        let (mut f, mut g) = (zeros(size, size), zeros(size, m));
        for (tap, i) in (0..depth).flat_map(|tap| (0..n).map(move |i| (tap, i))) {
            let (row, rate) = (tap * n + i, if tap == 0 { 1.0 } else { 1.0 / basis.lags[tap - 1] });
            f[(row, row)] = if tap == 0 { 1.0 } else { 1.0 - rate };
            if tap + 1 < depth {
                f[(row, row + n)] = rate;
            }
            (0..n).for_each(|j| f[(row, j)] += rate * self.tap(basis, tap, i, j));
            for j in 0..m {
                g[(row, j)] = rate * self.tap(basis, tap, i, n + j);
                if self.form.late {
                    f[(row, size - m + j)] = rate * self.tap(basis, tap, i, n + m + j);
                }
            }
        }
        for row in queue..size {
            if row < queue + m {
                g[(row, row - queue)] = 1.0;
            } else {
                f[(row, row - m)] = 1.0;
            }
        }
        let noise = build(size, size, &|i, j| if i < n && j < n { self.noise[(i, j)] } else { 0.0 });
        Plant { f, g, h: build(n, size, &|i, j| f64::from(i == j)), noise, sensor_noise: zeros(n, n) }
    }
}
