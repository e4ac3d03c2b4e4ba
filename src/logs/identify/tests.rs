//! Each step, against plants whose answers are known.

use super::model::{InnovationsModel, InputMode, SampledPlant, Transfer};
use super::pem::{
    Hessian, LocalCoordinates, PemProblem, evaluate, stabilise_predictor, steepest_descent, whitened,
};
use super::plausible::{Difference, PlausiblePlant};
use super::runs::Runs;
use super::setup::{GainState, IdentificationSetup};
use super::system::IdentifiedSystem;
use super::validation::Invalid;
use crate::control::{poles, sample, spectral_radius};
use crate::numerics::linalg::testing::Draws;
use crate::numerics::linalg::{
    Complex, Mat, add_multiple, build, dot, from_rows, identity, side_by_side, zeros,
};
use crate::samples::Episode;

/// x⁺ = Fx + Gu(k − delay) and y = Hx + white noise of this standard deviation. The channels are y, and then u.
pub(crate) fn recorded([f, g, h]: [&Mat; 3], delay: usize, u: &[f64], noise: f64, seed: u64) -> Episode {
    let (mut x, errors) = (zeros(f.nrows(), 1), Draws::new(seed).normal(h.nrows(), u.len()));
    let mut channels = vec![Vec::new(); h.nrows()];
    for k in 0..u.len() {
        channels
            .iter_mut()
            .zip(&(h * &x + errors.column(k) * noise))
            .for_each(|(channel, y)| channel.push(*y));
        x = f * x + g * u[k.saturating_sub(delay)];
    }
    channels.push(u.to_vec());
    Episode { times: (0..u.len()).map(|k| k as f64).collect(), channels }
}

/// A random staircase: Gaussian levels, each held for so many steps.
pub(crate) fn levels(len: usize, hold: usize, seed: u64) -> Vec<f64> {
    let levels = Draws::new(seed + 1000).normal(len, 1);
    (0..len).map(|k| levels[k / hold]).collect()
}

pub(crate) fn identified(episode: Episode) -> IdentifiedSystem {
    let signals: Vec<_> = (0..episode.channels.len() - 1).collect();
    let states: Vec<_> = signals.iter().map(|&signal| GainState { signal, is_rate: false }).collect();
    let setup = IdentificationSetup {
        step: 1.0,
        signals: &signals,
        inputs: &[signals.len()],
        probes: &[],
        disturbances: &[],
        states: &states,
        may_be_smooth: &[false],
        delays: None,
    };
    IdentifiedSystem::new(&[episode], setup, &mut || {}).unwrap()
}

fn spring() -> [Mat; 3] {
    [from_rows(2, 2, &[0.95, 0.1, -0.2, 0.9]), from_rows(2, 1, &[0.0, 1.0]), from_rows(1, 2, &[1.0, 0.0])]
}

#[test]
fn the_order_the_delay_the_poles_and_the_gain_are_found() {
    let plant = spring();
    for (seed, delay) in [(0, 0), (1, 3), (2, 9), (3, 25)] {
        let log = identified(recorded(plant.each_ref(), delay, &levels(2000, 4, seed), 0.05, seed));
        assert_eq!((log.model.order(), log.invalid), (2, None));
        // With no direct path from the input, one step of delay and a zero at the origin are the same plant.
        assert!((0.0..=1.0).contains(&(log.model.delays[0] - delay as f64)), "{:?}", log.model.delays);
        let (found, truth) = (poles(&log.model.f()).unwrap()[0], poles(&plant[0]).unwrap()[0]);
        assert!((found.re - truth.re).hypot(found.im.abs() - truth.im.abs()) < 1e-3);
        let gain = log.model.transfer().unwrap().at(0.0)[0].re * log.unit(0) / log.unit(1);
        assert!((gain / 4.0 - 1.0).abs() < 0.01, "{gain}");
    }
}

