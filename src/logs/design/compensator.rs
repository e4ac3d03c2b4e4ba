//! A linear digital compensator, and the loop that it closes.
//!
//! With the plant ξ⁺ = Fξ + Gu, y = Hξ and the compensator c⁺ = Ac + By, u = Cc + Dy:
//!
//! ```text
//! ⎡ξ⎤⁺   ⎡F + GDH   GC⎤ ⎡ξ⎤
//! ⎣c⎦  = ⎣BH        A ⎦ ⎣c⎦
//! ```

use crate::control::spectral_radius;
use crate::logs::identify::{SampledPlant, Transfer};
use crate::numerics::linalg::{Mat, blocks, congruence, identity, product, transposed, zeros};

/// c⁺ = Ac + By, and u = Cc + Dy.
#[derive(Clone)]
pub(crate) struct Compensator {
    pub a: Mat,
    pub b: Mat,
    pub c: Mat,
    pub d: Mat,
}

impl Compensator {
    /// C(zI − A)⁻¹B + D.
    pub(super) fn transfer(&self) -> Option<Transfer> {
        Transfer::new(&self.a, &self.b, &self.c, &self.d)
    }

    /// With its output multiplied by `factor`.
    pub(super) fn with_gain(&self, factor: f64) -> Self {
        Self { c: &self.c * factor, d: &self.d * factor, ..self.clone() }
    }

    /// The closed loop's state matrix, on (ξ, c).
    pub(super) fn closed_loop(&self, SampledPlant { f, g, h, .. }: &SampledPlant) -> Mat {
        let direct = product(g, &product(&self.d, h)) + f;
        blocks(&direct, &product(g, &self.c), &product(&self.b, h), &self.a)
    }

    /// The covariance that drives (ξ, c), for these covariances of w and of v. They enter through [I GD; 0 B].
    pub(super) fn forcing(&self, plant: &SampledPlant, process_noise: &Mat, sensor_noise: &Mat) -> Mat {
        let entry = blocks(
            &identity(plant.size()),
            &(&plant.g * &self.d),
            &zeros(self.a.nrows(), plant.size()),
            &self.b,
        );
        let covariance =
            blocks(process_noise, &plant.cross_noise, &transposed(&plant.cross_noise), sensor_noise);
        congruence(&covariance, &transposed(&entry))
    }

    /// The map from (ξ, c) to (ξ, u), on which the cost is a quadratic form.
    pub(super) fn state_and_input_map(&self, plant: &SampledPlant) -> Mat {
        blocks(&identity(plant.size()), &zeros(plant.size(), self.a.nrows()), &(&self.d * &plant.h), &self.c)
    }

    /// The map from (ξ, c) to (y, u).
    pub(super) fn signal_and_input_map(&self, SampledPlant { h, .. }: &SampledPlant) -> Mat {
        blocks(h, &zeros(h.nrows(), self.a.nrows()), &product(&self.d, h), &self.c)
    }

    /// Whether every closed-loop pole is inside the unit circle. It is false if they cannot be computed.
    pub(super) fn stabilises(&self, plant: &SampledPlant) -> bool {
        spectral_radius(&self.closed_loop(plant)).is_some_and(|largest| largest < 1.0)
    }
}
