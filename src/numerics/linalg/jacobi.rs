//! Singular values and symmetric eigenvalues by Jacobi rotations, which keep the small ones accurate.
//!
//! nalgebra's routines reduce the matrix to a bidiagonal or tridiagonal one first, so each value is good only
//! to rounding in the largest. Where states have very different units, the least is then wrong in every digit.
//! Jacobi's method keeps it (Demmel and Veselić, 1992).

use super::householder::clear_below;
use super::{Mat, build, dot, identity, is_finite, largest, length, power_of_two, symmetric_part};

/// Convergence is quadratic; ten sweeps are usual.
const MAX_SWEEPS: usize = 60;

/// With the largest entry near 1, a product below this is treated as zero.
const NEGLIGIBLE: f64 = 1e-290;

/// The min(rows, columns) singular values, largest first; `None` if `m` or one of them is not finite.
pub(crate) fn singular_values(m: &Mat) -> Option<Vec<f64>> {
    if !is_finite(m) {
        return None;
    }
    let unit = power_of_two(largest(m.as_slice()));
    let mut tall = if m.nrows() < m.ncols() { m.transpose() } else { m.clone() };
    tall /= unit;
    let n = tall.ncols();
    let mut scratch = Vec::new();
    for k in 0..n {
        // Longest column first: R is then graded, and the rotations below converge in a few sweeps.
        let height = tall.nrows();
        let rest = |j: usize| &tall.as_slice()[j * height..][k..height];
        let squares = (k..n).map(|j| (dot(rest(j), rest(j)), j));
        let (_, longest) = squares.fold((0.0, k), |best, next| if next.0 > best.0 { next } else { best });
        tall.swap_columns(k, longest);
        clear_below(&mut tall, k, k, &mut scratch);
    }

    // Hestenes: rotate pairs of columns of Rᵀ until all are orthogonal.
    let mut w = build(n, n, &|i, j| tall[(j, i)]);
    let tolerance = f64::EPSILON * n as f64;
    sweep_pairs(n, &mut |i, j| {
        let (x, y) = column_pair(&mut w, i, j);
        let rotation = diagonalise(dot(x, x), dot(x, y), dot(y, y), tolerance);
        rotation.map(|rotation| rotate(x, y, rotation)).is_some()
    })?;
    let values: Vec<f64> = (0..n).map(|j| unit * length(&w.as_slice()[j * n..][..n])).collect();
    let sorted = ascending(&values)?;
    Some(sorted.iter().rev().map(|&j| values[j]).collect())
}

/// The eigenvalues of a symmetric matrix in ascending order, and its eigenvectors as columns.
pub(crate) fn symmetric_eigen(m: &Mat) -> Option<(Vec<f64>, Mat)> {
    if !is_finite(m) {
        return None;
    }
    let n = m.nrows();
    let unit = power_of_two(largest(m.as_slice()));
    let mut m = symmetric_part(m) / unit;
    let mut vectors = identity(n);
    sweep_pairs(n, &mut |i, j| {
        let (a, b, d) = (m[(i, i)], m[(i, j)], m[(j, j)]);
        let Some((c, s)) = diagonalise(a, b, d, f64::EPSILON) else {
            return false;
        };
        for matrix in [&mut m, &mut vectors] {
            let (x, y) = column_pair(matrix, i, j);
            rotate(x, y, (c, s));
        }
        (m[(i, i)], m[(j, j)]) = (a - b * s / c, d + b * s / c);
        (m[(i, j)], m[(j, i)]) = (0.0, 0.0);
        for k in 0..n {
            (m[(i, k)], m[(j, k)]) = (m[(k, i)], m[(k, j)]);
        }
        true
    })?;
    let values: Vec<f64> = (0..n).map(|j| unit * m[(j, j)]).collect();
    let sorted = ascending(&values)?;
    let vectors = build(n, n, &|i, j| vectors[(i, sorted[j])]);
    Some((sorted.iter().map(|&j| values[j]).collect(), vectors))
}

/// Visits every pair i < j, again and again, until a whole sweep changes nothing.
fn sweep_pairs(n: usize, visit: &mut dyn FnMut(usize, usize) -> bool) -> Option<()> {
    for _ in 0..MAX_SWEEPS {
        let mut changed = false;
        for i in 0..n {
            for j in i + 1..n {
                changed |= visit(i, j);
            }
        }
        if !changed {
            return Some(());
        }
    }
    None
}