#[test]
fn the_gradient_and_the_hessian_match_finite_differences() {
    let mut draws = Draws::new(5);
    // Two signals take the general path for the initial states, and three the adjoint one.
    for (p, offsets) in [(1, false), (2, true), (3, false)] {
        let plant = [draws.normal(4, 4) * 0.2, draws.normal(4, 1), draws.normal(p, 4)];
        let episodes = [0, 1].map(|seed| recorded(plant.each_ref(), 1, &levels(300, 3, seed), 0.1, seed));
        let runs = Runs::new(&episodes, 1.0, [&(0..p).collect::<Vec<_>>(), &[p], &[]], &[]).unwrap();
        let problem = PemProblem { has_run_offsets: offsets, ..PemProblem::new(&runs, vec![[0.0, 5.0]]) };
        let model = InnovationsModel {
            a: &plant[0] * 0.9,
            b: draws.normal(4, p + 2) * 0.1,
            c: plant[2].clone(),
            delays: vec![1.3],
        };
        let fit =
            (0..8).fold(evaluate(&problem, model, &identity(p)).unwrap(), |fit, _| whitened(&problem, fit));
        let coordinates = LocalCoordinates::new(&fit);
        let moved = |step: &[f64], by: f64| {
            let step: Vec<_> = step.iter().map(|value| value * by).collect();
            evaluate(&problem, coordinates.model_at(&problem, &step), &fit.whitening).unwrap()
        };
        let step = draws.normal(coordinates.size(), 1);
        let slope = (moved(step.as_slice(), 1e-6).deviance - moved(step.as_slice(), -1e-6).deviance) / 2e-6;
        assert!(
            (-2.0 * dot(&steepest_descent(&problem, &coordinates, &fit), step.as_slice()) / slope - 1.0)
                .abs()
                < 1e-3,
            "{p}"
        );

        // A unit step in standardised coordinates moves the whitened errors by a unit.
        let factor = Hessian::new(&problem, &fit).unwrap().covariance_factor(1e-12);
        let mut unit = vec![0.0; factor.rank()];
        add_multiple(&mut unit, &[0.6, 0.0, 0.8], 1.0);
        let change = (moved(&factor.transpose_times(&unit), 1e-5).whitened_errors - &fit.whitened_errors)
            .norm_squared()
            * fit.freedom_correction
            / 1e-10;
        assert!((change - 1.0).abs() < 0.05, "{p}: {change}");
    }
}

#[test]
fn an_unstable_predictor_is_brought_to_the_unit_circle_and_the_plant_is_kept() {
    for a in [[1.05, 0.3, 0.0, 0.5], [1.0, 0.2, -0.2, 1.0], [1.1, 1.0, 0.0, 1.02]] {
        let model = InnovationsModel {
            a: from_rows(2, 2, &a),
            b: from_rows(2, 3, &[1.0, 0.2, 0.0, 0.5, 0.1, 0.0]),
            c: from_rows(1, 2, &[1.0, 0.4]),
            delays: vec![0.0],
        };
        let kept = stabilise_predictor(model.clone(), 1.0, &(identity(1) * 3.0)).unwrap();
        assert!((spectral_radius(&kept.a).unwrap() - 1.0).abs() < 1e-6);
        assert!((kept.f() - model.f()).norm() < 1e-12 && kept.g() == model.g());
    }
}

#[test]
fn a_mode_has_a_steady_gain_of_one_and_a_resonance_its_peak() {
    let response = |mode: InputMode, omega: f64| {
        let [a, b, c, d] = mode.state_space();
        Transfer::new(&a, &b, &c, &d).unwrap().at(omega)[0]
    };
    for mode in [
        InputMode::Lag(3.0),
        InputMode::Lead(-0.5),
        InputMode::Resonance(0.2, 0.02),
        InputMode::Resonance(2.5, 0.1),
    ] {
        assert!((response(mode, 0.0) - 1.0).norm() < 1e-12);
    }
    assert!((response(InputMode::Resonance(0.2, 0.02), 0.2) / Complex::new(0.0, -25.0) - 1.0).norm() < 0.03);
    assert!((response(InputMode::Lag(30.0), 1.0 / 30.0) * Complex::new(1.0, 1.0) - 1.0).norm() < 0.01);
    assert!((response(InputMode::Lead(-0.5), 0.1).arg() - 0.05).abs() < 1e-3);
}

