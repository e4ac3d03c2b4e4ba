//! The ways in which one third-order plant, ẋ = Ax + Bu, is recorded. Each episode starts from a random state, and
//!
//! ```text
//! u = probe − feedback·readings
//! ```

use offline_lqr::{LogOptions, LogResult, Matrix, learn_from_data, lqr};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use crate::rig::{Draws, Integrator, Logger, Mat, Plant, Rig, Rng, Simulation, matrix};
use crate::support::distance;

const A: [[f64; 3]; 3] = [[-0.5, 1.0, 0.0], [-3.0, -0.8, 1.5], [0.0, 0.0, -2.0]];
const B: [f64; 3] = [0.0, 0.5, 2.0];
pub const STEP: f64 = 0.02;

#[derive(Clone, Copy, Debug)]
pub enum Probe {
    None,
    /// Eight sines, which are not held between samples.
    Sines,
    /// The sines, computed at each sample and held.
    SampledSines,
    /// A random level, held for this many samples.
    Levels(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Recording {
    pub probe: Probe,
    /// Applied to the measured state and held, as a computer does.
    pub feedback: [f64; 3],
    /// The samples in each episode.
    pub lengths: &'static [usize],
    pub sensor_noise: f64,
    /// The size of a disturbance beside the input, new at each sample.
    pub process_noise: f64,
    /// As a share of the step.
    pub jitter: f64,
    /// The chance that a row is lost.
    pub dropped: f64,
    pub units: [f64; 3],
    /// Added to x and u.
    pub offset: [f64; 4],
    pub digits: usize,
}

pub const CLEAN: Recording = Recording {
    probe: Probe::Sines,
    feedback: [0.0; 3],
    lengths: &[1500],
    sensor_noise: 0.0,
    process_noise: 0.0,
    jitter: 0.0,
    dropped: 0.0,
    units: [1.0; 3],
    offset: [0.0; 4],
    digits: 12,
};

impl Recording {
    fn rig(&self) -> Rig {
        let plant =
            Plant { a: matrix(&A), b: matrix(&[B]).transpose(), c: Mat::identity(3, 3), velocity: None };
        let mut rig = Rig::ideal(plant, STEP, Integrator::RungeKutta);
        rig.sensors.noise.fill(self.sensor_noise);
        rig.disturbances.load_noise = self.process_noise;
        rig.jitter = self.jitter;
        rig
    }

    pub fn log(&self, seed: u32) -> String {
        let (rig, mut rng) = (self.rig(), Rng::seed_from_u64(seed.into()));
        let mut logger = Logger::new("episode,t", 'x', [3, 1], 9);
        logger.units[..3].copy_from_slice(&self.units);
        (logger.offsets, logger.digits) = (self.offset.to_vec(), self.digits);
        let mut draws = Draws::zeros(&rig);
        for (episode, &length) in self.lengths.iter().enumerate() {
            let waves: [f64; 8] = std::array::from_fn(|_| rng.random_range(0.2..6.0));
            let sines = |t: f64| waves.iter().map(|w| 0.5 * (w * t + w * w).sin()).sum::<f64>();
            let smooth = |t: f64| if matches!(self.probe, Probe::Sines) { sines(t) } else { 0.0 };
            let (mut simulation, mut level) = (Simulation::at_rest(&rig), 0.0);
            simulation.z.fill_with(|| rng.sample(StandardNormal));
            for k in 0..length {
                draws.sensor.fill_with(|| rng.sample(StandardNormal));
                let (t, next_level) = (simulation.time, rng.sample(StandardNormal));
                draws.load[0] = rng.sample(StandardNormal);
                match self.probe {
                    Probe::SampledSines => level = sines(t),
                    Probe::Levels(hold) if k % hold == 0 => level = next_level,
                    _ => {}
                }
                let y = simulation.measure(&draws);
                let held = level - self.feedback.iter().zip(y).map(|(k, y)| k * y).sum::<f64>();
                if rng.random::<f64>() >= self.dropped {
                    logger.write(Some(episode), t, y, &[held + smooth(t)]);
                }
                draws.jitter = rng.random_range(-1.0..1.0);
                simulation.advance_with(&[held], &draws, smooth);
            }
        }
        logger.text
    }

    /// With the weights that make the cost ∫|x|² + u² in the plant's own units.
    pub fn learn(&self, seed: u32) -> LogResult {
        learn_from_data(self.log(seed), &LogOptions::new().q(self.units.map(|unit| unit.powi(-2))).seed(seed))
            .unwrap()
    }

    pub fn error(&self, result: &LogResult) -> f64 {
        let in_own_units = |k: &Matrix| vec![k[0].iter().zip(self.units).map(|(k, unit)| k * unit).collect()];
        result
            .learned
            .k
            .as_ref()
            .map_or(f64::INFINITY, |k| distance(&in_own_units(k), &lqr(A, B, 1.0, 1.0).unwrap().k))
    }
}

/// Ax + Bu.
pub fn rate(x: &[f64], u: f64) -> Vec<f64> {
    (0..3).map(|i| (0..3).map(|j| A[i][j] * x[j]).sum::<f64>() + B[i] * u).collect()
}
