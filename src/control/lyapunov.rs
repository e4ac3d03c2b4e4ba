//! The Lyapunov equation, by the method of Bartels and Stewart.

use crate::numerics::linalg::balance::balance;
use crate::numerics::linalg::triangular::{Triangular, column, congruence, divide, inner, to_complex};
use crate::numerics::linalg::{Mat, build, is_finite, symmetric_part, zeros};

/// Solves AᵀP + PA + Q = 0 for a symmetric Q, in O(n³). A need not be stable.
///
/// `None` when two eigenvalues of A sum to zero, so that there is no unique solution, or on overflow.
pub(crate) fn lyapunov(a: &Mat, q: &Mat) -> Option<Mat> {
    let n = a.nrows();
    let balanced = balance(a)?;
    let (order, scale, noise) = (&balanced.order, &balanced.scale, balanced.noise());
    let q = build(n, n, &|i, j| q[(order[i], order[j])] * scale[i] * scale[j]);
    let Triangular { t, u } = Triangular::new(balanced.matrix)?;

    // TᴴX + XT = −UᴴQU, entry by entry. X is Hermitian, so its row i is its column i conjugated.
    let mut x = congruence(&to_complex(&q), &u);
    for j in 0..n {
        for i in 0..=j {
            let sum = t[(i, i)].conj() + t[(j, j)];
            if sum.re.abs() + sum.im.abs() <= noise {
                return None;
            }
            let known = inner(&column(&t, i)[..i], column(&x, j)) + inner(column(&x, i), &column(&t, j)[..j]);
            x[(i, j)] = divide(-x[(i, j)] - known, sum);
            if i == j {
                x[(i, i)].im = 0.0;
            }
            x[(j, i)] = x[(i, j)].conj();
        }
    }

    let x = congruence(&x, &u.adjoint());
    let mut p = zeros(n, n);
    for j in 0..n {
        for i in 0..n {
            p[(order[i], order[j])] = x[(i, j)].re / balanced.unit / scale[i] / scale[j];
        }
    }
    is_finite(&p).then(|| symmetric_part(&p))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::linalg::testing::{Draws, distance, rows};

    #[test]
    fn recovers_a_planted_solution_for_unstable_plants_in_any_units() {
        let mut draws = Draws::new(3);
        for n in [1, 2, 3, 5, 8, 30] {
            let (a, p) = (draws.normal(n, n), symmetric_part(&draws.normal(n, n)));
            let q = -(a.transpose() * &p + &p * &a);
            let units = draws.units(n, 10.0);
            let back = units.map(|x| if x == 0.0 { 0.0 } else { 1.0 / x });
            let found = lyapunov(&(&back * a * &units), &(&units * q * &units)).unwrap();
            assert!(distance(&(&back * found * &back), &p) < 1e-10, "{n} states");
        }
    }

    #[test]
    fn mirrored_eigenvalues_give_none() {
        let q = Mat::identity(2, 2);
        assert_eq!(lyapunov(&rows(&[&[0.0, 1.0], &[0.0, 0.0]]), &q), None);
        assert_eq!(lyapunov(&rows(&[&[0.0, 1.0], &[-2.0, 0.0]]), &q), None);
        assert_eq!(lyapunov(&rows(&[&[0.3, 1.0], &[2.0, -0.3]]), &q), None);
    }
}
