//! Recordings from a Runge–Kutta simulator that shares no code with the oracle. Its disturbances are of kinds that the
//! oracle lacks, and its probes are random steps.

use crate::learn::{Evidence, Learned, LogFacts, Method, Options, relative_error};
use crate::numerics::linalg::testing::{Draws, rows};
use crate::numerics::linalg::{Mat, from_rows, identity, median, zeros};
use crate::samples::{Episode, Recording, Shape};
use crate::settings::{LogOptions, read_learner};

const STEP: f64 = 0.02;
const SEEDS: u64 = 11;
/// The median error that `projected` is to stay under.
const TARGET: f64 = 0.1;

#[derive(Clone, Copy, Debug)]
enum Kind {
    /// White noise through a lightly damped resonance.
    Swell,
    /// Two tones of a rotor.
    Hum,
    /// A load, and gusts about it.
    Wind,
}

#[derive(Clone)]
struct Rig {
    a: Mat,
    b: Mat,
    e: Mat,
    feedback: Mat,
    sensor_noise: f64,
    episodes: usize,
    samples: usize,
    /// Whether the episodes are cut from one run, and so start from states that the disturbance has moved.
    is_running: bool,
}

/// Two masses on springs, each with a force and a disturbance.
fn masses() -> Rig {
    let b = rows(&[&[0.0, 0.0], &[1.0, 0.0], &[0.0, 0.0], &[0.0, 2.0]]);
    Rig {
        a: rows(&[
            &[0.0, 1.0, 0.0, 0.0],
            &[-5.0, -0.8, 2.0, 0.0],
            &[0.0, 0.0, 0.0, 1.0],
            &[3.0, 0.0, -4.0, -1.0],
        ]),
        e: &b * rows(&[&[1.0, 0.3], &[-0.4, 1.0]]),
        b,
        feedback: zeros(2, 4),
        sensor_noise: 0.002,
        episodes: 30,
        samples: 400,
        is_running: false,
    }
}

/// An upright pendulum, balanced for one long episode.
fn pendulum() -> Rig {
    let b = rows(&[&[0.0], &[3.0]]);
    let (a, feedback) = (rows(&[&[0.0, 1.0], &[6.0, -0.2]]), rows(&[&[4.0, 1.2]]));
    Rig { a, e: b.clone(), b, feedback, episodes: 1, samples: 12_000, ..masses() }
}

impl Rig {
    /// Episodes with the channels x, u and the probe.
    fn record(&self, kind: Kind, seed: u64) -> Vec<Episode> {
        let (mut draws, (n, m), p) = (Draws::new(seed), self.b.shape(), self.e.ncols());
        let (mut x, mut probe, mut wave, mut rate) = (zeros(n, 1), zeros(m, 1), zeros(p, 1), zeros(p, 1));
        let mut record = |episode: usize| {
            let mut log = Episode { times: Vec::new(), channels: vec![Vec::new(); n + 2 * m] };
            if !self.is_running {
                x = draws.normal(n, 1);
            }
            for k in 0..=self.samples {
                let t = (episode * self.samples + k) as f64 * STEP;
                let kick = draws.normal(p, 1) * STEP.sqrt();
                match kind {
                    Kind::Swell => {
                        rate += (&wave * -4.0 - &rate * 0.6) * STEP + kick * 2.0;
                        wave += &rate * STEP;
                    }
                    Kind::Hum => {
                        wave = Mat::from_fn(p, 1, |j, _| (2.3 * t + j as f64).sin() + (4.6 * t).cos())
                    }
                    Kind::Wind => wave += (wave.map(|gust| 1.0 - gust)) * (0.7 * STEP) + kick,
                }
                if k % 15 == 0 {
                    probe = draws.normal(m, 1);
                }
                let sensed = &x + draws.normal(n, 1) * self.sensor_noise;
                let u = &probe - &self.feedback * &sensed;
                log.push(k as f64 * STEP, sensed.iter().chain(&u).chain(&probe).copied());
                let push = &self.b * u + &self.e * &wave;
                let slope = |x: &Mat| (&self.a * x + &push) * STEP;
                let k1 = slope(&x);
                let k2 = slope(&(&x + &k1 / 2.0));
                let k3 = slope(&(&x + &k2 / 2.0));
                x += (&k1 + (k2 + &k3) * 2.0 + slope(&(&x + &k3))) / 6.0;
            }
            log
        };
        (0..self.episodes).map(&mut record).collect()
    }

