//! Logs that are odd in one way each.

use offline_lqr::{Level, Status};
use rand::RngExt;

use super::bench::Moment;
use super::*;
use crate::analyses::Analyses;
use crate::support::{check, share, warning};

const BENCH: Bench = Bench { plant: SPRING, imperfections: EXACT };

#[test]
fn a_staircase_is_a_probe() {
    for levels in [5, 8] {
        let log = BENCH.record(250 * levels, 0, &mut |Moment { k, .. }| vec![(k / 250) as f64 * 0.5]);
        let result = learn(&log, &BENCH.options(1.0));
        check!(error(&BENCH, &result, 1.0), < 1e-3);
        assert_eq!(result.verdict.level, Level::Good, "{:?}", result.verdict);
    }
}

#[test]
fn the_order_of_episodes_does_not_hide_a_probe() {
    let bench = Bench { plant: SPRING, imperfections: Imperfections { episodes: 24, ..EXACT } };
    for (every, probed) in [(2, 0), (2, 1), (3, 1), (24, 23)] {
        let log = bench.record(24_000, 0, &mut |Moment { episode, k, logged, .. }| {
            let probe = if episode % every == probed { ((k / 9).pow(2) as f64).sin() } else { 0.0 };
            vec![probe - logged[0] - 0.5 * logged[1]]
        });
        check!(error(&bench, &learn(&log, &bench.options(1.0)), 1.0), < 1e-3, (every, probed));
    }
}

#[test]
fn short_episodes_set_the_window_and_two_samples_are_enough() {
    let whole = BENCH.log(3000, 0);
    let rest: String = (0..400).map(|k| format!("\n-1,{},0,0,0", f64::from(k) * 0.02)).collect();
    for length in [2, 4] {
        let cut = rewritten(&whole, |row, cells| {
            (cells[0], cells[1]) = ((row / length) as f64, (row % length) as f64 * 0.02)
        });
        for log in [cut.clone(), cut + &rest] {
            let result = learn(&log, &BENCH.options(1.0).input_held(true));
            check!(error(&BENCH, &result, 1.0), < 1e-3, length);
            assert!(
                length > 2
                    || warning(&result.learned, "short_episodes").is_some()
                        && result.verdict.level != Level::Good
            );
        }
    }
}

#[test]
fn dropouts_and_spikes_are_left_out() {
    type IsBad = fn(usize) -> bool;
    let faults: [(IsBad, f64); 4] = [
        (|row| (400..430).contains(&row), -9999.0),
        (|row| (400..430).contains(&row), 0.0),
        (|row| [500, 503, 507].contains(&row), 655.35),
        (|row| row % 40 == 7, 7.0),
    ];
    for (seed, (is_bad, reading)) in (0..12).zip(faults.into_iter().cycle()) {
        let log = rewritten(&BENCH.log(1500, seed), |row, cells| {
            cells[2] = if is_bad(row) { reading } else { cells[2] + 3.0 }
        });
        let result = learn(&log, &BENCH.options(1.0));
        check!(error(&BENCH, &result, 1.0), < 1e-3, seed);
        assert!(warning(&result.learned, "state_jumps").is_some());
    }
}

#[test]
fn dead_time_does_not_hide_a_heaters_operating_point() {
    for (step, delay) in [(1.0, 15.0), (0.25, 60.0)] {
        let plant = BenchPlant {
            a: &[&[-1.0 / 150.0]],
            b: &[&[0.6 / 150.0]],
            q: &[1.0],
            step,
            count: 0.05,
            ..FLYWHEEL
        };
        let bench = Bench { plant, imperfections: Imperfections { delay, encoder: true, ..EXACT } };
        for seed in 0..3 {
            let mut power = 0.0;
            let log = bench.record((2400.0 / step) as usize, seed, &mut |Moment { rng, k, .. }| {
                power = if k % (80.0 / step) as usize == 0 { rng.random_range(0.0..80.0) } else { power };
                vec![power]
            });
            let result = learn(&rewritten(&log, |_, cells| cells[2] += 21.0), &bench.options(1.0));
            let point = result.operating_point.as_ref().unwrap();
            check!((point.x[0] - 0.6 * point.u[0] - 21.0).abs(), < 0.3);
            check!((result.config.delay.unwrap() - 15.0).abs(), < 1.0);
            check!(error(&bench, &result, 1.0), < 0.03);
        }
    }
}