#[test]
fn a_plant_at_any_period_is_the_continuous_one_sampled_at_it() {
    // An integrator, and a resonance at 1.8 radians a step.
    let a = from_rows(3, 3, &[0.0, 1.0, 0.0, 0.0, 0.0, 1.8, 0.0, -1.8, -0.1]);
    let (b, c) = (from_rows(3, 1, &[0.3, 0.0, 1.8]), from_rows(1, 3, &[1.0, 0.5, 0.0]));
    let (f, g) = sample(&a, &b, 1.0, 0.0).unwrap();
    let model =
        InnovationsModel { a: f, b: side_by_side(&[&g, &zeros(3, 2)]), c: c.clone(), delays: vec![2.0] };
    for steps in [0.3, 1.0, 1.03, 2.5, 4.0] {
        let (fine, substeps) = SampledPlant::new(&model, &identity(1), 1, steps).unwrap();
        let (found, (f, g)) = (fine.downsampled(substeps), sample(&a, &b, steps, 2.0).unwrap());
        let h = build(1, f.nrows(), &|_, j| c.get(j).copied().unwrap_or(0.0));
        for omega in [0.01, 0.7, 3.0] {
            let at = |f: &Mat, g: &Mat, h: &Mat| Transfer::new(f, g, h, &zeros(1, 1)).unwrap().at(omega)[0];
            assert!((at(&found.f, &found.g, &found.h) / at(&f, &g, &h) - 1.0).norm() < 1e-4, "{steps}");
        }
    }
}

#[test]
fn a_slow_probe_leaves_resonances_open_that_a_fast_one_rules_out() {
    let lag = [identity(1) * 0.97, identity(1) * 0.03, identity(1)];
    let slowest = |u: &[f64], seed: u64| {
        let log = identified(recorded(lag.each_ref(), 0, u, 0.01, seed));
        let frequency = |plant: &PlausiblePlant| {
            if let Difference::Mode(InputMode::Resonance(omega, _)) = plant.difference {
                omega
            } else {
                f64::INFINITY
            }
        };
        log.plausible.iter().map(frequency).fold(f64::INFINITY, f64::min)
    };
    let sines: Vec<f64> =
        (0..2000).map(|k| [0.005, 0.011, 0.023].iter().map(|w| (w * f64::from(k)).sin()).sum()).collect();
    for seed in 0..4 {
        assert!(slowest(&sines, seed) < 0.5);
        assert!(slowest(&levels(2000, 1, seed), seed) > 2.0);
    }
}

#[test]
fn the_draws_cover_the_true_gain() {
    let plant = spring();
    let covers = |&seed: &u64| {
        let log = identified(recorded(plant.each_ref(), 0, &levels(600, 4, seed), 0.5, seed));
        let draws = log.plausible.iter().filter(|plant| plant.difference == Difference::Parameters);
        let gains: Vec<_> = draws
            .map(|plant| plant.model.transfer().unwrap().at(0.0)[0].re * log.unit(0) / log.unit(1))
            .collect();
        assert!(gains.iter().filter(|&gain| (gain - 4.0).abs() < 0.4).count() >= 30, "{seed}");
        gains.iter().any(|&gain| gain < 4.0) && gains.iter().any(|&gain| gain > 4.0)
    };
    // Forty draws at 1.5 standard errors reach about 3.2 of them, and so miss in under 1% of logs.
    assert!((0..30).filter(covers).count() >= 28);
}

#[test]
fn an_input_that_does_nothing_gives_no_valid_model() {
    let plant = spring();
    for seed in 0..4 {
        let mut episode = recorded(plant.each_ref(), 0, &levels(1500, 1, seed), 0.05, seed);
        episode.channels[1] = levels(1500, 5, seed + 50);
        assert_eq!(identified(episode).invalid, Some(Invalid::NoProbe));
    }
}

#[test]
fn a_servo_is_found_to_integrate_and_a_slow_lag_is_not() {
    let integrates = |pole: f64, seed: u64| {
        let plant = [from_rows(2, 2, &[pole, 0.1, 0.0, 0.8]), from_rows(2, 1, &[0.0, 1.0]), identity(2)];
        let log = identified(recorded(plant.each_ref(), 0, &levels(500, 4, seed), 0.5, seed));
        (spectral_radius(&log.model.f()).unwrap() - (1.0 - 0.01 / log.runs.steps() as f64)).abs() < 1e-8
    };
    // BIC's penalty of ln 500 turns down a true integrator in about one log in 80.
    assert!((0..20).filter(|&seed| integrates(1.0, seed)).count() >= 18);
    assert!((0..20).all(|seed| !integrates(0.995, seed)));
}

#[test]
fn white_sensor_noise_on_a_slow_plant_is_no_coloured_disturbance() {
    for (pole, seed) in [0.99, 1.0].into_iter().flat_map(|pole| (0..5).map(move |seed| (pole, seed))) {
        let lag = [identity(1) * pole, identity(1) * 0.01, identity(1)];
        let log = identified(recorded(lag.each_ref(), 0, &levels(1000, 10, seed), 0.02, seed));
        assert_eq!(log.mismatches, []);
    }
}
