//! Logs from a simulator that shares nothing with the oracle: Runge–Kutta on a fine grid.

use std::fmt::Write;

use offline_lqr::{LogOptions, LogResult, Matrix, learn_from_data, lqr};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use crate::support::distance;

const A: [[f64; 3]; 3] = [[-0.5, 1.0, 0.0], [-3.0, -0.8, 1.5], [0.0, 0.0, -2.0]];
const B: [f64; 3] = [0.0, 0.5, 2.0];
pub const STEP: f64 = 0.02;

#[derive(Clone, Copy, Debug)]
pub enum Probe {
    None,
    Sines,
    /// The sines, computed at each sample and held.
    SampledSines,
    /// A random level, held for this many samples.
    Levels(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Rig {
    pub probe: Probe,
    /// Applied to the measured state and held, as a computer does.
    pub feedback: [f64; 3],
    pub lengths: &'static [usize],
    pub sensor_noise: f64,
    /// The size of a disturbance beside the input, new at each sample.
    pub process_noise: f64,
    /// As a share of the step.
    pub jitter: f64,
    pub dropped: f64,
    pub units: [f64; 3],
    /// Added to x and u.
    pub offset: [f64; 4],
    pub digits: usize,
}

pub const CLEAN: Rig = Rig {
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

fn runge_kutta(x: [f64; 3], t: f64, h: f64, u: impl Fn(f64) -> f64) -> [f64; 3] {
    let rate = |x: [f64; 3], t| -> [f64; 3] {
        std::array::from_fn(|i| (0..3).map(|j| A[i][j] * x[j]).sum::<f64>() + B[i] * u(t))
    };
    let moved = |k: [f64; 3], by: f64| std::array::from_fn(|i| x[i] + by * k[i]);
    let k1 = rate(x, t);
    let k2 = rate(moved(k1, h / 2.0), t + h / 2.0);
    let k3 = rate(moved(k2, h / 2.0), t + h / 2.0);
    let k4 = rate(moved(k3, h), t + h);
    moved(std::array::from_fn(|i| k1[i] + 2.0 * (k2[i] + k3[i]) + k4[i]), h / 6.0)
}

impl Rig {
    pub fn log(&self, seed: u32) -> String {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed.into());
        let mut log = "episode,t,x1,x2,x3,u1\n".to_owned();
        for (episode, &length) in self.lengths.iter().enumerate() {
            let waves: [f64; 8] = std::array::from_fn(|_| rng.random_range(0.2..6.0));
            let sines = |t: f64| waves.iter().map(|w| 0.5 * (w * t + w * w).sin()).sum::<f64>();
            let mut x: [f64; 3] = std::array::from_fn(|_| rng.sample(StandardNormal));
            let (mut t, mut level) = (0.0, 0.0);
            for k in 0..length {
                let draws: [f64; 5] = std::array::from_fn(|_| rng.sample(StandardNormal));
                let y: [f64; 3] = std::array::from_fn(|i| x[i] + self.sensor_noise * draws[i]);
                match self.probe {
                    Probe::SampledSines => level = sines(t),
                    Probe::Levels(hold) if k % hold == 0 => level = draws[3],
                    _ => {}
                }
                let held = level - (0..3).map(|i| self.feedback[i] * y[i]).sum::<f64>();
                let u = |t| held + if matches!(self.probe, Probe::Sines) { sines(t) } else { 0.0 };
                if rng.random::<f64>() >= self.dropped {
                    write!(log, "{episode},{t:.9}").unwrap();
                    for (c, value) in (0..3).map(|i| y[i] * self.units[i]).chain([u(t)]).enumerate() {
                        write!(log, ",{:.*e}", self.digits - 1, value + self.offset[c]).unwrap();
                    }
                    log.push('\n');
                }
                let next = (k as f64 + 1.0 + self.jitter * rng.random_range(-1.0..1.0)) * STEP;
                let h = (next - t) / 4.0;
                x = (0..4).fold(x, |x, i| {
                    runge_kutta(x, t + f64::from(i) * h, h, |t| u(t) + self.process_noise * draws[4])
                });
                t = next;
            }
        }
        log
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
