//! A bench is one of the laboratory plants with some ordinary imperfections. This file builds its [`Rig`], and records
//! logs on it, by default under u = probe − K·readings.

use offline_lqr::{Matrix, lqr};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::plants::BenchPlant;
use crate::rig::{
    ActuatorDynamics, Draws, Integrator, Law, LinearRig, Logger, Mat, Plant, RateFilter, Rig, Rng,
    Simulation, Vector, Weights, matrix,
};

/// The gusts' correlation time, in steps.
const GUST_STEPS: f64 = 50.0;
/// Of the filter on the rates that are taken from encoders.
const RATE_POLE: f64 = 0.5;
/// A Kalman filter needs some sensor noise, so exact sensors are given a variance of this times a count squared.
const LEAST_SENSOR_VARIANCE: f64 = 1e-9;

#[derive(Clone, Copy, Debug)]
pub struct Imperfections {
    /// The delay and the lag's time constant, in steps.
    pub delay: f64,
    pub lag: f64,
    /// Whether positions are counted, and rates are their filtered differences.
    pub encoder: bool,
    /// Beside a probe of size 1: white and slow disturbances at the input, friction, and the input's limit.
    pub noise: f64,
    pub gusts: f64,
    pub friction: f64,
    pub limit: f64,
    /// As a share of the step.
    pub jitter: f64,
    pub episodes: usize,
}

pub const CLEAN: Imperfections = Imperfections {
    delay: 0.0,
    lag: 0.0,
    encoder: false,
    noise: 0.05,
    gusts: 0.0,
    friction: 0.0,
    limit: f64::INFINITY,
    jitter: 0.0,
    episodes: 1,
};

pub const IMPERFECTIONS: [(&str, Imperfections); 11] = [
    ("clean", CLEAN),
    ("episodes", Imperfections { episodes: 8, ..CLEAN }),
    ("jitter", Imperfections { jitter: 0.15, ..CLEAN }),
    ("delay", Imperfections { delay: 3.0, ..CLEAN }),
    ("part delay", Imperfections { delay: 1.5, episodes: 3, ..CLEAN }),
    ("lag", Imperfections { lag: 3.0, ..CLEAN }),
    ("encoder", Imperfections { encoder: true, ..CLEAN }),
    ("gusts", Imperfections { gusts: 0.5, ..CLEAN }),
    ("friction", Imperfections { friction: 0.2, ..CLEAN }),
    ("clipping", Imperfections { limit: 1.2, ..CLEAN }),
    (
        "several",
        Imperfections { delay: 2.0, lag: 1.5, encoder: true, gusts: 0.2, jitter: 0.05, episodes: 2, ..CLEAN },
    ),
];

#[derive(Clone, Copy, Debug)]
pub struct Bench {
    pub plant: BenchPlant,
    pub imperfections: Imperfections,
}

impl Bench {
    pub fn sizes(&self) -> (usize, usize) {
        (self.plant.a.len(), self.plant.b[0].len())
    }

    pub fn optimum(&self, r: f64) -> Matrix {
        let rows = |rows: &[&[f64]]| rows.iter().map(|row| row.to_vec()).collect::<Matrix>();
        lqr(rows(self.plant.a), rows(self.plant.b), self.plant.q.to_vec(), r).unwrap().k
    }

    pub fn rig(&self) -> Rig {
        let (Self { plant, imperfections }, n) = (self, self.sizes().0);
        let (a, b, c) = (matrix(plant.a), matrix(plant.b), Mat::identity(n, n));
        let mut rig =
            Rig::ideal(Plant { a, b, c, velocity: Some(plant.velocity) }, plant.step, Integrator::RungeKutta);
        rig.jitter = imperfections.jitter;
        rig.actuator.limit.fill(imperfections.limit);
        rig.actuator.delay = imperfections.delay;
        if imperfections.lag > 0.0 {
            rig.actuator.dynamics =
                Some(ActuatorDynamics::Lag { time_constant: imperfections.lag * plant.step });
        }
        if imperfections.encoder {
            rig.sensors.count.fill(plant.count);
            rig.sensors.rate_filter = Some(RateFilter { pairs: plant.pairs, pole: RATE_POLE });
        }
        rig.disturbances.load_noise = imperfections.noise;
        rig.disturbances.gusts = imperfections.gusts;
        rig.disturbances.correlation_time = GUST_STEPS * plant.step;
        rig.disturbances.friction = imperfections.friction;
        rig
    }

