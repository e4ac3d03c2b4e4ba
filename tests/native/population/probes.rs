//! The ways in which people excite a bench.

use std::f64::consts::TAU;

use rand::RngExt;
use rand_distr::StandardNormal;

use crate::rig::{Rng, between};

pub const ROWS: usize = 3000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Probe {
    WhiteNoise,
    RandomSteps,
    FewSteps,
    OneStep,
    Sweep,
    Sines,
}

pub const PROBES: [Probe; 6] =
    [Probe::WhiteNoise, Probe::RandomSteps, Probe::FewSteps, Probe::OneStep, Probe::Sweep, Probe::Sines];

impl Probe {
    /// The samples for one input, of a size of about 1. `step` is in units of the plant's main time constant.
    pub fn draw(self, rng: &mut Rng, step: f64, input: usize) -> Vec<f64> {
        let levels = |rng: &mut Rng, hold: usize| {
            let mut level = 0.0;
            let next = |k: usize| {
                if k.is_multiple_of(hold) {
                    level = rng.sample(StandardNormal);
                }
                level
            };
            (0..ROWS).map(next).collect()
        };
        let times = (0..ROWS).map(|k| k as f64 * step);
        match self {
            Self::WhiteNoise => levels(rng, 1),
            Self::RandomSteps => {
                let hold = (between(rng, 0.2, 2.0) / step).ceil() as usize;
                levels(rng, hold)
            }
            Self::FewSteps => {
                let hold = rng.random_range(ROWS / 8..ROWS / 4);
                levels(rng, hold)
            }
            Self::OneStep => {
                // Each input takes its turn.
                let at = rng.random_range(ROWS / 20..ROWS / 4) + input * ROWS * 2 / 5;
                (0..ROWS).map(|k| f64::from(k >= at)).collect()
            }
            Self::Sweep => {
                // Exponential, and downwards on a second input.
                let mut ends = [between(rng, 0.05, 0.3), between(rng, 3.0, 12.0)];
                ends.rotate_left(input % 2);
                let growth = (ends[1] / ends[0]).ln() / (ROWS as f64 * step);
                times.map(|t| (ends[0] * (growth * t).exp_m1() / growth).sin()).collect()
            }
            Self::Sines => {
                // One in each of some equal parts of the band from 0.2 to 8 times the plant's rate.
                let count = rng.random_range(3..=6);
                let wave = |i: i32| {
                    let place = (f64::from(i) + rng.random::<f64>()) / f64::from(count);
                    (0.2 * 40f64.powf(place), rng.random_range(0.0..TAU))
                };
                let waves: Vec<_> = (0..count).map(wave).collect();
                times
                    .map(|t| waves.iter().map(|(rate, phase)| 0.5 * (rate * t + phase).sin()).sum())
                    .collect()
            }
        }
    }
}
