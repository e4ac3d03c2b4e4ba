//! All that is random about a plant and its sensors.

use serde::Serialize;

use super::stepping::Stepping;
use crate::numerics::linalg::{Mat, psd_factor, side_by_side, transposed, zeros};
use crate::numerics::random::Stream;

/// The kind of disturbance e in ẋ = Ax + Bu + Ee.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Disturbance {
    /// One Gaussian draw, held over each step.
    Held,
    /// White noise: the same process at any step size.
    White,
    /// A wave of `disturbance_frequency`: the same in every episode, or with a fresh phase in each.
    Sinusoid,
    /// Gaussian and held over each step, with a correlation that decays as exp(−t/`correlation_time`).
    Coloured,
    /// A steady load: the same in every episode, or of a fresh Gaussian level in each.
    Constant,
}

/// The fields are those of [`crate::Config`].
#[derive(Clone, PartialEq)]
pub(crate) struct Noise {
    pub disturbance: Disturbance,
    pub sigma: f64,
    pub covariance: Mat,
    pub correlation_time: f64,
    /// `disturbance_frequency` and `fresh_disturbance`.
    pub frequency: f64,
    pub fresh: bool,
    /// D, unless it is zero.
    pub state: Option<Mat>,
    pub sensor: f64,
    pub encoder: f64,
}

impl Noise {
    /// No noise of any kind.
    pub fn none() -> Self {
        Self {
            disturbance: Disturbance::Held,
            sigma: 0.0,
            covariance: zeros(0, 0),
            correlation_time: 1.0,
            frequency: 1.0,
            fresh: false,
            state: None,
            sensor: 0.0,
            encoder: 0.0,
        }
    }

    /// Whether each episode draws the phases of a sinusoidal disturbance.
    pub(super) fn has_fresh_phase(&self) -> bool {
        self.fresh && self.disturbance == Disturbance::Sinusoid
    }

    /// What the sensors make of a state, given a standard normal draw.
    pub(super) fn sensed(&self, state: f64, draw: f64) -> f64 {
        let noisy = state + self.sensor * draw;
        let counts = (noisy / self.encoder).round();
        if counts.is_finite() { counts * self.encoder } else { noisy }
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
            Disturbance::Held | Disturbance::Coloured | Disturbance::Constant => {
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
                (root / step.sqrt(), side_by_side(&[&mean, &rest]))
            }
        }
    }
}

/// The disturbance's standard normal draws ξ, a chunk at a time.
pub(super) struct DisturbanceDraws {
    pub per_step: usize,
    /// The correlation between one step's draws and the next's.
    memory: f64,
    /// Whether every draw is 1, as for a load that is the same in every episode.
    is_fixed: bool,
    /// ξ_0, ξ_1, … of the chunk, end to end, for an even number of steps.
    pub values: Vec<f64>,
}

impl DisturbanceDraws {
    pub fn new(noise: &Noise, per_step: usize, step: f64) -> Self {
        let memory = match noise.disturbance {
            Disturbance::Coloured => (-step / noise.correlation_time).exp(),
            Disturbance::Constant => 1.0,
            Disturbance::Held | Disturbance::White | Disturbance::Sinusoid => 0.0,
        };
        let is_fixed = noise.disturbance == Disturbance::Constant && !noise.fresh;
        Self { per_step, memory, is_fixed, values: Vec::new() }
    }

    /// Draws for the `len` steps from step `first` of an episode, which follow those last drawn.
    pub fn next(&mut self, stream: &mut Stream, first: usize, len: usize) {
        let Self { per_step, memory, is_fixed, ref mut values } = *self;
        let last = (first > 0 && memory > 0.0).then(|| values[values.len() - per_step..].to_vec());
        values.resize(len.next_multiple_of(2) * per_step, 1.0);
        if is_fixed {
            return;
        }
        stream.fill_normal(values);
        if memory > 0.0 {
            // This keeps the variance at 1. An episode's first draw stays as it is, so it is stationary too.
            let fresh = (1.0 - memory * memory).sqrt();
            for k in 0..values.len() {
                let before = k
                    .checked_sub(per_step)
                    .map(|at| values[at])
                    .or(last.as_ref().and_then(|last| last.get(k).copied()));
                values[k] = before.map_or(values[k], |before| memory * before + fresh * values[k]);
            }
        }
    }
}
