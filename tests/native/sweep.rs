//! Sweeps agree with the runs that they stand for.

use offline_lqr::{Config, ErrorCode, Method, Sweep, run_sweep};

use crate::support::*;

#[test]
fn a_point_summarises_its_runs() {
    let config = Config::new().preset("one_episode").seed(0);
    let sweep = Sweep::new("sigma", [0.5, 4.0]).seeds(15).methods([Method::Episodic, Method::Identified]);
    let points = run_sweep(&config, &sweep).unwrap().points;
    assert_eq!(points.len(), 4);
    for point in points {
        let config = config.clone().sigma(point.value).method(point.method);
        assert_eq!(point.median, median_error(&config, 15));
        assert_eq!(point.unstable, share(runs(&config, 15).map(|result| !result.truth.stable)));
        assert!(point.q10 < point.median && point.median < point.q90);
    }
}

#[test]
fn a_failed_run_is_unstable_with_infinite_error() {
    let point = run_sweep(&paper(), &Sweep::new("windows", [5.0]).seeds(3)).unwrap().points[0];
    assert_eq!((point.q10, point.median, point.unstable), (f64::INFINITY, f64::INFINITY, 1.0));
}

#[test]
fn a_bad_sweep_is_refused_before_it_runs() {
    let cases = [
        (Sweep::new("episode", [1.0]), ErrorCode::InvalidConfig, "field"),
        (Sweep::new("method", [1.0]), ErrorCode::InvalidConfig, "field"),
        (Sweep::new("episodes", [2.5]), ErrorCode::InvalidConfig, "episodes"),
        (Sweep::new("sigma", []), ErrorCode::InvalidConfig, "values"),
        (Sweep::new("sigma", [1.0]).seeds(0), ErrorCode::InvalidConfig, "seeds"),
        (Sweep::new("episodes", [10_000.0]).seeds(1000), ErrorCode::TooLarge, "seeds"),
    ];
    for (sweep, code, field) in cases {
        let error = run_sweep(&paper(), &sweep).unwrap_err();
        assert_eq!((error.code, error.field.as_deref()), (code, Some(field)), "{error}");
    }
}
