//! Least squares and whitening, computed from second moments instead of samples.

use crate::numerics::linalg::{Mat, identity, is_finite, product, transposed, whitener};

/// The least-squares coefficients of Tv on Xv, where T is `targets`, X is `regressors`, and the random vector v
/// has the second moments M = E(vvᵀ):
///
/// ```text
/// Θ = TMXᵀ (XMXᵀ)⁻¹.
/// ```
///
/// The inverse is by pivoted Cholesky, so a regressor that the others span gets a coefficient of zero.
pub(super) fn regress(moments: &Mat, targets: &Mat, regressors: &Mat) -> Mat {
    let cross = product(moments, &transposed(regressors));
    let inverse_factor = whitener(&product(regressors, &cross), 1e-13);
    product(&product(&product(targets, &cross), &transposed(&inverse_factor)), &inverse_factor)
}

/// The lower-triangular W with W·covariance·Wᵀ = I. `None` unless the covariance is positive definite.
pub(super) fn whitening_matrix(covariance: &Mat) -> Option<Mat> {
    inverse_cholesky(covariance).map(|(inverse, _)| inverse)
}

/// ln det(covariance). `None` unless the covariance is positive definite.
pub(super) fn log_det(covariance: &Mat) -> Option<f64> {
    inverse_cholesky(covariance).map(|(_, log_det)| log_det)
}

/// L⁻¹ and ln det(LLᵀ), for the Cholesky factor L, if both are finite.
fn inverse_cholesky(covariance: &Mat) -> Option<(Mat, f64)> {
    let lower = covariance.clone().cholesky()?.unpack();
    let log_det = 2.0 * lower.diagonal().iter().map(|entry| entry.ln()).sum::<f64>();
    let inverse = lower.solve_lower_triangular(&identity(lower.nrows()))?;
    (is_finite(&inverse) && log_det.is_finite()).then_some((inverse, log_det))
}
