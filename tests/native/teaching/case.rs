//! The logs that a rig's owner records, and the weights that they ask for.

use offline_lqr::LogOptions;
use rand::RngExt;

use super::RIGS;
use super::rigs::TeachingRig;
use super::session::{Demand, Sample, Session};
use crate::rig::{Draw, Law, Mat, Recording, Rng, Vector, between, matrix, random_steps};

/// The factors on R.
pub const PRICES: [f64; 2] = [1.0, 0.04];

pub struct Experiment {
    pub name: &'static str,
    /// `None` if the rig does not survive it.
    record: fn(&TeachingRig, &mut Rng) -> Option<Vec<Sample>>,
}

pub const EXPERIMENTS: [Experiment; 3] = [
    Experiment { name: "One step from off", record: one_step },
    Experiment { name: "Set-point steps under the PID", record: set_point_steps },
    Experiment { name: "Random steps added under the PID", record: added_steps },
];

/// To a little past the operating point.
fn one_step(rig: &TeachingRig, rng: &mut Rng) -> Option<Vec<Sample>> {
    let (size, rest) =
        (rig.rest_input * between(rng, 1.03, 1.15), rng.random_range(rig.settling / 20..rig.settling / 5));
    let demands =
        (0..2 * rig.settling).map(|k| Demand { probe: size * f64::from(k >= rest), ..Demand::hold(0.0) });
    Session::from_state(rig, rig.off.as_ref()?, rng.random()).run(
        &Law::of_gain(&Mat::zeros(1, 1)),
        [0.0; 2],
        demands,
    )
}

fn set_point_steps(rig: &TeachingRig, rng: &mut Rng) -> Option<Vec<Sample>> {
    let moves = random_steps(rng, 6 * rig.settling, rig.settling / 2, rig.set_point_step);
    Session::warm(rig, rng.random()).run_pid(moves.iter().map(|moved| Demand::hold(rig.rest[0] + moved)))
}

fn added_steps(rig: &TeachingRig, rng: &mut Rng) -> Option<Vec<Sample>> {
    let probe = random_steps(rng, 6 * rig.settling, rig.settling / 20, 3.0 * rig.load);
    Session::warm(rig, rng.random())
        .run_pid(probe.iter().map(|&probe| Demand { probe, ..Demand::hold(rig.rest[0]) }))
}

/// The distance from the mean within which 99% of the samples lie, which is the size that the page starts with.
fn size(samples: &Mat) -> Vector {
    let mut distances = samples.add_scalar(-samples.mean()).abs();
    distances.as_mut_slice().sort_by(f64::total_cmp);
    Vector::repeat(1, distances[samples.len() * 99 / 100])
}

pub struct Case {
    pub draw: Draw,
    /// The names of the rig and of the experiment.
    pub kind: &'static str,
    pub experiment: &'static str,
    pub rig: TeachingRig,
    pub recording: Recording,
    /// Of the signal and the input, for Bryson's rule.
    pub sizes: [Vector; 2],
    /// For the noise that a controller and the PID both meet.
    pub trial_seed: u64,
}

impl Case {
    /// A rig of each kind for each experiment that it survives.
    pub fn all(draw: Draw) -> impl Iterator<Item = Self> {
        (0..RIGS.len() * EXPERIMENTS.len()).filter_map(move |stream| {
            let (kind, experiment) =
                (&RIGS[stream / EXPERIMENTS.len()], &EXPERIMENTS[stream % EXPERIMENTS.len()]);
            let rng = &mut draw.rng(stream);
            let rig = (kind.draw)(rng);
            let samples = (experiment.record)(&rig, rng)?;
            let row = |value: fn(&Sample) -> f64| matrix(&[Vec::from_iter(samples.iter().map(value))]);
            let (y, u) = (row(|sample| sample.reading), row(|sample| sample.input));
            let (sizes, recording) = ([size(&y), size(&u)], Recording::new(y, u, rig.rig.step));
            let (kind, experiment) = (kind.name, experiment.name);
            Some(Self { draw, kind, experiment, rig, recording, sizes, trial_seed: rng.random() })
        })
    }

    /// Each price, without integral action and with it.
    pub fn settings(&self) -> impl Iterator<Item = (f64, bool, LogOptions)> {
        let settings = PRICES.into_iter().flat_map(|price| [(price, false), (price, true)]);
        settings
            .map(|(price, integral)| (price, integral, self.recording.options(&self.sizes, price, integral)))
    }
}
