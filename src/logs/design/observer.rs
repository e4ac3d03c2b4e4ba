//! A controller in observer form, in which the input enters the state's update apart from the signals:
//!
//! ```text
//! ξ̂⁺ = Aξ̂ + B_y y + B_u u,    u = Cξ̂ + Dy.
//! ```
//!
//! At full order, A = F − LH, B_y = L and B_u = G. A is stable even where the compensator A + B_u C is not. So if the
//! observer is fed the input that was really applied, it cannot wind up while the actuator saturates (Åström and
//! Wittenmark, *Computer-Controlled Systems*, on anti-windup).

use super::compensator::Compensator;
use crate::numerics::linalg::Mat;

#[derive(Clone)]
pub(super) struct Observer {
    pub a: Mat,
    /// B_y.
    pub from_signals: Mat,
    /// B_u.
    pub from_input: Mat,
    pub c: Mat,
    pub d: Mat,
    /// From one sample of y to the conditional mean of ξ̂, in the stationary closed loop.
    pub state_given_signals: Mat,
}

impl Observer {
    /// With its own output fed back as the input.
    pub fn compensator(&self) -> Compensator {
        Compensator {
            a: &self.a + &self.from_input * &self.c,
            b: &self.from_signals + &self.from_input * &self.d,
            c: self.c.clone(),
            d: self.d.clone(),
        }
    }

    /// On the reduced state z = restriction·ξ̂, from which ξ̂ ≈ prolongation·z.
    pub fn projected(&self, restriction: &Mat, prolongation: &Mat) -> Self {
        Self {
            a: restriction * &self.a * prolongation,
            from_signals: restriction * &self.from_signals,
            from_input: restriction * &self.from_input,
            c: &self.c * prolongation,
            d: self.d.clone(),
            state_given_signals: restriction * &self.state_given_signals,
        }
    }
}
