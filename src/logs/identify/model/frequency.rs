//! The frequency response of a discrete-time system, at ω radians a sample:
//!
//! ```text
//! G(z) = C(zI − A)⁻¹B + D,    z = e^(iω).
//! ```
//!
//! A is balanced and reduced once to its complex Schur form UTUᴴ, so each frequency costs one back substitution.
//!
//! Source: Laub, "Efficient multivariable frequency response computations", 1981, which stops at the Hessenberg
//! form. The Schur form also gives the poles, which the frequency grid and the modal form need.

use std::f64::consts::PI;

use crate::numerics::linalg::balance::balance;
use crate::numerics::linalg::triangular::{ComplexMat, Triangular, adjoint_times, to_complex};
use crate::numerics::linalg::{Complex, Mat, build};

/// The grid's lowest frequency: low enough to stand for zero, where an integrator's response would be infinite.
const LOWEST: f64 = 1e-7;
/// Neighbouring frequencies differ by this share at most, which puts margins within 1%.
const SPACING: f64 = 0.08;

/// A transfer function C(zI − T)⁻¹B + D, with T upper triangular.
pub(crate) struct Transfer {
    t: ComplexMat,
    b: ComplexMat,
    c: ComplexMat,
    d: ComplexMat,
}

impl Transfer {
    pub fn new(a: &Mat, b: &Mat, c: &Mat, d: &Mat) -> Option<Self> {
        let (n, balanced) = (a.nrows(), balance(a)?);
        let (order, scale) = (&balanced.order, &balanced.scale);
        let b = to_complex(&build(n, b.ncols(), &|i, j| b[(order[i], j)] / scale[i]));
        let c = to_complex(&build(c.nrows(), n, &|i, j| c[(i, order[j])] * scale[j]));
        let Triangular { t, u } = Triangular::new(balanced.matrix)?;
        Some(Self {
            t: t * Complex::from(balanced.unit),
            b: adjoint_times(&u, &b),
            c: c * u,
            d: to_complex(d),
        })
    }

    /// G(e^(iω)).
    pub fn at(&self, omega: f64) -> ComplexMat {
        self.at_point(Complex::cis(omega))
    }

    /// G(z).
    pub fn at_point(&self, z: Complex) -> ComplexMat {
        let (n, mut x) = (self.t.nrows(), self.b.clone());
        for x in x.as_mut_slice().chunks_exact_mut(n.max(1)) {
            for k in (0..n).rev() {
                let solved = x[k] / (z - self.t[(k, k)]);
                x[k] = solved;
                x.iter_mut().zip(&self.t.as_slice()[k * n..][..k]).for_each(|(x, t)| *x += t * solved);
            }
        }
        &self.c * x + &self.d
    }

    /// The poles, V⁻¹B and CV, where V holds the eigenvectors of T. Repeated poles are taken to be 10⁻⁹ apart.
    pub(super) fn modal_form(&self) -> Option<(Vec<Complex>, ComplexMat, ComplexMat)> {
        let (t, n) = (&self.t, self.t.nrows());
        let mut vectors = ComplexMat::identity(n, n);
        for (j, i) in (0..n).flat_map(|j| (0..j).rev().map(move |i| (j, i))) {
            let gap = Some(t[(j, j)] - t[(i, i)]).filter(|gap| gap.norm() > 1e-9).unwrap_or(1e-9.into());
            vectors[(i, j)] = (i + 1..=j).map(|k| t[(i, k)] * vectors[(k, j)]).sum::<Complex>() / gap;
        }
        Some((t.diagonal().as_slice().to_vec(), vectors.solve_upper_triangular(&self.b)?, &self.c * vectors))
    }

    /// Frequencies up to π, spaced logarithmically, with more about each lightly damped pole. With n states a delay
    /// is at most n samples, so a spacing of at most 0.5/n follows its phase in steps of half a radian.
    pub fn grid(&self) -> Vec<f64> {
        let widest = 0.5 / self.t.nrows().max(6) as f64;
        let next = |&omega: &f64| {
            Some(omega + if omega < 1e-4 { 0.5 * omega } else { (SPACING * omega).min(widest) })
        };
        let mut grid: Vec<_> =
            std::iter::successors(Some(LOWEST), next).take_while(|&omega| omega < PI).collect();
        for pole in self.t.diagonal().iter().filter(|pole| pole.im > LOWEST) {
            let (angle, half_width) = (pole.arg(), (1.0 - pole.norm()).abs().max(1e-9));
            if half_width < SPACING * angle {
                let offsets = [0.25, 0.75, 1.5, 3.0, 8.0, 30.0].into_iter().flat_map(|by| [-by, by]);
                grid.extend(
                    offsets.map(|by| angle + by * half_width).filter(|omega| (LOWEST..PI).contains(omega)),
                );
            }
        }
        grid.sort_unstable_by(f64::total_cmp);
        grid.push(PI);
        grid
    }
}