    pub fn linearised(&self) -> LinearRig {
        let mut linear = self.rig().linearised();
        if !self.imperfections.encoder {
            linear.sensor_variance.fill(LEAST_SENSOR_VARIANCE * self.plant.count.powi(2));
        }
        linear
    }

    /// The plant's Q on these signals, and R = rI.
    pub fn weights(&self, signals: &[usize], r: f64) -> Weights {
        let (q, m) = (Vector::from_row_slice(self.plant.q).select_rows(signals), self.sizes().1);
        Weights { q: Mat::from_diagonal(&q), r: Mat::identity(m, m) * r }
    }

    /// The mean cost of a step on the linearised bench.
    pub fn cost(&self, law: &Law, r: f64) -> f64 {
        self.linearised().cost(law, &self.weights(&law.signals, r))
    }

    /// Whether u = −factor·K·readings stabilises the linearised bench.
    pub fn is_stable_under(&self, k: &Matrix, factor: f64) -> bool {
        self.linearised().is_stable(&Law::of_gain(&(matrix(k) * factor)))
    }

    /// Recorded under a gentle gain and a probe of random levels.
    pub fn log(&self, rows: usize, seed: u64) -> String {
        let (Self { plant, imperfections }, gain) = (self, self.optimum(3.0 * self.plant.r));
        let size = if imperfections.limit.is_finite() && is_unstable(plant) { 0.9 } else { 1.7 };
        let mut probe = vec![0.0; self.sizes().1];
        self.record(rows, seed, &mut |Moment { rng, k, logged, .. }| {
            if k % plant.hold == 0 {
                probe.fill_with(|| size * rng.random_range(-1.0..1.0));
            }
            probe
                .iter()
                .zip(&gain)
                .map(|(probe, gain)| probe - gain.iter().zip(logged).map(|(k, x)| k * x).sum::<f64>())
                .collect()
        })
    }

    /// From rest, under any inputs. The header is `episode,t,x1..,u1..`.
    pub fn record(&self, rows: usize, seed: u64, inputs: &mut dyn FnMut(Moment) -> Vec<f64>) -> String {
        let (rig, episodes, mut rng) = (self.rig(), self.imperfections.episodes, Rng::seed_from_u64(seed));
        let mut logger = Logger::new("episode,t", 'x', self.sizes().into(), 6);
        let mut draws = Draws::zeros(&rig);
        for episode in 0..episodes {
            let mut simulation = Simulation::at_rest(&rig);
            for k in 0..rows / episodes {
                let u = inputs(Moment { rng: &mut rng, episode, k, logged: simulation.measure(&draws) });
                logger.write(Some(episode), simulation.time, &simulation.readings, &u);
                draws.jitter = rng.random_range(-1.0..1.0);
                draws.load.fill_with(|| rng.sample(StandardNormal));
                draws.gust.fill_with(|| rng.sample(StandardNormal));
                simulation.advance(&u, &draws);
            }
        }
        logger.text
    }
}

/// What a recording's controller knows at a sample.
pub struct Moment<'a> {
    pub rng: &'a mut Rng,
    pub episode: usize,
    pub k: usize,
    pub logged: &'a [f64],
}

/// Such a plant falls over if a strong probe keeps its input at the limit.
fn is_unstable(plant: &BenchPlant) -> bool {
    matches!(plant.name, "levitator" | "balancer")
}
