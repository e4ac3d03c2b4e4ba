//! Matrix powers and finite-horizon Gramians, by repeated squaring.
//!
//! With S(n) = Σ_{k<n} (Aᵏ)ᵀMAᵏ,
//!
//! ```text
//! S(2n) = (Aⁿ)ᵀS(n)Aⁿ + S(n),    S(n + 1) = AᵀS(n)A + M.
//! ```

use crate::numerics::linalg::{Mat, congruence, product};

/// Aⁿ and, if M is given, S(n), for n = `count` ≥ 1.
pub(crate) fn power_and_gramian(a: &Mat, m: Option<&Mat>, count: usize) -> (Mat, Option<Mat>) {
    if count <= 1 {
        return (a.clone(), m.cloned());
    }
    let (half, sum) = power_and_gramian(a, m, count / 2);
    let (power, sum) = (product(&half, &half), sum.map(|sum| congruence(&sum, &half) + sum));
    if count.is_multiple_of(2) {
        return (power, sum);
    }
    (product(a, &power), sum.zip(m).map(|(sum, m)| congruence(&sum, a) + m))
}
