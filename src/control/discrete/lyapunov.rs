//! The discrete Lyapunov equation, by Smith's doubling of the sum P = Σ (Fᵀ)ᵏQFᵏ.
//!
//! It uses only products, so its rounding is the same in any units. A Schur form would need balancing,
//! which goes astray on the chains of delays that sampled loops have.

use crate::numerics::linalg::{Mat, congruence, is_finite, largest, product, symmetric_part};

/// 2⁵⁰ steps: a mode that outlasts them is on the unit circle but for rounding.
pub(super) const MAX_DOUBLINGS: usize = 50;
/// A power of F this small adds nothing in any units. It is three doublings past rounding.
const VANISHED: f64 = 1e-100;

/// Solves FᵀPF − P + Q = 0 for a symmetric Q. `None` unless F is stable, or on overflow.
pub(crate) fn discrete_lyapunov(f: &Mat, q: &Mat) -> Option<Mat> {
    let (mut power, mut p) = (f.clone(), q.clone());
    for _ in 0..MAX_DOUBLINGS {
        if !(is_finite(&power) && is_finite(&p)) {
            break;
        }
        if largest(power.as_slice()) <= VANISHED {
            return Some(symmetric_part(&p));
        }
        p += congruence(&p, &power);
        power = product(&power, &power);
    }
    None
}