#[test]
fn feedback_from_a_controller_slower_than_the_logger_is_no_probe() {
    for (seed, every) in (0..9).zip([2, 5, 10].into_iter().cycle()) {
        let (bench, mut held) = (
            Bench { plant: SPRING, imperfections: Imperfections { noise: 1.0, encoder: seed > 5, ..CLEAN } },
            0.0,
        );
        let log = bench.record(3000, seed, &mut |Moment { k, logged, .. }| {
            held = if k % every == 0 { -1.2 * logged[0] - 0.7 * logged[1] } else { held };
            vec![held]
        });
        let result = learn(&log, &bench.options(1.0));
        assert_eq!((result.learned.status, result.verdict.level), (Status::RankDeficient, Level::Bad));
        assert!(result.verdict.message.contains("pure feedback"));
    }
}

#[test]
fn a_held_smooth_probe_is_found_or_the_gain_is_doubted() {
    let bench = Bench {
        plant: BenchPlant { step: 0.1, ..SPRING },
        imperfections: Imperfections { noise: 0.5, ..CLEAN },
    };
    let results: Vec<_> = (0..20)
        .map(|seed| {
            let sines = |k: usize| {
                [0.4, 0.9, 1.7, 2.6, 3.9].iter().map(|w| (w * (k as f64 * 0.1 + w * seed as f64)).sin()).sum()
            };
            learn(&bench.record(1500, seed, &mut |Moment { k, .. }| vec![sines(k)]), &bench.options(1.0))
        })
        .collect();
    check!(share(results.iter().map(|result| result.config.input_held == Some(true.into()))), >= 0.9);
    assert!(
        results.iter().all(|result| error(&bench, result, 1.0) < 0.1 || result.verdict.level != Level::Good)
    );
}

#[test]
fn a_step_that_is_long_for_the_plant_is_named() {
    let bench = Bench { plant: BenchPlant { a: &[&[-90.0]], ..FLYWHEEL }, imperfections: EXACT };
    let log = bench.record(500, 0, &mut |Moment { rng, .. }| vec![rng.random_range(-1.0..1.0)]);
    assert!(warning(&learn(&log, &bench.options(1.0)).learned, "coarse_sampling").is_some());
}

#[test]
fn the_new_options_refuse_what_cannot_be_meant() {
    let bench = Bench { plant: BALANCER, imperfections: CLEAN };
    let (log, options) = (bench.log(2000, 0), || bench.options(1.0));
    let mut analyses = Analyses::default();
    for (options, field, cause) in [
        (options().delay(-1e3), "delay", "in seconds"),
        (options().delay(30.0), "delay", "in seconds"),
        (options().period(0.0), "period", "must be"),
        (options().period(1e3), "period", "in seconds"),
        (options().integral(vec!["x7".into()]), "integral", "no state"),
        (options().integral(vec![1.into(), 3.into()]), "integral", "one too many"),
        (options().integral(vec!["x3".into()]), "integral", "cannot hold"),
    ] {
        // The analysis depends on the delay, so it cannot be shared where one is given.
        let outcome =
            if field == "delay" { learn_from_data(&log, &options) } else { analyses.learn(&log, &options) };
        let error = outcome.unwrap_err();
        assert!(error.field.as_deref() == Some(field) && error.message.contains(cause), "{error}");
    }
}

#[test]
fn a_file_at_another_rate_does_not_mislead_the_judge() {
    let late = |step, delay| Bench {
        plant: BenchPlant { step, ..SPRING },
        imperfections: Imperfections { delay, ..EXACT },
    };
    let (slow, fast) = (late(0.02, 2.0), late(0.01, 4.0));
    let result =
        offline_lqr::learn_from_files(&[slow.log(1500, 0), fast.log(1000, 1)], &slow.options(1.0)).unwrap();
    assert_eq!((result.config.delay, result.verdict.level), (Some(0.04), Level::Good));
    check!(error(&slow, &result, 1.0), < 1e-3);
}
