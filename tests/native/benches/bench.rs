//! A bench with ordinary imperfections, simulated apart from the oracle by Runge–Kutta under a digital controller.

use std::fmt::Write;

use nalgebra::{DMatrix, DVector};
use offline_lqr::{Matrix, lqr};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::plants::Plant;

pub type Mat = DMatrix<f64>;

/// A delay is a whole number of these parts of a step.
const PARTS: usize = 4;
/// A gust lasts this many steps, and the filter on an encoder's rate keeps this share of its last value.
const GUST_STEPS: f64 = 50.0;
const RATE_POLE: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub struct Imperfections {
    /// In steps.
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

pub fn matrix(rows: &[impl AsRef<[f64]>], columns: usize) -> Mat {
    Mat::from_fn(rows.len(), columns, |i, j| rows[i].as_ref()[j])
}

#[derive(Clone, Copy, Debug)]
pub struct Bench {
    pub plant: Plant,
    pub imperfections: Imperfections,
}

/// The bench without friction, limits or counts: ξ⁺ = Fξ + Gu + Ew, with logged states Hξ and true ones Jξ.
pub struct Sampled {
    pub f: Mat,
    pub g: Mat,
    pub e: Mat,
    pub h: Mat,
    pub j: Mat,
}

impl Bench {
    pub fn sizes(&self) -> (usize, usize) {
        (self.plant.a.len(), self.plant.b[0].len())
    }

    pub fn optimum(&self, r: f64) -> Matrix {
        let rows = |rows: &[&[f64]]| rows.iter().map(|row| row.to_vec()).collect::<Matrix>();
        lqr(rows(self.plant.a), rows(self.plant.b), self.plant.q.to_vec(), r).unwrap().k
    }

    /// ξ holds x, the logged states, the actuators, the gusts, and the inputs under way, newest first.
    pub fn order(&self) -> usize {
        let (n, m) = self.sizes();
        2 * n + m * (2 + self.imperfections.delay.ceil() as usize)
    }

    /// One step of `length` seconds. `draws` holds two for each input.
    pub fn advance(&self, xi: &[f64], u: &[f64], draws: &[f64], length: f64, is_linear: bool) -> Vec<f64> {
        let (Self { plant, imperfections }, (n, m)) = (self, self.sizes());
        let (actuators, gusts, queue) = (2 * n, 2 * n + m, 2 * n + 2 * m);
        let limit = if is_linear { f64::INFINITY } else { imperfections.limit };
        let sent: Vec<_> =
            u.iter().map(|u| u.clamp(-limit, limit)).chain(xi[queue..].iter().copied()).collect();
        let mut state = DVector::from_iterator(n + m, xi[..n].iter().chain(&xi[actuators..gusts]).copied());
        for part in 0..PARTS {
            let age = (imperfections.delay - part as f64 / PARTS as f64).ceil().max(0.0) as usize;
            let rate = |state: &DVector<f64>| {
                let friction =
                    if is_linear { 0.0 } else { imperfections.friction * (1e3 * state[plant.speed]).tanh() };
                let force = |j: usize| {
                    let applied = if imperfections.lag > 0.0 { state[n + j] } else { sent[age * m + j] };
                    applied + imperfections.noise * draws[j] + xi[gusts + j]
                        - if j == 0 { friction } else { 0.0 }
                };
                DVector::from_fn(n + m, |i, _| match i.checked_sub(n) {
                    None => (0..n)
                        .map(|j| plant.a[i][j] * state[j])
                        .chain((0..m).map(|j| plant.b[i][j] * force(j)))
                        .sum(),
                    Some(j) if imperfections.lag > 0.0 => {
                        (sent[age * m + j] - state[i]) / (imperfections.lag * plant.step)
                    }
                    Some(_) => -state[i] / plant.step,
                })
            };
            let h = length / PARTS as f64;
            let k1 = rate(&state);
            let k2 = rate(&(&state + &k1 * (h / 2.0)));
            let k3 = rate(&(&state + &k2 * (h / 2.0)));
            state += (rate(&(&state + &k3 * h)) + (k2 + k3) * 2.0 + k1) * (h / 6.0);
        }
        let mut logged = state.as_slice()[..n].to_vec();
        if imperfections.encoder {
            logged
                .iter_mut()
                .filter(|_| !is_linear)
                .for_each(|x| *x = (*x / plant.count).round() * plant.count);
            for &(position, rate) in plant.pairs {
                logged[rate] = RATE_POLE * xi[n + rate]
                    + (1.0 - RATE_POLE) * (logged[position] - xi[n + position]) / plant.step;
            }
        }
        let kept = (-1.0 / GUST_STEPS).exp();
        let gusts = (0..m)
            .map(|j| kept * xi[gusts + j] + imperfections.gusts * (1.0 - kept * kept).sqrt() * draws[m + j]);
        let (x, actuators) = state.as_slice().split_at(n);
        [x, &logged, actuators, &gusts.collect::<Vec<_>>(), &sent[..xi.len() - queue]].concat()
    }

    pub fn sampled(&self) -> Sampled {
        let ((n, m), order) = (self.sizes(), self.order());
        let column = |j: usize| {
            let unit: Vec<_> = (0..order + 3 * m).map(|i| f64::from(i == j)).collect();
            self.advance(&unit[..order], &unit[order..order + m], &unit[order + m..], self.plant.step, true)
        };
        let all = Mat::from_iterator(order, order + 3 * m, (0..order + 3 * m).flat_map(column));
        let pick = |first: usize| Mat::from_fn(n, order, |i, j| f64::from(j == first + i));
        Sampled {
            f: all.columns(0, order).into(),
            g: all.columns(order, m).into(),
            e: all.columns(order + m, 2 * m).into(),
            h: pick(n),
            j: pick(0),
        }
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
        let (Self { plant, imperfections }, (n, m)) = (self, self.sizes());
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let names = (1..=n).map(|i| format!(",x{i}")).chain((1..=m).map(|j| format!(",u{j}")));
        let mut log = format!("episode,t{}\n", names.collect::<String>());
        for episode in 0..imperfections.episodes {
            let (mut xi, mut t) = (vec![0.0; self.order()], 0.0);
            for k in 0..rows / imperfections.episodes {
                let logged = &xi[n..2 * n];
                let u = inputs(Moment { rng: &mut rng, episode, k, logged });
                write!(log, "{episode},{t:.6}").unwrap();
                logged.iter().chain(&u).for_each(|value| write!(log, ",{value:.6e}").unwrap());
                log.push('\n');
                let next = (k as f64 + 1.0 + imperfections.jitter * rng.random_range(-1.0..1.0)) * plant.step;
                let draws: Vec<_> = (0..2 * m).map(|_| rng.sample(StandardNormal)).collect();
                (xi, t) = (self.advance(&xi, &u, &draws, next - t, false), next);
            }
        }
        log
    }
}

/// What a recording's controller knows at a sample.
pub struct Moment<'a> {
    pub rng: &'a mut Xoshiro256PlusPlus,
    pub episode: usize,
    pub k: usize,
    pub logged: &'a [f64],
}

/// Such a plant falls over if a strong probe keeps its input at the limit.
fn is_unstable(plant: &Plant) -> bool {
    matches!(plant.name, "levitator" | "balancer")
}
