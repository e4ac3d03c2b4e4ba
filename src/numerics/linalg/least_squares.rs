//! Least squares by Householder QR. Columns are scaled first, so that units decide nothing.
//!
//! nalgebra's QR solves only square systems, and its SVD drops or garbles an unknown whose column is small beside
//! the others. Its Cholesky does not pivot, and so refuses a singular matrix, such as the covariance of two
//! disturbances that move together.

use super::householder::clear_below;
use super::{Mat, add_multiple, build, dot, is_finite, length, zeros};

/// Scales each nonzero column to unit length, and returns the divisors.
pub(crate) fn scale_columns(a: &mut Mat) -> Vec<f64> {
    let mut scales = vec![1.0; a.ncols()];
    let height = a.nrows().max(1);
    for (column, scale) in a.as_mut_slice().chunks_exact_mut(height).zip(&mut scales) {
        let norm = length(column);
        if norm > 0.0 {
            *scale = norm;
            column.iter_mut().for_each(|entry| *entry /= norm);
        }
    }
    scales
}

/// A matrix with at most as many rows as columns that poses the same least-squares problems as `a`.
pub(crate) fn compress(mut a: Mat) -> Mat {
    let (height, width) = a.shape();
    if height <= width {
        return a;
    }
    let scales = scale_columns(&mut a);
    let mut scratch = Vec::new();
    for k in 0..width {
        clear_below(&mut a, k, k, &mut scratch);
    }
    build(width, width, &|i, j| a[(i, j)] * scales[j])
}

/// The X that minimises ‖AX − B‖, or `None` if A lacks full column rank to working precision.
pub(crate) fn least_squares(mut a: Mat, mut b: Mat) -> Option<Mat> {
    let (unknowns, sides) = (a.ncols(), b.ncols());
    if a.nrows() < unknowns || unknowns == 0 {
        return None;
    }
    let scales = scale_columns(&mut a);
    let mut scratch = Vec::new();
    for k in 0..unknowns {
        if let Some(reflector) = clear_below(&mut a, k, k, &mut scratch) {
            reflector.apply_left(&mut b, 0..sides);
        }
    }
    if !(0..unknowns).all(|i| a[(i, i)].abs() > f64::EPSILON) {
        return None;
    }
    for side in 0..sides {
        for j in (0..unknowns).rev() {
            b[(j, side)] /= a[(j, j)];
            for i in 0..j {
                b[(i, side)] -= a[(i, j)] * b[(j, side)];
            }
        }
    }
    Some(build(unknowns, sides, &|i, j| b[(i, j)] / scales[i])).filter(is_finite)
}

/// An orthonormal basis for the columns of `a`, and the columns that contributed to it. One that
/// lies within `tolerance` of the span of those before it is passed over.
pub(crate) fn orthonormal_basis(a: &Mat, tolerance: f64) -> (Mat, Vec<usize>) {
    let (mut scaled, height) = (a.clone(), a.nrows().max(1));
    scale_columns(&mut scaled);
    let (mut basis, mut kept) = (Vec::new(), Vec::new());
    for (j, v) in scaled.as_mut_slice().chunks_exact_mut(height).enumerate() {
        // Gram–Schmidt twice is orthogonal to working precision.
        for _ in 0..2 {
            for q in basis.chunks_exact(height) {
                let along = dot(q, v);
                add_multiple(v, q, -along);
            }
        }
        let norm = dot(v, v).sqrt();
        if norm > tolerance {
            basis.extend(v.iter().map(|entry| entry / norm));
            kept.push(j);
        }
    }
    (Mat::from_vec(a.nrows(), kept.len(), basis), kept)
}