    /// As from a log, with or without its column of the probe.
    fn learn(&self, episodes: &[Episode], method: Method, has_probe: bool) -> Learned {
        let (n, m) = self.b.shape();
        let probes = if has_probe { m } else { 0 };
        let shape = Shape { states: n, inputs: m, disturbances: 0, probes, steps: 4, step: STEP, held: 0 };
        let (shape, even) = (shape.holding(n, vec![true; m]), vec![true; episodes.len()]);
        let options = read_learner(&LogOptions::new().method(method).seed(0), n, m).unwrap();
        let options = Options { log: Some(LogFacts { feedback: None, misfit: false }), ..options };
        let mut recording = Recording { episodes, even: &even, shape, centre: &[] };
        Evidence::gather(&mut recording, &options, &mut |_| {}).conclude(&options, &mut |_| {}).learned
    }

    fn error(&self, learned: &Learned) -> f64 {
        let (n, m) = self.b.shape();
        let optimum = crate::control::riccati(&self.a, &self.b, &identity(n), &identity(m)).unwrap().k;
        learned.k.as_ref().map_or(f64::INFINITY, |k| relative_error(&from_rows(m, n, &k.concat()), &optimum))
    }

    fn check(&self, has_probe: bool) {
        for kind in [Kind::Swell, Kind::Hum, Kind::Wind] {
            let logs: Vec<_> = (0..SEEDS).map(|seed| self.record(kind, seed)).collect();
            let runs = |method| logs.iter().map(move |log| self.learn(log, method, has_probe));
            for method in [Method::Projected, Method::Identified] {
                let error = median(runs(method).map(|learned| self.error(&learned)).collect());
                assert!(error < TARGET, "{kind:?} {method:?}: {error}");
            }
            for learned in runs(Method::Instrumented).filter(|learned| self.error(learned) > 0.15) {
                assert!(has(&learned, "coloured_disturbance"), "{kind:?}: {:?}", learned.warnings);
            }
            let biased = median(runs(Method::Instrumented).map(|learned| self.error(&learned)).collect());
            assert!(biased > 2.0 * TARGET, "{kind:?} is too mild to be a test: {biased}");
        }
    }
}

fn has(learned: &Learned, code: &str) -> bool {
    learned.warnings.iter().any(|warning| warning.code == code)
}

#[test]
fn several_inputs_and_disturbances_under_sensor_noise() {
    masses().check(false);
}

#[test]
fn short_episodes_that_are_cut_from_a_running_rig() {
    Rig { is_running: true, episodes: 100, samples: 120, ..masses() }.check(false);
}

#[test]
fn one_long_episode_under_feedback() {
    pendulum().check(true);
}

#[test]
fn feedback_is_named_if_the_probe_was_not_logged() {
    let blames_feedback = |rig: &Rig, seed| {
        let learned = rig.learn(&rig.record(Kind::Wind, seed), Method::Projected, false);
        learned.warnings.iter().any(|warning| warning.message.contains("feedback"))
    };
    // Its integrator keeps the slow part of the probe out of the input, which leaves that band to the gusts.
    let (a, feedback) = (rows(&[&[0.0, 1.0], &[0.0, -2.5]]), rows(&[&[4.0, 0.5]]));
    let servo = Rig { a, e: rows(&[&[0.0], &[1.0]]), feedback, samples: 4000, ..pendulum() };
    for seed in 0..SEEDS {
        assert!(blames_feedback(&pendulum(), seed), "seed {seed}");
        assert!(blames_feedback(&servo, seed), "seed {seed}");
        assert!(!blames_feedback(&masses(), seed), "seed {seed}");
        assert!(!blames_feedback(&Rig { feedback: zeros(1, 2), ..servo.clone() }, seed), "seed {seed}");
    }
}

#[test]
fn missing_samples_cost_only_the_windows_that_they_touch() {
    let rig = masses();
    let errors = (0..SEEDS).map(|seed| {
        let mut log = rig.record(Kind::Wind, seed);
        for (at, episode) in log.iter_mut().enumerate() {
            episode.channels[at % 6][13 * at] = f64::NAN;
        }
        rig.error(&rig.learn(&log, Method::Projected, false))
    });
    assert!(median(errors.collect()) < TARGET);
}
