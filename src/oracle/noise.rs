//! All that is random about a plant and its sensors.

use serde::Serialize;

use super::stepping::Stepping;
use crate::linalg::{Mat, psd_factor, transposed, zeros};

/// The kind of disturbance e in ẋ = Ax + Bu + Ee.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Disturbance {
    /// One Gaussian draw, held over each step.
    Held,
    /// White noise: the same process at any step size.
    White,
    /// The same wave in every episode.
    Sinusoid,
}

/// The fields are those of [`crate::Config`].
#[derive(Clone)]
pub(crate) struct Noise {
    pub disturbance: Disturbance,
    pub sigma: f64,
    pub covariance: Mat,
    pub sensor: f64,
}

impl Noise {
    /// No noise of any kind.
    pub fn none() -> Self {
        Self { disturbance: Disturbance::Held, sigma: 0.0, covariance: zeros(0, 0), sensor: 0.0 }
    }

    /// (M, G): with a step's draws ξ, the disturbance is Mξ and it adds Gξ to the state.
    pub(super) fn disturbance_gains(&self, e: &Mat, stepping: &Stepping, step: f64) -> (Mat, Mat) {
        let (n, p) = e.shape();
        if self.sigma == 0.0 {
            return (zeros(p, 0), zeros(n, 0));
        }
        let root = psd_factor(&self.covariance, self.covariance.diagonal().as_slice(), 1e-14).0 * self.sigma;
        match self.disturbance {
            Disturbance::Sinusoid => (root * std::f64::consts::SQRT_2, zeros(n, 0)),
            Disturbance::Held => {
                let g = stepping.held(&(e * &root));
                (root, g)
            }
            Disturbance::White => {
                // What is recorded is the noise's mean over the step. Further draws supply the part of
                // the exact covariance that the mean does not explain.
                let entry = e * &root;
                let exact = stepping.white(&(&entry * transposed(&entry)));
                let mean = stepping.held(&entry) / step.sqrt();
                let unexplained = &exact - &mean * transposed(&mean);
                let (rest, _) = psd_factor(&unexplained, exact.diagonal().as_slice(), 1e-12);
                let columns = mean.iter().chain(rest.iter()).copied();
                (root / step.sqrt(), Mat::from_iterator(n, mean.ncols() + rest.ncols(), columns))
            }
        }
    }
}