/// The cosine and sine that diagonalise [a b; b d], or `None` if it is as good as diagonal.
fn diagonalise(a: f64, b: f64, d: f64, tolerance: f64) -> Option<(f64, f64)> {
    if b * b <= (tolerance * tolerance * (a * d).abs()).max(NEGLIGIBLE) {
        return None;
    }
    let half_gap = 0.5 * (d - a);
    let tangent = b / (half_gap + (half_gap * half_gap + b * b).sqrt().copysign(half_gap));
    let cosine = 1.0 / (1.0 + tangent * tangent).sqrt();
    Some((cosine, cosine * tangent))
}

fn column_pair(m: &mut Mat, i: usize, j: usize) -> (&mut [f64], &mut [f64]) {
    let height = m.nrows();
    let (before, after) = m.as_mut_slice().split_at_mut(j * height);
    (&mut before[i * height..][..height], &mut after[..height])
}

fn rotate(x: &mut [f64], y: &mut [f64], (c, s): (f64, f64)) {
    for (x, y) in x.iter_mut().zip(y) {
        (*x, *y) = (c * *x - s * *y, s * *x + c * *y);
    }
}

/// The positions of the values from least to greatest; `None` if one has overflowed.
fn ascending(values: &[f64]) -> Option<Vec<usize>> {
    let order = super::sorted(0..values.len(), |&i, &j| values[i] <= values[j]);
    values.iter().all(|value| value.is_finite()).then_some(order)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::linalg::testing::{Draws, distance};

    #[test]
    fn singular_values_are_right_down_to_rank_deficiency() {
        let planted = [1.0, 1.0, 1e-3, 1e-8, 1e-12, 0.0];
        let mut draws = Draws::new(4);
        for size in [1e-200, 1.0, 1e200] {
            let diagonal = Mat::from_fn(40, 6, |i, j| if i == j { size * planted[j] } else { 0.0 });
            let tall = draws.rotation(40) * diagonal * draws.rotation(6);
            for m in [tall.transpose(), tall] {
                let found = singular_values(&m).unwrap();
                assert_eq!(found.len(), 6);
                assert!(found.iter().zip(planted).all(|(x, y)| (x / size - y).abs() < 4e-15), "{found:?}");
            }
        }
    }

    #[test]
    fn eigenvectors_are_orthonormal_and_rebuild_the_matrix() {
        let mut draws = Draws::new(5);
        for n in [1, 2, 3, 7, 25] {
            let m = symmetric_part(&draws.normal(n, n));
            let (values, vectors) = symmetric_eigen(&m).unwrap();
            assert!(values.is_sorted());
            let rebuilt = &vectors * Mat::from_diagonal(&values.into()) * vectors.transpose();
            assert!(distance(&rebuilt, &m) < 1e-13);
            assert!(distance(&(vectors.transpose() * vectors), &Mat::identity(n, n)) < 1e-13);
        }
    }

    /// The relative error in the product of the values, which a wrong small one spoils.
    fn product_error(values: &[f64], determinant: f64) -> f64 {
        (values.iter().product::<f64>() / determinant - 1.0).abs()
    }

    #[test]
    fn small_values_survive_units_that_lose_them_in_nalgebra() {
        let mut draws = Draws::new(6);
        let mut lost = [0, 0];
        for _ in 0..20 {
            let (root, units) = (draws.rotation(6) + identity(6) * 2.0, draws.units(6, 12.0));
            let determinant = root.determinant().abs() * units.diagonal().product();
            let root = root * units;
            assert!(product_error(&singular_values(&root).unwrap(), determinant) < 1e-12);
            lost[0] += usize::from(product_error(root.singular_values().as_slice(), determinant) > 0.1);

            let (square, determinant) = (root.transpose() * &root, determinant * determinant);
            assert!(product_error(&symmetric_eigen(&square).unwrap().0, determinant) < 1e-12);
            lost[1] +=
                usize::from(product_error(square.symmetric_eigenvalues().as_slice(), determinant) > 0.1);
        }
        assert!(lost.iter().all(|&count| count >= 5), "nalgebra lost {lost:?} of 20");
    }

    #[test]
    fn zero_empty_and_infinite_matrices() {
        assert_eq!(singular_values(&Mat::zeros(3, 2)), Some(vec![0.0; 2]));
        assert_eq!(singular_values(&Mat::zeros(0, 2)), Some(vec![]));
        for bad in [f64::NAN, f64::INFINITY, f64::MAX] {
            assert_eq!(singular_values(&Mat::from_element(2, 2, bad)), None);
            assert_eq!(symmetric_eigen(&Mat::from_element(2, 2, bad)), None);
        }
    }
}
