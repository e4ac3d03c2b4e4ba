//! The multiloop disk margin: every input's gain and phase may change at once, each in its own way.
//!
//! With the sensitivity S = (I + L)⁻¹ at the inputs, and μ the structured singular value for a diagonal complex change,
//!
//! ```text
//! α = 1/max_ω μ(M),    M = S − I/2,    ρ(M) ≤ μ(M) ≤ min_D σ̄(DMD⁻¹),
//! ```
//!
//! where D is diagonal and positive. The upper bound is used. It equals μ for up to three inputs, and never overstates α.
//! D starts from Osborne's balancing, and then descends along ∂σ̄/∂(ln d_i) = σ̄·(|u_i|² − |v_i|²), where u and v are the
//! leading singular vectors.
//!
//! Sources: Seiler, Packard and Gahinet, "An introduction to disk margins", 2020; Packard and Doyle, "The complex
//! structured singular value", 1993.

use crate::numerics::linalg::triangular::{ComplexMat, adjoint_times};
use crate::numerics::linalg::{Complex, build, symmetric_eigen};

const BALANCING_SWEEPS: usize = 8;
const DESCENT_STEPS: usize = 30;

/// α, for the loop with these `responses` L. `same_on_all` is the margin for one change on all inputs, which bounds it.
pub(super) fn multiloop_disk(responses: &[ComplexMat], same_on_all: f64) -> Option<f64> {
    let balanced_at = |l: &ComplexMat| {
        let identity = ComplexMat::identity(l.nrows(), l.nrows());
        Some(balanced((&identity + l).lu().try_inverse()? - identity * Complex::from(0.5)))
    };
    let mut matrices = responses.iter().map(balanced_at).collect::<Option<Vec<_>>>()?;
    // The largest first, so that most of the others are under the peak at a glance.
    matrices.sort_by(|a, b| b.norm_squared().total_cmp(&a.norm_squared()));
    let peak =
        matrices.into_iter().try_fold(1.0 / same_on_all, |peak, m| Some(peak.max(scaled_norm(m, peak)?)))?;
    Some(1.0 / peak)
}

/// DMD⁻¹ with D_ii = e^(exponent i).
fn scaled(m: &ComplexMat, exponents: &[f64]) -> ComplexMat {
    m.map_with_location(|i, j, entry| entry * (exponents[i] - exponents[j]).exp())
}

/// Off the diagonal, each row gets the norm of its column.
fn balanced(mut m: ComplexMat) -> ComplexMat {
    for i in (0..m.nrows()).cycle().take(BALANCING_SWEEPS * m.nrows()) {
        let others = || (0..m.nrows()).filter(|&j| j != i);
        let [row, column] = [
            others().map(|j| m[(i, j)].norm_sqr()).sum::<f64>(),
            others().map(|j| m[(j, i)].norm_sqr()).sum(),
        ];
        // The floor bounds the scaling where the coupling runs only one way.
        let factor = ((column + 1e-12) / (row + 1e-12)).powf(0.25);
        m.row_mut(i).scale_mut(factor);
        m.column_mut(i).unscale_mut(factor);
    }
    m
}

/// The least σ̄(DMD⁻¹) that is found, or any bound on it that is under `enough`.
fn scaled_norm(mut m: ComplexMat, enough: f64) -> Option<f64> {
    let magnitudes = m.map(|entry| entry.norm());
    let bound = (magnitudes.row_sum().max() * magnitudes.column_sum().max()).sqrt();
    if bound <= enough {
        return Some(bound);
    }
    let ((mut norm, mut gradient), mut length) = (norm_and_gradient(&m)?, 1.0);
    for _ in 0..DESCENT_STEPS {
        if norm <= enough {
            break;
        }
        let trial = scaled(&m, &gradient.iter().map(|slope| -length * slope).collect::<Vec<_>>());
        match norm_and_gradient(&trial)? {
            (smaller, new_gradient) if smaller < norm => {
                (m, norm, gradient, length) = (trial, smaller, new_gradient, 1.5 * length)
            }
            _ => length /= 3.0,
        }
    }
    Some(norm)
}

/// σ̄, and the gradient of ln σ̄. The real matrix [Re −Im; Im Re] of MᴴM has its eigenvalues, each twice.
fn norm_and_gradient(m: &ComplexMat) -> Option<(f64, Vec<f64>)> {
    let (n, gram) = (m.nrows(), adjoint_times(m, m));
    let real = build(2 * n, 2 * n, &|i, j| {
        let entry = gram[(i % n, j % n)];
        [[entry.re, -entry.im], [entry.im, entry.re]][i / n][j / n]
    });
    let (squares, vectors) = symmetric_eigen(&real)?;
    let top = 2 * n - 1;
    let v = ComplexMat::from_fn(n, 1, |i, _| Complex::new(vectors[(i, top)], vectors[(n + i, top)]));
    let image = m * &v;
    Some((
        squares[top].sqrt(),
        (0..n).map(|i| image[i].norm_sqr() / squares[top] - v[i].norm_sqr()).collect(),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::linalg::testing::Draws;

    /// The spinning satellite of Seiler, Packard and Gahinet: each loop alone has an infinite gain margin, and their
    /// multiloop disk margin is 0.0997.
    #[test]
    fn the_spinning_satellite_has_its_published_margin() {
        let response = |k: i32| {
            let s = Complex::new(0.0, 10f64.powf((f64::from(k) + 0.5) / 100.0));
            let entries = [s - 100.0, 10.0 * (s + 1.0), -10.0 * (s + 1.0), s - 100.0];
            ComplexMat::from_row_slice(2, 2, &entries) / (s * s + 100.0)
        };
        let disk = multiloop_disk(&(-300..300).map(response).collect::<Vec<_>>(), 2.0).unwrap();
        assert!((disk - 0.0997).abs() < 2e-4, "{disk}");
    }

    /// μ is the largest spectral radius of M times a diagonal of phases. For two inputs one phase is enough.
    #[test]
    fn the_bound_is_tight_for_two_inputs_in_any_units() {
        for seed in 0..50 {
            let parts = Draws::new(seed).normal(4, 2);
            let m =
                ComplexMat::from_fn(2, 2, |i, j| Complex::new(parts[(2 * i + j, 0)], parts[(2 * i + j, 1)]));
            let radius = |k: u32| {
                let phase = Complex::cis(f64::from(k) / 100.0);
                let (half_trace, determinant) =
                    ((m[0] + m[3] * phase) / 2.0, (m[0] * m[3] - m[1] * m[2]) * phase);
                let root = (half_trace * half_trace - determinant).sqrt();
                (half_trace + root).norm().max((half_trace - root).norm())
            };
            let exact = (0..629).map(radius).fold(0.0, f64::max);
            let bound = scaled_norm(balanced(scaled(&m, &[0.0, 7.0])), 0.0).unwrap();
            assert!((1.0 - 1e-9..1.001).contains(&(bound / exact)), "seed {seed}: {bound} for {exact}");
        }
    }
}
