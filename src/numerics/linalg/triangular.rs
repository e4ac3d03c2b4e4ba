//! The complex Schur form A = UTUᴴ. With T triangular, solving and reordering need no 2×2 cases.

use super::{Complex, Mat, identity, schur};

pub(crate) type ComplexMat = nalgebra::DMatrix<Complex>;

pub(crate) const ZERO: Complex = Complex::new(0.0, 0.0);

pub(crate) struct Triangular {
    pub t: ComplexMat,
    pub u: ComplexMat,
}

impl Triangular {
    /// The largest entry of `a` must be near 1.
    pub fn new(mut a: Mat) -> Option<Self> {
        let n = a.nrows();
        let mut u = identity(n);
        schur::reduce(&mut a, Some(&mut u))?;
        let mut form = Self { t: to_complex(&a), u: to_complex(&u) };
        let values = schur::eigenvalues(&a);
        for k in (1..n).filter(|&k| a[(k, k - 1)] != 0.0) {
            // Either row of the block gives its eigenvector; the longer result is the more accurate.
            let upper = [form.t[(k - 1, k)], values[k - 1] - a[(k - 1, k - 1)]];
            let lower = [values[k - 1] - a[(k, k)], form.t[(k, k - 1)]];
            let size = |[x, y]: [Complex; 2]| x.norm() + y.norm();
            let vector = if size(upper) > size(lower) { upper } else { lower };
            form.turn(k - 1, vector, [values[k - 1], values[k]]);
        }
        Some(form)
    }

    /// Moves the eigenvalues of the open left half-plane to the front, and counts them.
    pub fn stable_first(&mut self) -> usize {
        let mut count = 0;
        for found in 0..self.t.nrows() {
            if self.t[(found, found)].re < 0.0 {
                for k in (count..found).rev() {
                    let (first, second) = (self.t[(k, k)], self.t[(k + 1, k + 1)]);
                    self.turn(k, [self.t[(k, k + 1)], second - first], [second, first]);
                }
                count += 1;
            }
        }
        count
    }

    /// Makes an eigenvector of the 2×2 block at (k, k) its first axis, which leaves `diagonal`.
    fn turn(&mut self, k: usize, [x, y]: [Complex; 2], diagonal: [Complex; 2]) {
        let n = self.t.nrows();
        let rotation = Rotation::onto_first(x, y);
        let inverse = Rotation { c: rotation.c.conj(), s: rotation.s.conj() };
        for j in k..n {
            (self.t[(k, j)], self.t[(k + 1, j)]) = rotation.apply(self.t[(k, j)], self.t[(k + 1, j)]);
        }
        for (m, rows) in [(&mut self.t, k + 2), (&mut self.u, n)] {
            for i in 0..rows {
                (m[(i, k)], m[(i, k + 1)]) = inverse.apply(m[(i, k)], m[(i, k + 1)]);
            }
        }
        self.t[(k + 1, k)] = ZERO;
        [self.t[(k, k)], self.t[(k + 1, k + 1)]] = diagonal;
    }
}

/// A plane rotation.
pub(crate) struct Rotation {
    c: Complex,
    s: Complex,
}

impl Rotation {
    /// The rotation that zeroes `y`; the two must not both be zero.
    pub fn onto_first(x: Complex, y: Complex) -> Self {
        let length = x.norm().hypot(y.norm());
        Self { c: x / length, s: y / length }
    }

    pub fn apply(&self, x: Complex, y: Complex) -> (Complex, Complex) {
        (self.c.conj() * x + self.s.conj() * y, self.c * y - self.s * x)
    }
}

/// x/y, also where |y|² would underflow.
pub(crate) fn divide(x: Complex, y: Complex) -> Complex {
    let size = y.re.abs() + y.im.abs();
    (x / size) / (y / size)
}

pub(crate) fn to_complex(m: &Mat) -> ComplexMat {
    m.map(Complex::from)
}

/// Σ conj(x)·y.
pub(crate) fn inner(x: &[Complex], y: &[Complex]) -> Complex {
    x.iter().zip(y).map(|(x, y)| x.conj() * y).sum()
}

pub(crate) fn column(m: &ComplexMat, j: usize) -> &[Complex] {
    &m.as_slice()[j * m.nrows()..][..m.nrows()]
}

/// XᴴY.
pub(crate) fn adjoint_times(x: &ComplexMat, y: &ComplexMat) -> ComplexMat {
    ComplexMat::from_fn(x.ncols(), y.ncols(), |i, j| inner(column(x, i), column(y, j)))
}

/// UᴴMU, for a Hermitian M.
pub(crate) fn congruence(m: &ComplexMat, u: &ComplexMat) -> ComplexMat {
    adjoint_times(u, &adjoint_times(m, u))
}
