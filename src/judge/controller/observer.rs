//! A controller as a filter that is fed the input too, which is what keeps it from winding up.

use crate::judge::plant::{Law, diagonal_blocks};
use crate::linalg::{Mat, blocks, identity, transposed, zeros};

/// A stable filter f⁺ = a·f + from_signals·y + from_input·u, and sums z⁺ = z + integrated·y, which give
/// u = c·f + d·y + on_sums·z.
#[derive(Clone)]
pub(super) struct Observer {
    pub a: Mat,
    pub from_signals: Mat,
    pub from_input: Mat,
    pub c: Mat,
    pub d: Mat,
    pub integrated: Mat,
    pub on_sums: Mat,
    /// How the sums take in the part of u that was not applied.
    pub unwind: Mat,
}

fn stacked(top: &Mat, bottom: &Mat) -> Mat {
    blocks(top, &zeros(top.nrows(), 0), bottom, &zeros(bottom.nrows(), 0))
}

impl Observer {
    /// With the state (f, z).
    pub fn law(&self) -> Law {
        let sums = self.integrated.nrows();
        let c = transposed(&stacked(&transposed(&self.c), &transposed(&self.on_sums)));
        let entry = stacked(&self.from_input, &zeros(sums, self.d.nrows()));
        Law {
            a: diagonal_blocks(&self.a, &identity(sums)) + &entry * &c,
            b: stacked(&self.from_signals, &self.integrated) + entry * &self.d,
            c,
            d: self.d.clone(),
        }
    }

    pub fn anti_windup(&self) -> Mat {
        stacked(&self.from_input, &self.unwind)
    }

    /// The state at which the filter rests under constant signals and no input, for each unit of them.
    pub fn at_rest(&self) -> Option<Mat> {
        let (n, signals) = self.from_signals.shape();
        let filter = if n == 0 {
            zeros(0, signals)
        } else {
            (identity(n) - &self.a).lu().solve(&self.from_signals)?
        };
        Some(stacked(&filter, &zeros(self.integrated.nrows(), signals)))
    }

    /// In the coordinates f′ = into·f, where f ≈ back·f′.
    pub fn projected(&self, into: &Mat, back: &Mat) -> Self {
        Self {
            a: into * &self.a * back,
            from_signals: into * &self.from_signals,
            from_input: into * &self.from_input,
            c: &self.c * back,
            ..self.clone()
        }
    }
}
