//! A controller as a filter that is fed the input too, which is what keeps it from winding up.

use super::compensator::Law;
use crate::numerics::linalg::Mat;

/// A stable filter f⁺ = a·f + from_signals·y + from_input·u, which gives u = c·f + d·y.
#[derive(Clone)]
pub(super) struct Observer {
    pub a: Mat,
    pub from_signals: Mat,
    pub from_input: Mat,
    pub c: Mat,
    pub d: Mat,
    /// The likeliest f for a sample of y, if nothing else is known.
    pub likeliest: Mat,
}

impl Observer {
    pub fn law(&self) -> Law {
        Law {
            a: &self.a + &self.from_input * &self.c,
            b: &self.from_signals + &self.from_input * &self.d,
            c: self.c.clone(),
            d: self.d.clone(),
        }
    }

    /// In the coordinates f′ = into·f, where f ≈ back·f′.
    pub fn projected(&self, into: &Mat, back: &Mat) -> Self {
        Self {
            a: into * &self.a * back,
            from_signals: into * &self.from_signals,
            from_input: into * &self.from_input,
            c: &self.c * back,
            d: self.d.clone(),
            likeliest: into * &self.likeliest,
        }
    }
}
