//! The oracle as a bench: a digital controller, delay, encoders and coloured disturbances.

use offline_lqr::{Config, Disturbance, ErrorCode, Matrix, Method, run_experiment, simulate};

use crate::support::*;

/// The columns are the episode, t, x, u and e.
fn samples(config: &Config) -> Matrix {
    table(&simulate(config).unwrap())
}

/// ẋ = ax + u, in one episode that spans several chunks, with steps of 0.01 s.
fn scalar(a: f64) -> Config {
    Config::new().a(a).b(1.0).sigma(0.0).episodes(1).windows(501).window(0.09).steps(9).seed(0)
}

#[test]
fn a_logged_input_is_held_for_a_period_and_acts_a_delay_later() {
    for (period, delay) in [(1, 0.0f64), (1, 0.03), (3, 0.0), (3, 0.004), (3, 0.0725), (7, 0.07)] {
        let rows = samples(&scalar(-2.0).period(period as f64 * 0.01).delay(delay).recording_gain(1.0));
        let (lag, early) = ((delay / 0.01).floor() as usize, (delay / 0.01).fract() * 0.01);
        let input = |k: usize, age: usize| k.checked_sub(age).map_or(0.0, |at| rows[at][3]);
        let after = |x: f64, u: f64, time: f64| u / 2.0 + (x - u / 2.0) * (-2.0 * time).exp();
        for k in 0..rows.len() - 1 {
            let next = after(after(rows[k][2], input(k, lag + 1), early), input(k, lag), 0.01 - early);
            check!((rows[k + 1][2] - next).abs(), < 1e-13, (period, delay, k));
            assert_eq!(rows[k + 1][3] == rows[k][3], (k + 1) % period != 0);
        }
    }
}

#[test]
fn the_controller_acts_on_what_the_encoder_reads() {
    let config = scalar(1.0).period(0.02).delay(0.01).encoder(0.05).sensor_noise(0.01);
    let config = config.amplitude(1.0).max_frequency(1.0);
    let (probe, rows) = (samples(&config.clone().a(-1.0)), samples(&config.recording_gain(3.0)));
    for (row, probe) in rows.iter().zip(&probe).step_by(2) {
        check!((row[2] / 0.05 - (row[2] / 0.05).round()).abs(), < 1e-12);
        check!((row[3] + 3.0 * row[2] - probe[3]).abs(), < 1e-12);
    }
}

#[test]
fn without_a_period_an_encoder_only_rounds_the_log() {
    let config = scalar(-1.0).recording_gain(2.0);
    for (exact, rounded) in samples(&config).iter().zip(samples(&config.encoder(0.25))) {
        assert_eq!([(exact[2] * 4.0).round() / 4.0, exact[3]], rounded[2..4]);
    }
}

#[test]
fn a_coloured_disturbance_has_its_size_and_its_memory() {
    let config = scalar(-2.0).disturbance(Disturbance::Coloured).sigma(1.5).correlation_time(0.05);
    let rows = samples(&config.amplitude(0.0).windows(10_000));
    let covariance = |lag: usize| {
        rows.iter().zip(&rows[lag..]).map(|(a, b)| a[4] * b[4]).sum::<f64>() / rows.len() as f64 / 2.25
    };
    for lag in [0, 1, 5, 10] {
        check!((covariance(lag) - (-(lag as f64) / 5.0).exp()).abs(), < 0.04, lag);
    }
    // The memory crosses from chunk to chunk: no step is as far from the last as a fresh draw can be.
    let seams = (2034..rows.len() - 1).step_by(2034).map(|k| (rows[k][4] - rows[k - 1][4]).abs());
    check!(median(seams), < 0.9);
    let decay = (-0.02f64).exp();
    for pair in rows.windows(2) {
        check!((pair[1][2] - decay * pair[0][2] - (1.0 - decay) / 2.0 * pair[0][4]).abs(), < 1e-13);
    }
}

#[test]
fn the_truth_is_that_of_the_sampled_delayed_loop() {
    // For ẋ = u and a delay of d periods T, z^d(z − 1) + KT = 0 is stable while KT < 2·sin(π/(4d + 2)).
    for periods in [0.0, 1.0, 4.0f64] {
        let limit = 2.0 * (std::f64::consts::PI / (4.0 * periods + 2.0)).sin() / 0.01;
        for (share, stable) in [(0.99, true), (1.01, false)] {
            let config = scalar(0.0).period(0.01).delay(0.01 * periods).q((share * limit).powi(2));
            let truth = run(&config.method(Method::Identified)).truth;
            assert_eq!(truth.optimal_poles[0].re < 0.0, stable, "{periods}");
        }
    }
    let cheap = |r: f64| run(&Config::new().preset("cart_pole").period(0.02).delay(0.02).r(r).seed(0));
    for (result, stable) in [(cheap(1.0), true), (cheap(1e-4), false)] {
        assert_eq!((result.truth.stable, result.truth.poles[0].re < 0.0), (stable, stable));
        let end = result.traces.closed_loop.optimal.x[2].last().unwrap().abs();
        assert_eq!(end < 0.2, stable, "{end}");
    }
}

#[test]
fn the_cost_on_a_bench_is_the_integral_along_its_own_trajectory() {
    for delay in [0.0, 0.15, 0.2] {
        let config = scalar(0.5).period(0.1).delay(delay).recording_gain(1.5).method(Method::Identified);
        let result = run(&config);
        let k = result.learned.k.unwrap()[0][0];
        let free = config.recording_gain(k).amplitude(0.0).x0(1.0).x0_spread(0.0).steps(90).windows(300);
        let rows = samples(&free);
        let cost: f64 = rows
            .windows(2)
            .map(|pair| 0.001 * (pair[0][2].midpoint(pair[1][2]).powi(2) + pair[0][3].powi(2)))
            .sum();
        check!((result.truth.cost_ratio.unwrap() * result.truth.p[0][0] / cost - 1.0).abs(), < 1e-5, delay);
    }
}

#[test]
fn the_period_is_a_whole_number_of_steps_and_the_config_replays() {
    for (config, period) in [(paper().period(0.0123), 0.01), (paper().delay(0.012), 0.005), (paper(), 0.0)] {
        let result = run(&config.episodes(3).encoder(0.001));
        check!((result.config.period.unwrap() - period).abs(), < 1e-15);
        assert_eq!(run(&result.config), result);
    }
    // A new plant is logged once a period.
    let rows = samples(&Config::new().a(-1.0).b(1.0).period(0.007).episodes(1));
    check!((rows[1][1] - 0.007).abs(), < 1e-15);
    let error = run_experiment(&paper().delay(10.0)).unwrap_err();
    assert_eq!((error.code, error.field.as_deref()), (ErrorCode::TooLarge, Some("delay")));
}

#[test]
fn extreme_benches_give_finite_results() {
    for config in [
        paper().period(1e30),
        paper().period(1e28).delay(1e30),
        paper().delay(1e-300),
        paper().encoder(1e-320),
        paper().encoder(1e30).period(0.1),
        Config::new().preset("cart_pole").period(1e4),
        Config::new().a(1.0).b(1.0).period(1e30),
        Config::new().a(1.0).b(1.0).period(1e-300),
        paper().disturbance(Disturbance::Coloured).correlation_time(1e30),
    ] {
        let text = format!("{:?}", run(&config.episodes(2).seed(0)));
        assert!(!text.contains("NaN") && !text.contains("inf"));
    }
}
