//! Noise that grows with the state: where ADP finds the optimum and identification does not.

use std::fmt::Write;

use offline_lqr::{
    Config, Disturbance, ErrorCode, ExperimentResult, Learned, LogOptions, Method, learn_from_data, lqr,
    run_experiment,
};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use crate::parallel::in_parallel;
use crate::support::*;

const OPTIMUM: [f64; 2] = [0.6577, 0.7325];

fn preset() -> Config {
    Config::new().preset("state_noise")
}

/// The preset's mass on a spring, by Euler and Maruyama on a fine grid. It shares nothing with the oracle.
#[derive(Clone, Copy, Debug, Default)]
struct Spring {
    /// The intensity's root of the white noise on the stiffness, and of that on the force.
    shake: f64,
    push: f64,
    /// In every fourth episode the noise on the force is this much stronger.
    bursts: f64,
    friction: f64,
    /// The spring's force is sin x, as a pendulum's is.
    pendulum: bool,
    /// In samples.
    delay: usize,
    /// The probe is a new random level at each sample, not a sum of sines.
    levels: bool,
    /// The size of a count of the position.
    encoder: f64,
    /// The logged velocity is the logged position's difference, smoothed by this factor a sample.
    differenced: Option<f64>,
    sensor_noise: f64,
    /// Sensor noise, as a share of the signal.
    relative_noise: f64,
}

impl Spring {
    const STEP: f64 = 0.01;
    const FINE: usize = 8;

    /// Episodes of 2 s.
    fn log(&self, episodes: usize, seed: u32) -> String {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed.into());
        let mut log = "episode,t,x1,x2,u1\n".to_owned();
        let h = Self::STEP / Self::FINE as f64;
        for episode in 0..episodes {
            let waves: [f64; 4] = std::array::from_fn(|_| rng.random_range(-10.0..10.0));
            let mut normal = || rng.sample::<f64, _>(StandardNormal);
            let push = self.push * if episode % 4 == 0 { 1.0 + self.bursts } else { 1.0 };
            let (mut x, mut v, mut inputs) = (normal(), normal(), vec![0.0; self.delay]);
            let (mut last, mut smoothed) = (x - v * Self::STEP, v);
            for k in 0..=200 {
                let t = f64::from(k) * Self::STEP;
                let u = if self.levels {
                    4.0 * normal()
                } else {
                    waves.iter().map(|w| 1.5 * (w * t + w).sin()).sum()
                };
                let [position, velocity] =
                    [x, v].map(|z| z * (1.0 + self.relative_noise * normal()) + self.sensor_noise * normal());
                let position = if self.encoder > 0.0 {
                    (position / self.encoder).round() * self.encoder
                } else {
                    position
                };
                smoothed += self.differenced.unwrap_or(0.0) * ((position - last) / Self::STEP - smoothed);
                last = position;
                let velocity = if self.differenced.is_some() { smoothed } else { velocity };
                writeln!(log, "{episode},{t:.2},{position:.7},{velocity:.7},{u:.7}").unwrap();
                inputs.push(u);
                for _ in 0..Self::FINE {
                    let force = inputs[k as usize] - 0.6 * v - if self.pendulum { x.sin() } else { x };
                    let free = v + force * h + (self.shake * x).hypot(push) * normal() * h.sqrt();
                    // Friction stops the mass, and does not reverse it.
                    let next = free - free.clamp(-self.friction * h, self.friction * h);
                    (x, v) = (x + (v + next) / 2.0 * h, next);
                }
            }
        }
        log
    }

    fn learn(&self, method: Method, episodes: usize, seed: u32) -> Learned {
        let options = LogOptions::new().r(10.0).method(method).input_held(true).resamples(0).seed(seed);
        learn_from_data(self.log(episodes, seed), &options).unwrap().learned
    }

    fn share_recognised(&self) -> f64 {
        let is_recognised =
            |&seed: &u32| warning(&self.learn(Method::Identified, 40, seed), "state_noise").is_some();
        share(in_parallel(0..10, is_recognised).into_iter())
    }
}

#[test]
fn the_truth_is_the_stochastic_optimum() {
    let result = run(&preset().episodes(20).seed(0));
    check!(distance(&result.truth.k, &vec![OPTIMUM.to_vec()]), < 1e-4);
    check!(distance(&result.truth.kleinman.last().unwrap().iteration.k, &result.truth.k), < 1e-9);
    let riccati = lqr("[0 1; -1 -0.6]", [0.0, 1.0], 1.0, 10.0).unwrap().k;
    check!(distance(&riccati, &vec![vec![0.049, 0.147]]), < 0.01);
}

#[test]
fn the_oracles_mean_square_grows_as_ito_says() {
    // dx = −x·dt + 0.8x·dw from 1 has mean e^−t, and mean square e^(−2 + 0.64)t.
    let config =
        Config::new().a(-1.0).b(1.0).state_noise(0.8).sigma(0.0).amplitude(0.0).x0(1.0).x0_spread(0.0);
    let config = config.episodes(40_000).windows(1).window(0.5).steps(2).sinusoids(0).seed(0);
    let ends: Vec<_> =
        table(&offline_lqr::simulate(&config).unwrap()).iter().skip(2).step_by(3).map(|row| row[2]).collect();
    let moment = |power| ends.iter().map(|x| x.powi(power)).sum::<f64>() / ends.len() as f64;
    check!((moment(1) / (-0.5f64).exp() - 1.0).abs(), < 0.01);
    check!((moment(2) / (-0.68f64).exp() - 1.0).abs(), < 0.03);
}

