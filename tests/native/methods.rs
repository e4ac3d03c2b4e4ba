//! The methods that go past the paper, under white noise.

use offline_lqr::{Config, Method, Status};

use crate::support::*;

#[test]
fn corrected_passes_the_floor_that_algorithm_2_hits() {
    let many = white().episodes(2000);
    check!(median_error(&many, 20), > 0.05);
    check!(median_error(&many.method(Method::Corrected), 20), <= 0.02);
}

#[test]
fn instrumented_is_close_to_identified() {
    let instrumented = median_error(&white().method(Method::Instrumented), 200);
    check!(instrumented, <= 0.035);
    check!(instrumented, <= 2.0 * median_error(&white().method(Method::Identified), 200));
}

#[test]
fn instrumented_needs_neither_many_episodes_nor_a_shared_probe() {
    for config in [white().episodes(1).windows(10_000), white().fresh_probe(true).x0_spread(1.0)] {
        check!(median_error(&config, 20), > 0.2);
        check!(median_error(&config.method(Method::Instrumented), 20), <= 0.035);
    }
}

#[test]
fn mean_trajectory_is_consistent_only_with_a_shared_probe() {
    let config = white().method(Method::MeanTrajectory).episodes(1000).windows(50);
    check!(median_error(&config, 20), < 0.04);
    check!(median_error(&config.fresh_probe(true).x0(0.0).x0_spread(1.0).episodes(200), 20), > 0.2);
}

#[test]
fn sensor_noise_does_not_bias_the_instruments() {
    for method in [Method::Instrumented, Method::Identified] {
        let config = Config::new().preset("f16").sigma(0.0).sensor_noise(0.05).method(method);
        // With a bias, sixteen times the data would not give about a quarter of the error.
        check!(median_error(&config.clone().episodes(320), 20), < 0.4 * median_error(&config.episodes(20), 20));
    }
}

#[test]
fn the_search_finds_a_first_gain_for_plants_recorded_in_open_loop() {
    for name in ["cart_pole", "generator"] {
        let config = Config::new().preset(name).k0("search").recording_gain(0.0);
        for result in runs(&config.clone().sigma(0.0), 20) {
            check!(error(&result), <= 1e-4, name);
            // The search itself found it, and did not fall back on the identified model.
            check!(distance(&result.learned.k0.unwrap(), &result.truth.k), > 0.01, name);
            assert!(result.truth.kleinman.iter().all(|step| step.poles[0].re < 0.0));
        }
        check!(share(runs(&config, 100).map(|result| result.truth.stable)), >= 0.95, name);
    }
}

#[test]
fn a_destabilising_first_gain_is_named() {
    let warned = |config: Config| {
        share(runs(&config, 20).map(|result| warning(&result.learned, "k0_destabilizing").is_some()))
    };
    assert_eq!(warned(Config::new().preset("cart_pole").k0(0.0)), 1.0);
    assert_eq!(warned(Config::new().preset("generator").k0(0.0).sigma(0.0)), 1.0);
    assert_eq!(warned(paper().k0([-20.0, 0.0, 0.0])), 1.0);
    assert_eq!(warned(paper()), 0.0);
}

#[test]
fn feedback_with_no_probe_is_rank_deficient_even_under_sensor_noise() {
    for (method, sensor_noise) in [
        (Method::Episodic, 0.0),
        (Method::Instrumented, 0.0),
        (Method::Instrumented, 0.005),
        (Method::Identified, 0.005),
    ] {
        let feedback =
            white().recording_gain([1.0, 0.5, 2.0]).x0_spread(1.0).sensor_noise(sensor_noise).method(method);
        for result in runs(&feedback.clone().amplitude(0.0), 20) {
            assert_eq!(result.learned.status, Status::RankDeficient, "{method:?} {sensor_noise}");
            assert!(warning(&result.learned, "rank_deficient").unwrap().contains("pure feedback"));
        }
        assert!(runs(&feedback, 20).all(|result| result.learned.k.is_some()));
    }
}

#[test]
fn sensor_noise_is_not_mistaken_for_feedback() {
    for (sensor_noise, episodes) in [(0.01, 1), (0.1, 1), (0.1, 50), (0.5, 50)] {
        let refused = runs(&paper().sensor_noise(sensor_noise).episodes(episodes), 40)
            .map(|result| result.learned.status == Status::RankDeficient);
        assert_eq!(share(refused), 0.0, "{sensor_noise} {episodes}");
    }
}
