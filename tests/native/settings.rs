//! Configs: what comes back, and what is refused.

use offline_lqr::{Config, ErrorCode, MatrixInput, presets, run_experiment, simulate};

use crate::support::*;

#[test]
fn the_reported_config_gives_the_same_result() {
    let new_plant = Config::new().a("[0 1; 2 -1]").b([0.0, 1.0]).resamples(20);
    for config in presets().into_iter().map(|preset| preset.config).chain([new_plant]) {
        let first = run(&config.episodes(10));
        assert!(first.config.seed.is_some());
        assert_eq!(run(&first.config), first);
    }
}

#[test]
fn a_new_plant_has_its_own_defaults() {
    let config = run(&Config::new().a("[0 1; 2 -1]").b("0 1")).config;
    let rows = |rows: &[&[f64]]| Some(MatrixInput::Rows(rows.iter().map(|row| row.to_vec()).collect()));
    assert_eq!((config.preset, config.k0), (None, Some("search".into())));
    assert_eq!((config.e, config.q), (rows(&[&[0.0], &[1.0]]), rows(&[&[1.0, 0.0], &[0.0, 1.0]])));
    assert_eq!(run(&Config::new()).config.preset.unwrap(), "paper");
}

#[test]
fn each_fault_names_its_field_and_cause() {
    use ErrorCode::{InvalidConfig, TooLarge};
    let cases = [
        (paper().a([[1.0, 2.0]]), InvalidConfig, "A", "must be square"),
        (paper().a("[0 1; 0 0]"), InvalidConfig, "B", "comes from the preset"),
        (Config::new().a(1.0), InvalidConfig, "B", "needs B"),
        (paper().e([1.0, 2.0]), InvalidConfig, "E", "needs 3 rows"),
        (paper().q([1.0, 2.0]), InvalidConfig, "Q", "3×3"),
        (paper().r([[1.0, f64::NAN]]), InvalidConfig, "R", "row 1, column 2"),
        (paper().x0([1.0, 2.0]), InvalidConfig, "x0", "needs 3 numbers"),
        (paper().covariance(-1.0), InvalidConfig, "covariance", "semidefinite"),
        (paper().k0(2.0), InvalidConfig, "K0", "1×3"),
        (paper().recording_gain("[1 2 x]"), InvalidConfig, "recording_gain", "x"),
        (paper().sigma(-1.0), InvalidConfig, "sigma", "it is -1"),
        (paper().window(f64::NAN), InvalidConfig, "window", "must be a number"),
        (paper().episodes(0), InvalidConfig, "episodes", "from 1"),
        (paper().preset("cartpole"), InvalidConfig, "preset", "Did you mean \"cart_pole\""),
        (paper().episodes(u32::MAX), TooLarge, "episodes", "Reduce"),
        (
            paper().episodes(1_000_000).windows(1000),
            TooLarge,
            "episodes",
            "Reduce episodes, windows or steps",
        ),
        (
            paper().episodes(20_000).fresh_probe(true).sinusoids(1000),
            TooLarge,
            "sinusoids",
            "Reduce sinusoids",
        ),
        (paper().episodes(1).windows(20_000).resamples(100_000), TooLarge, "resamples", "Reduce resamples"),
        (paper().episodes(1).windows(5_000_000).steps(1), TooLarge, "windows", "MB"),
        (Config::new().a([[0.0; 21]; 21]).b([1.0; 21]), TooLarge, "A", "at most 20"),
    ];
    for (config, code, field, cause) in cases {
        let error = run_experiment(&config).unwrap_err();
        assert_eq!((error.code, error.field.as_deref()), (code, Some(field)), "{error}");
        assert!(error.message.contains(cause), "{error}");
    }
}

#[test]
fn a_log_that_is_too_large_or_overflows_is_refused() {
    assert_eq!(simulate(&paper().episodes(5000)).unwrap_err().code, ErrorCode::TooLarge);
    assert!(
        simulate(&Config::new().preset("cart_pole").window(20.0)).unwrap_err().message.contains("overflows")
    );
}
