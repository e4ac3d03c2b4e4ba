//! An input delay τ that need not be a whole number of steps, as a filter with three taps:
//!
//! ```text
//! u(k − τ) ≈ w₀u(k − d) + w₁u(k − d − 1) + w₂u(k − d − 2),    d = max(⌊τ⌋, 0).
//! ```
//!
//! For τ ≥ 0 this is linear interpolation, which gives the mean over a step of a held input that acts τ late.
//!
//! τ = −½ stands for an input that is smooth and not held. Its mean over the coming step is extrapolated by the
//! third-order Adams–Bashforth rule, w = (23, −16, 5)/12. Interpolation would need u(k + 1), and under feedback that
//! sample holds the very noise that is to be predicted. Between −½ and 0 the weights are linear in τ.

use crate::numerics::linalg::Complex;

/// A smooth input acts this many steps sooner than a held one.
pub(crate) const HALF_STEP: f64 = 0.5;
/// The most steps of delay, summed over the inputs. Each is a state of the closed loop.
pub(crate) const MOST_DELAY_STATES: usize = 160;

/// The whole steps d, and the weights w.
pub(crate) fn delay_taps(delay: f64) -> (usize, [f64; 3]) {
    let whole = delay.floor().max(0.0);
    let fraction = delay - whole;
    let [dw0, dw1, dw2] = delay_taps_derivative(delay);
    (whole as usize, [1.0 + fraction * dw0, fraction * dw1, fraction * dw2])
}

/// The filter's response at z.
pub(crate) fn delay_response(delay: f64, z: Complex) -> Complex {
    let (whole, [w0, w1, w2]) = delay_taps(delay);
    (w0 + (w1 + w2 / z) / z) / z.powi(whole as i32)
}

/// ∂w/∂τ.
pub(crate) fn delay_taps_derivative(delay: f64) -> [f64; 3] {
    if delay < 0.0 { [-11.0 / 6.0, 16.0 / 6.0, -5.0 / 6.0] } else { [-1.0, 1.0, 0.0] }
}
