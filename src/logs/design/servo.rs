//! A compensator with a set-point r and with anti-windup. This is the form in which the controller is reported:
//!
//! ```text
//! u  = Cc + D(y − r) + Nr
//! c⁺ = Ac + B(y − r) + W(u_applied − u)
//! ```
//!
//! c starts at S(y − r), and moves by −SΔr when the set-point moves by Δr.

use super::compensator::Compensator;
use crate::numerics::linalg::Mat;

#[derive(Clone)]
pub(crate) struct Servo {
    pub compensator: Compensator,
    /// S: from the error y − r to the initial c.
    pub initial_state: Mat,
    /// W.
    pub anti_windup: Mat,
    /// N: from a set-point to the input that holds it.
    pub feedforward: Mat,
}

impl Servo {
    /// N − CS − D: from a step in the set-point to the jump that it causes in the input.
    pub(super) fn initial_input(&self) -> Mat {
        &self.feedforward - &self.compensator.c * &self.initial_state - &self.compensator.d
    }
}
