//! A rig under a law that holds it at rest, with a probe added: u = law(readings) + probe.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::{Draws, Law, Mat, Rig, Rng, RunningLaw, Simulation, Vector};

/// Loops with the same seed meet the same noise.
pub struct ClosedLoop<'a> {
    pub simulation: Simulation<'a>,
    pub law: RunningLaw<'a>,
    /// If set, there is no further noise, and the gusts die away.
    pub is_quiet: bool,
    rng: Rng,
    draws: Draws,
}

impl<'a> ClosedLoop<'a> {
    pub fn new(rig: &'a Rig, law: &'a Law, seed: u64) -> Self {
        Self {
            simulation: Simulation::at_rest(rig),
            law: RunningLaw::new(law, &Vector::zeros(rig.signals()), rig.actuator.limit.as_slice()),
            is_quiet: false,
            rng: Rng::seed_from_u64(seed),
            draws: Draws::zeros(rig),
        }
    }

    /// One period. `probe` gives the probe at each input.
    pub fn step(&mut self, probe: impl Fn(usize) -> f64) {
        self.draws.renew(|| if self.is_quiet { 0.0 } else { self.rng.sample(StandardNormal) });
        self.law.update(self.simulation.measure(&self.draws), probe);
        self.simulation.advance(&self.law.command, &self.draws);
    }
}

/// The standard deviation of each row about its mean.
pub fn spreads(samples: &Mat) -> Vector {
    let spread = |i: usize| samples.row(i).add_scalar(-samples.row(i).mean()).norm();
    Vector::from_fn(samples.nrows(), |i, _| spread(i) / (samples.ncols() as f64).sqrt())
}
