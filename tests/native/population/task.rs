//! Scores a loop on the rig itself, with its nonlinearities. The loop must hold the rig at rest against white noise at
//! its inputs, and the cost is the mean over the steps of
//!
//! ```text
//! Σ (yᵢ/signalsᵢ)² + price·Σ (sat(uⱼ)/inputsⱼ)²
//! ```

use crate::rig::{ClosedLoop, Law, Mat, Rig, Vector, Weights, spreads};

/// The steps over which the cost is taken, and those of each of the four stretches in which the loop then settles.
const PUSHED: usize = 20_000;
const STRETCH: usize = 1500;
/// A signal has run away at this many times its spread in the log.
const RUNAWAY: f64 = 1e3;
/// A limit cycle is large if a signal or an input swings by more than this share of its spread in the log.
const LARGE_SIGNAL: f64 = 0.5;
const LARGE_INPUT: f64 = 1.0;
/// Motion is dying out if each stretch has less than this share of the one before.
const DECAY: f64 = 0.8;

#[derive(Clone)]
pub struct Task {
    /// The spread of each signal and input in the log. The cost is the sum of the squares in these units.
    pub signals: Vector,
    pub inputs: Vector,
    /// A factor on the inputs' part of the cost.
    pub price: f64,
    /// The standard deviation of the noise that is added to each command.
    pub push: Vector,
    pub seed: u64,
}

impl Task {
    pub fn weights(&self) -> Weights {
        let weight = |spreads: &Vector| Mat::from_diagonal(&spreads.map(|spread| spread.recip().powi(2)));
        Weights { q: weight(&self.signals), r: weight(&self.inputs) * self.price }
    }

    fn pushed(&self, rig: &Rig) -> Rig {
        let mut rig = rig.clone();
        rig.disturbances.command_noise = self.push.clone();
        rig
    }

    /// The LQG design that knows the linear rig and all its noise, and takes the counts for more noise.
    pub fn best(&self, rig: &Rig) -> Option<Law> {
        self.pushed(rig).linearised().lqg(&Vec::from_iter(0..rig.signals()), &self.weights())
    }

    /// The mean cost of a step, or `None` if the loop is not stable.
    ///
    /// Stable means three things. The linear part of the loop decays, so that friction hides no growing mode.
    /// The bench does not run away while it is pushed. And once all noise has stopped, no large motion lasts:
    /// friction, backlash and counts may leave a small limit cycle.
    pub fn cost(&self, rig: &Rig, law: &Law) -> Option<f64> {
        rig.linearised().is_stable(law).then_some(())?;
        let rig = self.pushed(rig);
        let mut running = ClosedLoop::new(&rig, law, self.seed);
        let size = |values: &[f64], spreads: &Vector| -> f64 {
            values.iter().zip(spreads.as_slice()).map(|(value, spread)| (value / spread).powi(2)).sum()
        };
        let is_bounded =
            |running: &ClosedLoop| size(&running.simulation.outputs, &self.signals) < RUNAWAY * RUNAWAY;
        let mut total = 0.0;
        for _ in 0..PUSHED {
            running.step(|_| 0.0);
            is_bounded(&running).then_some(())?;
            total += size(&running.simulation.outputs, &self.signals)
                + self.price * size(&running.law.limited, &self.inputs);
        }
        running.is_quiet = true;
        let swings = [(); 4].map(|()| {
            let (mut y, mut u) =
                (Mat::zeros(self.signals.len(), STRETCH), Mat::zeros(self.inputs.len(), STRETCH));
            for k in 0..STRETCH {
                running.step(|_| 0.0);
                y.column_mut(k).copy_from_slice(&running.simulation.outputs);
                u.column_mut(k).copy_from_slice(&running.law.limited);
            }
            let swing = |samples: &Mat, logged: &Vector| spreads(samples).component_div(logged).max();
            f64::max(swing(&y, &self.signals) / LARGE_SIGNAL, swing(&u, &self.inputs) / LARGE_INPUT)
        });
        let settles = swings[3] <= 1.0 || swings.windows(2).all(|pair| pair[1] < DECAY * pair[0]);
        (settles && is_bounded(&running)).then_some(total / PUSHED as f64)
    }
}
