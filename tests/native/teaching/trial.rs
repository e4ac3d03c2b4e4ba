//! Puts a law through a set-point step up, a step back and a load, on the nonlinear rig with its limits.

use super::rigs::TeachingRig;
use super::session::{Demand, Sample, Session};
use crate::rig::{Law, Vector};

/// A swing or an error is too large if it is over this share of the set-point step, and over twice the PID's.
const LARGE_SWING: f64 = 0.2;
const LARGE_ERROR: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    /// It leaves its travel.
    Falls,
    /// It keeps swinging.
    Hunts,
    /// It ends away from the set-point.
    Misses,
    Works,
}

/// The swing and the errors are over the last third of a phase, as shares of the set-point step.
#[derive(Debug, Default)]
pub struct Trial {
    /// Σ(y − r)², and Σ(u − ū)² about the mean input ū at the end of each phase.
    squares: [f64; 2],
    /// The largest amplitude, √2 times the RMS, about a straight line. A slow approach is no swing.
    pub swing: f64,
    /// The larger mean error after the two set-point steps, and that under the load.
    pub error: f64,
    pub load_error: f64,
}

/// The mean, and the RMS about the least-squares line.
fn level_and_ripple(values: &Vector) -> (f64, f64) {
    let (centred, count) = (values.add_scalar(-values.mean()), values.len() as f64);
    let ramp = Vector::from_fn(values.len(), |k, _| k as f64 - (count - 1.0) / 2.0).normalize();
    (values.mean(), (&centred - &ramp * ramp.dot(&centred)).norm() / count.sqrt())
}

impl Trial {
    /// `point` is the law's operating point. `None` if the rig falls.
    pub fn of(rig: &TeachingRig, law: &Law, point: [f64; 2], seed: u64) -> Option<Self> {
        let (rest, up) = (Demand::hold(rig.rest[0]), Demand::hold(rig.rest[0] + rig.set_point_step));
        let phases = [rest, up, rest, Demand { load: rig.load, ..rest }];
        let demands = phases.into_iter().flat_map(|demand| std::iter::repeat_n(demand, rig.settling));
        let samples = Session::warm(rig, seed).run(law, point, demands)?;
        let mut trial = Self::default();
        // The first phase is the handover from the PID, and is not scored.
        for (demand, samples) in phases.iter().zip(samples.chunks(rig.settling)).skip(1) {
            let end = &samples[samples.len() * 2 / 3..];
            let series = |value: fn(&Sample) -> f64| Vector::from_iterator(end.len(), end.iter().map(value));
            let (level, ripple) = level_and_ripple(&series(|sample| sample.output));
            let held = series(|sample| sample.input).mean();
            for sample in samples {
                trial.squares[0] += (sample.output - demand.set_point).powi(2);
                trial.squares[1] += (sample.input - held).powi(2);
            }
            trial.swing = trial.swing.max(2f64.sqrt() * ripple / rig.set_point_step);
            let error = if demand.load == 0.0 { &mut trial.error } else { &mut trial.load_error };
            *error = error.max((level - demand.set_point).abs() / rig.set_point_step);
        }
        Some(trial)
    }

    pub fn of_pid(rig: &TeachingRig, seed: u64) -> Self {
        Self::of(rig, &rig.pid, [rig.rest[0], rig.rest_input], seed).expect("the PID holds its rig")
    }

    /// With Q = 1/signal² and R = price/input².
    pub fn cost(&self, [signal, input]: &[Vector; 2], price: f64) -> f64 {
        self.squares[0] / signal[0].powi(2) + price * self.squares[1] / input[0].powi(2)
    }

    /// Only integral action is asked to remove the load.
    pub fn outcome(&self, pid: &Self, integral: bool) -> Outcome {
        let misses = |error: f64, pid: f64| error > LARGE_ERROR.max(2.0 * pid);
        if self.swing > LARGE_SWING.max(2.0 * pid.swing) {
            Outcome::Hunts
        } else if misses(self.error, pid.error) || (integral && misses(self.load_error, pid.load_error)) {
            Outcome::Misses
        } else {
            Outcome::Works
        }
    }
}
