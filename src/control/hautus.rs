//! The Hautus test: how near [A − λI; C] is to losing rank.

use crate::numerics::linalg::Complex;
use crate::numerics::linalg::triangular::{ComplexMat, Rotation, ZERO, column, divide, inner};

/// [T − zI; C] in Schur coordinates, where its least singular value costs O(n²) for each output.
pub(super) struct Hautus<'a> {
    pub t: &'a ComplexMat,
    pub outputs: ComplexMat,
}

impl Hautus<'_> {
    /// Follows the least singular value downhill by Newton's method, since a computed eigenvalue
    /// may be too far from the true one for the rank to drop. Returns it, where, and its vector.
    pub fn faintest_near(&self, mut z: Complex) -> (f64, Complex, Vec<Complex>) {
        let (mut least, mut vector) = self.least_singular(z);
        for _ in 0..40 {
            if least > 0.1 {
                break;
            }
            let along = |j: usize| inner(&vector, column(self.t, j)) * vector[j];
            let slope = (0..vector.len()).map(along).sum::<Complex>() - z;
            let next = z + divide(Complex::from(least * least), slope.conj());
            let (value, next_vector) = self.least_singular(next);
            if value.is_nan() || value >= 0.5 * least {
                break;
            }
            (least, z, vector) = (value, next, next_vector);
        }
        (least, z, vector)
    }

    fn least_singular(&self, z: Complex) -> (f64, Vec<Complex>) {
        let n = self.t.nrows();
        let mut r = self.t.clone();
        (0..n).for_each(|k| r[(k, k)] -= z);
        for i in 0..self.outputs.nrows() {
            let mut row: Vec<Complex> = (0..n).map(|j| self.outputs[(i, j)]).collect();
            for k in 0..n {
                if row[k] != ZERO {
                    let rotation = Rotation::onto_first(r[(k, k)], row[k]);
                    (k..n).for_each(|j| (r[(k, j)], row[j]) = rotation.apply(r[(k, j)], row[j]));
                }
            }
        }
        for k in 0..n {
            if r[(k, k)].norm() < 1e-20 {
                r[(k, k)] = Complex::from(1e-20);
            }
        }

        // Inverse iteration on RᴴR, from a vector with no pattern to be orthogonal to.
        let mut v: Vec<Complex> = (0..n).map(|k| Complex::new(1.0, (k as f64 + 0.5).sqrt())).collect();
        let mut least = 0.0;
        for _ in 0..2 {
            for k in 0..n {
                v[k] = (v[k] - inner(&column(&r, k)[..k], &v)) / r[(k, k)].conj();
            }
            normalise(&mut v);
            for k in (0..n).rev() {
                let solved = v[k] / r[(k, k)];
                v[k] = solved;
                v.iter_mut().zip(&column(&r, k)[..k]).for_each(|(v, r)| *v -= r * solved);
            }
            least = 1.0 / normalise(&mut v);
        }
        (least, v)
    }
}

/// Scales to unit length, and returns the length.
fn normalise(v: &mut [Complex]) -> f64 {
    let length = v.iter().fold(0.0, |sum: f64, z| sum.hypot(z.norm()));
    v.iter_mut().for_each(|z| *z /= length);
    length
}
