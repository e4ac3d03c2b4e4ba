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
