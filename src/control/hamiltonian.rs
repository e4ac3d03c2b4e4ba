//! Laub's Schur method: if [U₁; U₂] spans the stable subspace of H = [A −G; −Q −Aᵀ], with
//! G = BR⁻¹Bᵀ, then P = U₂U₁⁻¹ solves the Riccati equation.

use crate::numerics::linalg::balance::MAX_SWEEPS;
use crate::numerics::linalg::triangular::Triangular;
use crate::numerics::linalg::{
    Mat, blocks, build, is_finite, largest, power_of_two, symmetric_part, transposed,
};

pub(super) fn stable_solution(a: &Mat, g: &Mat, q: &Mat) -> Option<Mat> {
    let n = a.nrows();
    let mut h = blocks(a, &-g, &-q, &-transposed(a));
    if !is_finite(&h) {
        return None;
    }
    h /= power_of_two(largest(h.as_slice()));
    let mut form = Triangular::new(h)?;
    if form.stable_first() != n {
        return None;
    }
    // U₁ᵀP = U₂ᵀ, as a real system of twice the size.
    let u = &form.u;
    let system = build(2 * n, 2 * n, &|i, j| {
        let entry = u[(j % n, i % n)];
        match (i < n, j < n) {
            (true, false) => -entry.im,
            (false, true) => entry.im,
            _ => entry.re,
        }
    });
    let right = build(2 * n, n, &|i, j| {
        let entry = u[(n + j, i % n)];
        if i < n { entry.re } else { entry.im }
    });
    let solution = system.lu().solve(&right)?;
    let p = symmetric_part(&build(n, n, &|i, j| solution[(i, j)]));
    is_finite(&p).then_some(p)
}

/// Units for the states, as powers of two, that balance H and keep it Hamiltonian (after Benner).
pub(super) fn balanced_units(a: &Mat, g: &Mat, q: &Mat) -> Vec<f64> {
    let n = a.nrows();
    let mut units = vec![1.0; n];
    for _ in 0..MAX_SWEEPS {
        let mut settled = true;
        for i in 0..n {
            // The entries of H that grow and shrink with this unit, and with its square.
            let (mut grows, mut shrinks) = (0.0, 0.0);
            for k in (0..n).filter(|&k| k != i) {
                grows += a[(k, i)].abs() / units[k] + q[(k, i)].abs() * units[k];
                shrinks += a[(i, k)].abs() * units[k] + g[(i, k)].abs() / units[k];
            }
            let weight = |unit: f64| {
                2.0 * (a[(i, i)].abs() + grows * unit + shrinks / unit)
                    + q[(i, i)] * unit * unit
                    + g[(i, i)] / unit / unit
            };
            // With nothing on one side, the weight would fall for ever.
            let is_free = grows + q[(i, i)] == 0.0 || shrinks + g[(i, i)] == 0.0;
            if is_free && a[(i, i)] == 0.0 {
                continue;
            }
            for step in [2.0, 0.5] {
                while weight(units[i] * step) < 0.95 * weight(units[i]) {
                    units[i] *= step;
                    settled = false;
                }
            }
        }
        if settled {
            break;
        }
    }
    units
}
