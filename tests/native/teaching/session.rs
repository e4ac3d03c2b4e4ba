//! A teaching rig that is switched on, and runs under one law after another.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::rigs::TeachingRig;
use crate::rig::{Draws, Law, Rng, RunningLaw, Simulation, Vector};

/// What is asked of the rig over one step. The probe is added to the command, and the load is unseen.
#[derive(Clone, Copy)]
pub struct Demand {
    pub set_point: f64,
    pub probe: f64,
    pub load: f64,
}

impl Demand {
    pub fn hold(set_point: f64) -> Self {
        Self { set_point, probe: 0.0, load: 0.0 }
    }
}

pub struct Sample {
    /// The true signal, and what the sensor made of it.
    pub output: f64,
    pub reading: f64,
    /// After the limits.
    pub input: f64,
}

/// Sessions with the same seed meet the same noise.
pub struct Session<'a> {
    rig: &'a TeachingRig,
    simulation: Simulation<'a>,
    rng: Rng,
}

impl<'a> Session<'a> {
    pub fn from_state(rig: &'a TeachingRig, state: &[f64], seed: u64) -> Self {
        let mut simulation = Simulation::at_rest(&rig.rig);
        simulation.z[..state.len()].copy_from_slice(state);
        Self { rig, simulation, rng: Rng::seed_from_u64(seed) }
    }

    /// Settled at the operating point under the PID.
    pub fn warm(rig: &'a TeachingRig, seed: u64) -> Self {
        let mut session = Self::from_state(rig, &rig.rest, seed);
        session.run_pid(vec![Demand::hold(rig.rest[0]); rig.settling]).expect("the PID holds its rig");
        session
    }

    pub fn run_pid(&mut self, demands: impl IntoIterator<Item = Demand>) -> Option<Vec<Sample>> {
        self.run(&self.rig.pid, [self.rig.rest[0], self.rig.rest_input], demands)
    }

    /// The law takes over the moving rig, about the operating point (y₀, u₀). `None` if the rig leaves its travel.
    pub fn run(
        &mut self,
        law: &Law,
        [y0, u0]: [f64; 2],
        demands: impl IntoIterator<Item = Demand>,
    ) -> Option<Vec<Sample>> {
        // A law's limits are symmetric, so its command is taken about the middle of the rig's.
        let [low, high] = self.rig.limits;
        let (middle, reach) = (low.midpoint(high), [(high - low) / 2.0]);
        let (mut running, mut draws) =
            (RunningLaw::new(law, &Vector::zeros(1), &reach), Draws::zeros(&self.rig.rig));
        let step = |(k, demand): (usize, Demand)| {
            draws.renew(|| self.rng.sample(StandardNormal));
            let reading = self.simulation.measure(&draws)[0];
            if k == 0 {
                running.start_from(&[reading - y0]);
            }
            running.move_set_point(&[demand.set_point - y0]);
            running.update(&[reading - y0], |_| u0 + demand.probe - middle);
            let (output, input) = (self.simulation.outputs[0], middle + running.limited[0]);
            self.simulation.load[0] = demand.load;
            self.simulation.advance(&[input], &draws);
            self.rig.travel.contains(&output).then_some(Sample { output, reading, input })
        };
        demands.into_iter().enumerate().map(step).collect()
    }
}
