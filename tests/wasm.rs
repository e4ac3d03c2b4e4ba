//! The core in a browser, and the runs that every release must reproduce.
//!
//! The same tests run natively, so the two builds are held to the same numbers.

use offline_lqr::{
    Config, Disturbance, ErrorCode, LogOptions, Method, learn_from_data, lqr, run_experiment, simulate,
};
#[cfg(target_arch = "wasm32")]
use wasm_bindgen_test::wasm_bindgen_test as test;

#[cfg(target_arch = "wasm32")]
wasm_bindgen_test::wasm_bindgen_test_configure!(run_in_browser);

fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    assert!(
        found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance * b.abs()),
        "{found:?} is not {expected:?}"
    );
}

/// A shared link must show the same run next year. If this fails, the random streams have
/// changed, here or in `rand`.
#[test]
fn a_seed_gives_the_same_samples_in_every_release() {
    let config = Config::new()
        .disturbance(Disturbance::White)
        .episodes(2)
        .fresh_probe(true)
        .x0_spread(1.0)
        .sensor_noise(0.1)
        .seed(7);
    let log = simulate(&config).unwrap();
    let last: Vec<f64> = log.lines().last().unwrap().split(',').map(|cell| cell.parse().unwrap()).collect();
    assert_close(
        &last,
        &[
            2.0,
            10.0,
            -0.420_467_585_826,
            -0.119_547_813_063,
            0.047_521_232_707,
            -1.173_172_017_318,
            2.773_097_194_780,
        ],
        1e-9,
    );
}

#[test]
fn a_seed_gives_the_same_gain_on_every_platform() {
    let result = run_experiment(&Config::new().seed(7)).unwrap();
    assert_close(
        &result.learned.k.unwrap()[0],
        &[4.051_172_222_578, 1.021_461_275_236, 1.513_100_717_962],
        1e-9,
    );
}

#[test]
fn an_omitted_seed_is_drawn_and_reported() {
    let seeds: Vec<_> =
        (0..3).map(|_| run_experiment(&Config::new().episodes(1)).unwrap().config.seed.unwrap()).collect();
    assert!(seeds[0] != seeds[1] || seeds[1] != seeds[2]);
}

#[test]
fn every_method_learns_from_a_log() {
    let log = simulate(&Config::new().sigma(0.0).episodes(2).seed(7)).unwrap();
    for method in [
        Method::Measured,
        Method::Episodic,
        Method::MeanTrajectory,
        Method::Corrected,
        Method::Instrumented,
        Method::Identified,
        Method::Projected,
    ] {
        let result = learn_from_data(&log, &LogOptions::new().q(30.0).method(method).resamples(20)).unwrap();
        assert_close(&result.learned.k.unwrap()[0], &[4.0554, 1.0190, 1.5051], 5e-5);
    }
}

#[test]
fn counts_that_overflow_32_bits_are_refused() {
    let config = Config::new().episodes(65_536).windows(65_536).steps(4096);
    assert_eq!(run_experiment(&config).unwrap_err().code, ErrorCode::TooLarge);
    assert_eq!(simulate(&config).unwrap_err().code, ErrorCode::TooLarge);
    assert_close(&lqr(0.0, 1.0, 4.0, 1.0).unwrap().k[0], &[2.0], 1e-14);
}
