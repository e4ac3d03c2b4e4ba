//! One member of the population: a bench, its log, and the costs at which it is tried.

use offline_lqr::{LogOptions, NextProbe};
use rand::{RngExt, SeedableRng};

use super::plants::{KINDS, Kind};
use super::probes::{PROBES, Probe};
use super::task::Task;
use crate::rig::{
    ActuatorDynamics, Draw, Integrator, Law, Mat, Recording, Rig, Rng, Vector, between, spreads,
};

/// The factors on R.
const PRICES: [f64; 2] = [1.0, 0.01];
/// The chance of each of friction, backlash, limits and coarse encoders.
const IMPERFECT: f64 = 0.15;
/// The gusts' correlation time, in units of the plant's main time constant.
const GUST_TIME: f64 = 2.0;

pub struct Case {
    pub kind: Kind,
    pub probe: Probe,
    pub rig: Rig,
    /// What held it while it was recorded.
    feedback: Law,
    /// In the log's units.
    pub recording: Recording,
    /// The seconds between its rows.
    pub period: f64,
    /// What it multiplies each signal and each input by.
    pub units: [Vector; 2],
    /// Each with the cost of the LQG design that knows the linear bench.
    pub tasks: Vec<(Task, f64)>,
}

impl Case {
    /// Kinds and probes take turns, so any 42 cases in a row hold every pair. A bench is drawn again if it falls
    /// while it is recorded, or if even the design that knows it cannot hold it.
    pub fn new(draw: Draw) -> Self {
        let (mut rng, index) = (draw.rng(0), draw.index as usize);
        let (kind, probe) = (KINDS[index % KINDS.len()], PROBES[index % PROBES.len()]);
        (0..100).find_map(|_| Self::draw(&mut rng, kind, probe)).expect("most benches can be held")
    }

    fn draw(rng: &mut Rng, kind: Kind, probe: Probe) -> Option<Self> {
        let mut rig = Rig::ideal(kind.draw(rng), between(rng, 0.015, 0.08), Integrator::Exact);
        if rng.random_bool(0.4) {
            rig.actuator.delay = f64::from(rng.random_range(1..=8)) / 2.0;
        }
        if rng.random_bool(0.25) {
            let (frequency, damping) = (between(rng, 6.0, 25.0), between(rng, 0.02, 0.15));
            rig.actuator.dynamics = Some(ActuatorDynamics::Resonance { frequency, damping });
        }
        rig.disturbances.correlation_time = GUST_TIME;
        if rng.random_bool(0.3) {
            rig.disturbances.gusts = between(rng, 0.02, 0.15);
        }
        let (p, m, step) = (rig.signals(), rig.inputs(), rig.step);
        let probes: Vec<_> = (0..m).map(|input| probe.draw(rng, step, input)).collect();
        let feedback = if kind.needs_feedback() {
            let ones = |count| Vector::repeat(count, 1.0);
            let task = Task {
                signals: ones(p),
                inputs: ones(m),
                price: between(rng, 0.1, 2.0),
                push: ones(m),
                seed: 0,
            };
            rig.sensors.noise.fill(0.02);
            let law = task.best(&rig)?;
            rig.sensors.noise.fill(0.0);
            law
        } else {
            Law::of_gain(&Mat::zeros(m, p))
        };

        // A rehearsal without imperfections shows what sizes suit them.
        let Recording { y, u, .. } = Recording::of(&rig, &feedback, &probes, &[], rng.random());
        let (signals, inputs) = (spreads(&y), spreads(&u));
        let share =
            |rng: &mut Rng, sizes: &Vector, low, high| sizes.map(|size| size * between(rng, low, high));
        rig.sensors.noise = share(rng, &signals, 0.002, 0.05);
        if rng.random_bool(IMPERFECT) {
            (rig.sensors.count, rig.sensors.noise) =
                (share(rng, &signals, 0.03, 0.2), share(rng, &signals, 0.001, 0.01));
        }
        if rng.random_bool(IMPERFECT) && rig.plant.velocity.is_some() {
            rig.disturbances.friction = share(rng, &inputs, 0.02, 0.15)[0];
        }
        if rng.random_bool(IMPERFECT) {
            rig.actuator.backlash = share(rng, &inputs, 0.02, 0.1);
        }
        if rng.random_bool(IMPERFECT) {
            rig.actuator.limit = share(rng, &Vector::from_fn(m, |i, _| u.row(i).amax()), 0.7, 0.95);
        }
        let recording = Recording::of(&rig, &feedback, &probes, &[], rng.random());
        spreads(&recording.y).component_div(&signals).iter().all(|&ratio| ratio < 3.0).then_some(())?;

        let (signals, inputs) = (spreads(&recording.y), spreads(&recording.u));
        let (push, seed) = (share(rng, &inputs, 0.15, 0.6), rng.random());
        let task = |price: f64| {
            let task =
                Task { signals: signals.clone(), inputs: inputs.clone(), price, push: push.clone(), seed };
            task.cost(&rig, &task.best(&rig)?).map(|best| (task, best))
        };
        let tasks = PRICES.into_iter().map(task).collect::<Option<_>>()?;
        let units = [p, m].map(|count| Vector::from_fn(count, |_, _| between(rng, 0.01, 1000.0)));
        let period = [0.001, 0.002, 0.005, 0.01, 0.02, 0.1, 1.0][rng.random_range(0..7)];
        let recording = recording.scaled(&units).with_period(period);
        Some(Self { kind, probe, recording, rig, feedback, period, units, tasks })
    }

    /// The log of the same bench under the probe that a result advised.
    pub fn recorded_with(&self, advice: &NextProbe, seed: u64) -> String {
        let (mut rng, steps) =
            (Rng::seed_from_u64(seed), |seconds: f64| (seconds / self.period).round() as usize);
        let probe = |(size, unit): (&f64, &f64)| {
            let signs = std::iter::repeat_with(|| if rng.random() { size / unit } else { -size / unit });
            signs
                .flat_map(|level| std::iter::repeat_n(level, steps(advice.hold)))
                .take(steps(advice.duration))
                .collect()
        };
        let probes: Vec<Vec<f64>> = advice.size.iter().zip(&self.units[1]).map(probe).collect();
        Recording::of(&self.rig, &self.feedback, &probes, &[], seed)
            .scaled(&self.units)
            .with_period(self.period)
            .csv()
    }

    pub fn describe(&self) -> String {
        let rig = &self.rig;
        let imperfections = [
            (rig.actuator.delay > 0.0, ", delay"),
            (rig.actuator.dynamics.is_some(), ", a resonance"),
            (rig.disturbances.gusts > 0.0, ", gusts"),
            (rig.disturbances.friction > 0.0, ", friction"),
            (rig.actuator.backlash[0] > 0.0, ", backlash"),
            (rig.actuator.limit[0].is_finite(), ", limits"),
            (rig.sensors.count[0] > 0.0, ", counts"),
        ];
        let imperfections: String = imperfections
            .iter()
            .filter(|imperfection| imperfection.0)
            .map(|imperfection| imperfection.1)
            .collect();
        format!("{:?}, {:?}, {} logged{imperfections}", self.kind, self.probe, rig.signals())
    }

    /// All that the library is told beside the log: the columns and the cost.
    pub fn options(&self, task: &Task) -> LogOptions {
        self.recording.options(&self.sizes(task), task.price, false)
    }

    /// The task's sizes of the signals and the inputs, in the log's units.
    pub fn sizes(&self, task: &Task) -> [Vector; 2] {
        [task.signals.component_mul(&self.units[0]), task.inputs.component_mul(&self.units[1])]
    }
}
