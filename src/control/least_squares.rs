//! Least squares by Householder QR. Columns are scaled first, so that units decide nothing.

use super::Mat;

/// Scales each nonzero column to unit length, and returns the divisors.
pub(crate) fn scale_columns(a: &mut Mat) -> Vec<f64> {
    let scale = |mut column: nalgebra::DVectorViewMut<f64>| {
        // Two stages, as the squares of the entries may overflow.
        let peak = column.amax();
        if peak == 0.0 {
            return 1.0;
        }
        column /= peak;
        let norm = column.norm();
        column /= norm;
        peak * norm
    };
    a.column_iter_mut().map(scale).collect()
}

/// A matrix with at most as many rows as columns that poses the same least-squares problems as `a`.
pub(crate) fn compress(mut a: Mat) -> Mat {
    if a.nrows() <= a.ncols() {
        return a;
    }
    let scales = scale_columns(&mut a);
    let mut r = a.qr().unpack_r();
    for (mut column, scale) in r.column_iter_mut().zip(scales) {
        column *= scale;
    }
    r
}

/// The X that minimises ‖AX − B‖, or `None` if A lacks full column rank to working precision.
pub(crate) fn least_squares(mut a: Mat, mut b: Mat) -> Option<Mat> {
    let unknowns = a.ncols();
    if a.nrows() < unknowns || unknowns == 0 {
        return None;
    }
    let scales = scale_columns(&mut a);
    let qr = a.qr();
    qr.q_tr_mul(&mut b);
    let r = qr.unpack_r();
    if !(0..unknowns).all(|i| r[(i, i)].abs() > f64::EPSILON) {
        return None;
    }
    let mut x = b.rows(0, unknowns).into_owned();
    r.solve_upper_triangular_mut(&mut x);
    for (mut row, scale) in x.row_iter_mut().zip(scales) {
        row /= scale;
    }
    x.iter().all(|v| v.is_finite()).then_some(x)
}

/// An orthonormal basis for the columns of `a`, and the columns that contributed to it. One that
/// lies within `tolerance` of the span of those before it is passed over.
pub(crate) fn orthonormal_basis(a: &Mat, tolerance: f64) -> (Mat, Vec<usize>) {
    let mut q = a.clone();
    scale_columns(&mut q);
    let mut kept = Vec::new();
    for j in 0..q.ncols() {
        let mut v = q.column(j).into_owned();
        // Gram–Schmidt twice is orthogonal to working precision.
        for i in (0..kept.len()).chain(0..kept.len()) {
            v.axpy(-q.column(i).dot(&v), &q.column(i), 1.0);
        }
        let norm = v.norm();
        if norm > tolerance {
            q.set_column(kept.len(), &(v / norm));
            kept.push(j);
        }
    }
    (q.columns(0, kept.len()).into_owned(), kept)
}

/// L with LLᵀ = S for a positive semidefinite S, by Cholesky with pivoting, and the pivot rows.
/// It stops when no row has more than `tolerance` of its entry in `reference` left to explain.
pub(crate) fn psd_factor(s: &Mat, reference: &[f64], tolerance: f64) -> (Mat, Vec<usize>) {
    let n = s.nrows();
    let mut rest = s.clone();
    let mut l = Mat::zeros(n, n);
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
        rest.ger(-1.0, &column, &column, 1.0);
        l.set_column(pivots.len(), &column);
        pivots.push(pivot);
    }
    (l.columns(0, pivots.len()).into_owned(), pivots)
}

/// W with W·gram·Wᵀ = I. It has a row for each direction with more than `tolerance` of the variance.
pub(crate) fn whitener(gram: &Mat, tolerance: f64) -> Mat {
    let (l, pivots) = psd_factor(gram, gram.diagonal().as_slice(), tolerance);
    let rank = pivots.len();
    let mut w = Mat::from_fn(rank, gram.nrows(), |i, j| f64::from(pivots[i] == j));
    Mat::from_fn(rank, rank, |i, j| l[(pivots[i], j)]).solve_lower_triangular_mut(&mut w);
    w
}

#[cfg(test)]
mod tests {
    use super::*;

    fn vandermonde() -> Mat {
        Mat::from_fn(30, 4, |i, j| {
            (i as f64 / 10.0).powi(j as i32) * 1e60f64.powi(j as i32)
        })
    }

    #[test]
    fn solves_whatever_the_units() {
        let x = Mat::from_fn(4, 1, |i, _| 1e-60f64.powi(i as i32));
        let found = least_squares(vandermonde(), vandermonde() * &x).unwrap();
        assert!((0..4).all(|i| (found[i] / x[i] - 1.0).abs() < 1e-11));
    }

    #[test]
    fn refuses_a_dependent_column() {
        let mut a = vandermonde();
        a.column_mut(2).fill(0.0);
        assert_eq!(orthonormal_basis(&a, 1e-12).1, [0, 1, 3]);
        assert!(least_squares(a, Mat::zeros(30, 1)).is_none());
    }

    #[test]
    fn whitens_a_singular_gram_matrix() {
        let a = Mat::from_row_slice(3, 2, &[1.0, 2.0, 3e6, 1e6, 2.0, 4.0]);
        let gram = &a * a.transpose();
        let w = whitener(&gram, 1e-12);
        assert!((&w * gram * w.transpose() - Mat::identity(2, 2)).norm() < 1e-12);
    }
}
