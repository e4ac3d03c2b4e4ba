//! The samples themselves, read back from `simulate`.

use offline_lqr::{Config, Disturbance, Matrix, Method, simulate};

use crate::support::*;

fn samples(config: &Config) -> Matrix {
    table(&simulate(config).unwrap())
}

#[test]
fn stepping_is_exact_at_any_step() {
    let config = paper()
        .episodes(2)
        .windows(150)
        .window(0.3)
        .fresh_probe(true)
        .recording_gain([1.0, 0.0, 2.0])
        .disturbance(Disturbance::Sinusoid)
        .seed(3);
    // 21 steps make an episode of odd length that spans several chunks.
    let (coarse, fine) =
        (samples(&config.clone().steps(1).windows(151)), samples(&config.steps(21).windows(151)));
    let fine: Matrix =
        fine.chunks(151 * 21 + 1).flat_map(|episode| episode.iter().step_by(21).cloned()).collect();
    for (coarse, fine) in coarse.iter().zip(&fine) {
        assert!(coarse.iter().zip(fine).all(|(a, b)| (a - b).abs() < 1e-11), "{coarse:?} {fine:?}");
    }
    assert_eq!(coarse.len(), fine.len());
}

#[test]
fn a_held_disturbance_is_the_one_that_is_logged() {
    let rows = samples(
        &Config::new()
            .a(-2.0)
            .b(1.0)
            .e(3.0)
            .amplitude(0.0)
            .sigma(1.5)
            .episodes(1)
            .windows(5000)
            .window(0.1)
            .steps(1)
            .seed(0),
    );
    let decay = (-0.2f64).exp();
    for pair in rows.windows(2) {
        check!((pair[1][2] - decay * pair[0][2] - 1.5 * (1.0 - decay) * pair[0][4]).abs(), < 1e-13);
    }
    check!((rows.iter().map(|row| row[4] * row[4]).sum::<f64>() / 5001.0 / 2.25 - 1.0).abs(), < 0.08);
}

#[test]
fn white_noise_is_the_same_process_at_any_step() {
    // ẋ = −2x + 3e with intensity 1.5² settles at variance 9·2.25/4.
    let config = Config::new()
        .a(-2.0)
        .b(1.0)
        .e(3.0)
        .amplitude(0.0)
        .disturbance(Disturbance::White)
        .sigma(1.5)
        .x0_spread(0.0);
    for steps in [1, 50] {
        let ensemble =
            run(&config.clone().episodes(4000).windows(2).window(2.0).steps(steps).seed(0)).traces.ensemble;
        check!((ensemble.spread[0].last().unwrap() / 2.25 - 1.0).abs(), < 0.04, steps);
    }
}

#[test]
fn sensor_noise_touches_the_states_alone_once_each() {
    let config = paper().episodes(1).windows(500).recording_gain([1.0, 1.0, 1.0]).seed(0);
    let (clean, noisy) = (samples(&config), samples(&config.sensor_noise(0.1)));
    let squares: f64 = clean.iter().zip(&noisy).map(|(a, b)| (a[3] - b[3]).powi(2)).sum();
    check!((squares / clean.len() as f64 / 0.01 - 1.0).abs(), < 0.06);
    assert!(clean.iter().zip(&noisy).all(|(a, b)| a[5..] == b[5..]));
}

#[test]
fn more_episodes_keep_the_earlier_ones() {
    let config = white().windows(5).fresh_probe(true).x0_spread(1.0).sensor_noise(0.1).seed(9);
    let (few, more) = (samples(&config.clone().episodes(2)), samples(&config.episodes(3)));
    assert_eq!(few, more[..202]);
    assert_ne!(more[0][2..], more[101][2..]);
}

#[test]
fn traces_are_the_samples_and_stay_small() {
    // Episodes that are interleaved take one step at a time, where `simulate` takes two, so they round apart.
    for (method, rounding) in [(Method::Identified, 0.0), (Method::Episodic, 1e-14)] {
        let config = paper().method(method).episodes(30).windows(1000).seed(0);
        let (traces, rows) = (run(&config).traces, samples(&config));
        assert!(traces.rollouts.len() <= 12 && traces.ensemble.t.len() <= 251);
        for (k, t) in traces.ensemble.t.iter().enumerate() {
            let at: Vec<_> =
                (0..30).map(|episode| rows[episode * 20_001 + (t / 0.005).round() as usize][3]).collect();
            let mean = at.iter().sum::<f64>() / 30.0;
            let spread = (at.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / 30.0).sqrt();
            check!((traces.rollouts[5].x[1][k] - at[5]).abs(), <= rounding);
            check!((traces.ensemble.mean[1][k] - mean).abs() + (traces.ensemble.spread[1][k] - spread).abs(), < 1e-12);
        }
    }
}

/// e1 in each of 400 episodes of a scalar plant, whose state is checked against the closed form for that disturbance.
fn disturbances(config: Config, state: impl Fn(&[f64], f64) -> f64) -> Matrix {
    let config = config.a(-2.0).b(1.0).x0(0.0).x0_spread(0.0).amplitude(0.0).sigma(1.5);
    let rows = samples(&config.episodes(400).windows(10).window(0.2).steps(2).seed(0));
    let of_episode = |rows: &[Vec<f64>]| {
        let e: Vec<_> = rows.iter().map(|row| row[4]).collect();
        rows.iter().for_each(|row| check!((row[2] - state(&e, row[1])).abs(), < 1e-12));
        e
    };
    rows.chunks(21).map(of_episode).collect()
}

fn assert_standard_deviation(episodes: &Matrix, sigma: f64) {
    let moment =
        |power| episodes.iter().map(|e| (e[0] / sigma).powi(power)).sum::<f64>() / episodes.len() as f64;
    check!(moment(1).abs(), < 0.2);
    check!((moment(2) - 1.0).abs(), < 0.25);
}

#[test]
fn a_constant_load_is_sigma_or_a_fresh_level() {
    let config = Config::new().disturbance(Disturbance::Constant);
    let state = |e: &[f64], t: f64| e[0] / 2.0 * (1.0 - (-2.0 * t).exp());
    assert!(disturbances(config.clone(), state).concat().iter().all(|&e| e == 1.5));
    let fresh = disturbances(config.fresh_disturbance(true), state);
    assert!(fresh.iter().all(|e| e.iter().all(|&value| value == e[0])));
    assert_standard_deviation(&fresh, 1.5);
}

#[test]
fn a_sinusoid_has_the_given_frequency_and_may_have_a_fresh_phase() {
    let omega = 13.0f64;
    let config = Config::new().disturbance(Disturbance::Sinusoid).disturbance_frequency(omega);
    // The response to e = c·cos ωt + s·sin ωt, with c and s from the first two samples.
    let state = |e: &[f64], t: f64| {
        let (c, s) = (e[0], (e[1] - e[0] * (0.1 * omega).cos()) / (0.1 * omega).sin());
        let (along_cos, along_sin) = (2.0 * c - omega * s, omega * c + 2.0 * s);
        (along_cos * ((omega * t).cos() - (-2.0 * t).exp()) + along_sin * (omega * t).sin())
            / (4.0 + omega * omega)
    };
    let same = disturbances(config.clone(), state);
    assert!(same.iter().all(|e| *e == same[0] && e[0] == 0.0));
    check!((same[0][1] - 1.5 * 2f64.sqrt() * (0.1 * omega).sin()).abs(), < 1e-12);
    assert_standard_deviation(&disturbances(config.fresh_disturbance(true), state), 1.5);
}