#[test]
fn adp_finds_the_optimum_and_does_not_advise_the_cross_check() {
    let results: Vec<_> = runs(&preset(), 30).collect();
    check!(median(results.iter().map(error)), <= 0.08);
    assert!(results.iter().all(|result| result.truth.stable && result.learned.cross_check.is_some()));
    check!(median(results.iter().map(|result| result.truth.cost_ratio.unwrap())), < 1.01);
    assert!(results.iter().all(|result| warning(&result.learned, "methods_disagree").is_none()));
}

#[test]
fn the_identified_gain_is_unstable_in_mean_square_and_says_so() {
    let results: Vec<_> = runs(&preset().method(Method::Identified), 30).collect();
    check!(share(results.iter().map(|result| !result.truth.stable && result.truth.poles[0].re < 0.0)), >= 0.8);
    assert!(results.iter().all(|result| warning(&result.learned, "state_noise").is_some()));
}

#[test]
fn p_stable_is_in_mean_square() {
    let is_trusted =
        |result: &ExperimentResult| result.learned.confidence.as_ref().is_some_and(|c| c.p_stable >= 0.95);
    let results = |method| runs(&preset().method(method).episodes(100).resamples(40), 20).collect::<Vec<_>>();
    let (adp, identified) = (results(Method::Instrumented), results(Method::Identified));
    check!(share(adp.iter().map(is_trusted)), >= 0.9);
    check!(share(identified.iter().map(|result| !result.truth.stable)), >= 0.5);
    check!(share(identified.iter().map(|result| is_trusted(result) && !result.truth.stable)), <= 0.05);
}

#[test]
fn adp_finds_the_optimum_on_logs_from_another_simulator() {
    let spring = Spring { shake: 1.5, push: 0.1, ..Spring::default() };
    let errors = (0..20).map(|seed| {
        spring
            .learn(Method::Instrumented, 400, seed)
            .k
            .map_or(f64::INFINITY, |k| distance(&k, &vec![OPTIMUM.to_vec()]))
    });
    check!(median(errors), <= 0.08);
}

#[test]
fn state_noise_is_recognised_among_other_noise() {
    let shaken = Spring { shake: 1.5, ..Spring::default() };
    for spring in [
        shaken,
        Spring { push: 1.0, ..shaken },
        Spring { shake: 0.4, push: 0.1, ..shaken },
        Spring { levels: true, ..shaken },
        Spring { sensor_noise: 0.02, ..shaken },
        Spring { encoder: 0.001, friction: 0.2, ..shaken },
    ] {
        check!(spring.share_recognised(), >= 0.9, spring);
    }
}

#[test]
fn other_faults_are_not_taken_for_state_noise() {
    let (still, pushed) = (Spring::default(), Spring { push: 0.5, ..Spring::default() });
    for spring in [
        still,
        pushed,
        Spring { push: 5.0, ..still },
        Spring { bursts: 10.0, ..pushed },
        Spring { friction: 1.0, ..still },
        Spring { friction: 4.0, ..pushed },
        Spring { friction: 1.0, levels: true, sensor_noise: 0.001, ..pushed },
        Spring { pendulum: true, sensor_noise: 0.01, ..still },
        Spring { delay: 3, levels: true, ..still },
        Spring { encoder: 0.002, differenced: Some(1.0), ..still },
        Spring { encoder: 0.01, differenced: Some(0.3), ..pushed },
        Spring { encoder: 0.1, differenced: Some(0.1), ..still },
        Spring { encoder: 0.2, ..still },
        Spring { relative_noise: 0.05, ..still },
        Spring { relative_noise: 0.05, pendulum: true, ..pushed },
    ] {
        check!(spring.share_recognised(), == 0.0, spring);
    }
    for name in ["paper", "diesel", "cart_pole"] {
        let config =
            Config::new().preset(name).disturbance(Disturbance::White).sigma(1.0).method(Method::Identified);
        assert!(runs(&config, 20).all(|result| warning(&result.learned, "state_noise").is_none()), "{name}");
    }
}

#[test]
fn what_cannot_be_simulated_or_stabilised_is_refused() {
    for (config, code) in [
        (preset().state_noise([1.0, 2.0, 3.0]), ErrorCode::InvalidConfig),
        (preset().delay(0.1), ErrorCode::InvalidConfig),
        (preset().a([[-1.0, 0.0], [0.0, -1.0]]).state_noise(2.0), ErrorCode::NotStabilizable),
        (preset().state_noise(1e200), ErrorCode::NotStabilizable),
    ] {
        let error = run_experiment(&config).unwrap_err();
        assert_eq!((error.code, error.field.as_deref()), (code, Some("state_noise")), "{error}");
    }
}