/// L with LLᵀ = S for a positive semidefinite S, by Cholesky with pivoting, and the pivot rows.
/// It stops when no row has more than `tolerance` of its entry in `reference` left to explain.
pub(crate) fn psd_factor(s: &Mat, reference: &[f64], tolerance: f64) -> (Mat, Vec<usize>) {
    let n = s.nrows();
    let mut rest = s.clone();
    let mut l = zeros(n, n);
    let mut pivots = Vec::new();
    loop {
        let share = |i: usize| rest[(i, i)] / reference[i];
        let open = (0..n).filter(|i| !pivots.contains(i) && reference[*i] > 0.0);
        // Shares within a factor of two tie, so that rounding does not choose the order.
        let best = open
            .filter(|&i| share(i) > tolerance)
            .reduce(|a, b| if share(b) > 2.0 * share(a) { b } else { a });
        let Some(pivot) = best else { break };
        let column = rest.column(pivot) / rest[(pivot, pivot)].sqrt();
        for (rest, value) in rest.as_mut_slice().chunks_exact_mut(n).zip(&column) {
            add_multiple(rest, column.as_slice(), -value);
        }
        l.set_column(pivots.len(), &column);
        pivots.push(pivot);
    }
    (build(n, pivots.len(), &|i, j| l[(i, j)]), pivots)
}

/// W with W·gram·Wᵀ = I. It has a row for each direction with more than `tolerance` of the variance.
pub(crate) fn whitener(gram: &Mat, tolerance: f64) -> Mat {
    let (l, pivots) = psd_factor(gram, gram.diagonal().as_slice(), tolerance);
    let rank = pivots.len();
    // The inverse of L's pivot rows, which are a lower triangle.
    let mut w = zeros(rank, gram.nrows());
    for (first, &column) in pivots.iter().enumerate() {
        for i in first..rank {
            let known: f64 = (first..i).map(|j| l[(pivots[i], j)] * w[(j, column)]).sum();
            w[(i, column)] = (f64::from(i == first) - known) / l[(pivots[i], i)];
        }
    }
    w
}

#[cfg(test)]
mod tests {
    use super::*;

    fn vandermonde() -> Mat {
        Mat::from_fn(30, 4, |i, j| (i as f64 / 10.0).powi(j as i32) * 1e60f64.powi(j as i32))
    }

    #[test]
    fn solves_whatever_the_units() {
        let x = Mat::from_fn(4, 1, |i, _| 1e-60f64.powi(i as i32));
        let found = least_squares(vandermonde(), vandermonde() * &x).unwrap();
        assert!((0..4).all(|i| (found[i] / x[i] - 1.0).abs() < 1e-11));

        let library = vandermonde().svd(true, true).solve(&(vandermonde() * &x), 0.0).unwrap();
        assert!(!(0..4).all(|i| (library[i] / x[i] - 1.0).abs() < 0.1));
    }

    #[test]
    fn refuses_a_dependent_column() {
        let mut a = vandermonde();
        a.column_mut(2).fill(0.0);
        assert_eq!(orthonormal_basis(&a, 1e-12).1, [0, 1, 3]);
        assert!(least_squares(a, Mat::zeros(30, 1)).is_none());
    }

    #[test]
    fn factors_a_singular_matrix_that_nalgebra_refuses() {
        let together = Mat::from_row_slice(3, 3, &[4.0, 2.0, 0.0, 2.0, 1.0, 0.0, 0.0, 0.0, 9.0]);
        let (l, pivots) = psd_factor(&together, together.diagonal().as_slice(), 1e-14);
        assert_eq!((&l * l.transpose(), pivots), (together.clone(), vec![0, 2]));
        assert!(together.cholesky().is_none());
    }

    #[test]
    fn whitens_a_singular_gram_matrix() {
        let a = Mat::from_row_slice(3, 2, &[1.0, 2.0, 3e6, 1e6, 2.0, 4.0]);
        let gram = &a * a.transpose();
        let w = whitener(&gram, 1e-12);
        assert!((&w * gram * w.transpose() - Mat::identity(2, 2)).norm() < 1e-12);
    }
}
