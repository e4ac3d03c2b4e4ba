//! Keeps the predictor's poles within the unit circle, without changing the plant.
//!
//! Adding L to the Kalman gain turns A into A − LC, and leaves F = A + KC as it is. The steady-state Kalman filter
//! for a system with no process noise gives the L that reflects each unstable pole λ to 1/λ̄, and moves no other.
//! Applied to A/ρ, it reflects a pole in the circle of radius ρ. With no process noise the Riccati equation is linear
//! in the information matrix Y = P⁻¹:
//!
//! ```text
//! Y = A⁻ᵀ(Y + CᵀC)A⁻¹,    L = A(Y + CᵀC)⁻¹Cᵀ.
//! ```
//!
//! Source: Anderson and Moore, *Optimal Filtering*, for the information form. It is applied here to one dominant
//! mode at a time, with ρ chosen so that the pole lands on the boundary, and not inside it.

use crate::control::{discrete_lyapunov, spectral_radius};
use crate::logs::identify::model::InnovationsModel;
use crate::numerics::linalg::{Mat, congruence, norm, orthonormal_basis, product, transposed};

/// The model with K changed so that no pole of the predictor has a magnitude above `limit`. `whitening` weighs the
/// signals against each other. `None` if that fails, as for an unobservable mode.
pub(crate) fn stabilise_predictor(
    mut model: InnovationsModel,
    limit: f64,
    whitening: &Mat,
) -> Option<InnovationsModel> {
    for _ in 0..=2 * model.order() {
        let radius = spectral_radius(&model.a)?;
        // Rounding moves a double pole by about √ε.
        if radius <= limit + 1e-7 {
            return Some(model);
        }
        // Reflection in a circle of this radius takes a pole from `radius` to `limit`.
        let rho = (radius * limit).sqrt();
        let basis = dominant_subspace(&model.a)?;
        let a = congruence(&model.a, &basis) / rho;
        let c = whitening * &model.c * &basis;
        let a_inverse = a.clone().lu().try_inverse()?;
        let information = discrete_lyapunov(&a_inverse, &congruence(&c.tr_mul(&c), &a_inverse))?;
        let filter_gain = (information + c.tr_mul(&c)).lu().solve(&transposed(&c))?;
        let injection = basis * a * filter_gain * whitening * rho;
        model.a -= &injection * &model.c;
        let k = model.k() + injection;
        model.b.columns_mut(model.delays.len(), k.ncols()).copy_from(&k);
    }
    None
}

/// If the predictor's dominant pole is on or outside the unit circle: the gradient of ln|λ| with respect to L in
/// A + LC, summed over a conjugate pair. With right and left invariant subspaces V and U, it is U(VᵀAᵀU)⁻¹(CV)ᵀ.
pub(super) fn dominant_pole_gradient(model: &InnovationsModel) -> Option<Mat> {
    (spectral_radius(&model.a)? >= 1.0).then_some(())?;
    let (right, left) = (dominant_subspace(&model.a)?, dominant_subspace(&transposed(&model.a))?);
    (right.ncols() == left.ncols()).then_some(())?;
    let inverse = (right.tr_mul(&transposed(&model.a)) * &left).lu().try_inverse()?;
    Some(&left * inverse * transposed(&(&model.c * right)))
}

/// An orthonormal basis for the invariant subspace of the eigenvalues of largest magnitude. It is the range of A to
/// the power 2³⁰, by repeated squaring.
fn dominant_subspace(a: &Mat) -> Option<Mat> {
    let squared = |power: Mat, _| product(&power, &power) / norm(&power).powi(2);
    let (basis, _) = orthonormal_basis(&(0..30).fold(a.clone(), squared), 1e-6);
    (!basis.is_empty()).then_some(basis)
}
