//! Signals as rigs give them: held, noisy, off zero, under feedback.

use offline_lqr::{LogOptions, Method, Status, learn_from_data, lqr, simulate};

use super::recording::{self, CLEAN, Probe, Recording};
use crate::parallel::in_parallel;
use crate::support::*;

#[test]
fn exact_samples_give_an_exact_gain_however_they_are_taken() {
    let cases = [
        (CLEAN, false, 1e-6),
        (Recording { lengths: &[700, 40, 3, 1, 400], ..CLEAN }, false, 1e-6),
        (Recording { units: [1e-3, 1.0, 1e3], ..CLEAN }, false, 1e-6),
        (Recording { units: [1e6, 1.0, 1.0], jitter: 0.3, ..CLEAN }, false, 1e-4),
        (Recording { dropped: 0.1, ..CLEAN }, false, 1e-3),
        (Recording { probe: Probe::Levels(10), ..CLEAN }, true, 1e-4),
        (Recording { probe: Probe::Levels(7), dropped: 0.1, jitter: 0.2, ..CLEAN }, true, 1e-3),
        (Recording { probe: Probe::Levels(1), ..CLEAN }, true, 1e-3),
        (Recording { probe: Probe::Levels(1), dropped: 0.1, ..CLEAN }, true, 1e-3),
        (Recording { probe: Probe::SampledSines, ..CLEAN }, true, 1e-3),
        (Recording { probe: Probe::Levels(1), feedback: [1.0, 2.0, 3.0], ..CLEAN }, true, 1e-3),
    ];
    for (recording, held, tolerance) in cases {
        for seed in 0..10 {
            let result = recording.learn(seed);
            assert_eq!(
                (result.config.input_held.clone(), result.config.offset),
                (Some(held.into()), Some(false)),
                "{seed} {recording:?}"
            );
            check!(recording.error(&result), < tolerance, recording);
        }
    }
}

#[test]
fn noisy_samples_give_honest_intervals() {
    let long = Recording { lengths: &[1500, 1500], ..CLEAN };
    let cases = [
        Recording { sensor_noise: 0.01, ..long },
        Recording { sensor_noise: 0.01, probe: Probe::Levels(10), ..long },
        Recording {
            sensor_noise: 0.002,
            process_noise: 0.3,
            probe: Probe::Levels(5),
            feedback: [0.5, 0.5, 0.5],
            ..long
        },
        Recording { process_noise: 0.3, jitter: 0.2, dropped: 0.05, offset: [3.0, -20.0, 0.5, 1.0], ..long },
    ];
    let (optimal, mut coverage) = (CLEAN.learn(0).learned.k.unwrap(), 0.0);
    for recording in cases {
        let results = in_parallel(0..60, |&seed| {
            learn_from_data(recording.log(seed), &LogOptions::new().resamples(59).seed(seed)).unwrap()
        });
        check!(median(results.iter().map(|result| recording.error(result))), < 0.04, recording);
        let covered = results.iter().flat_map(|result| {
            let confidence = result.learned.confidence.as_ref().unwrap();
            optimal[0]
                .iter()
                .enumerate()
                .map(|(i, &k)| confidence.k_low[0][i] <= k && k <= confidence.k_high[0][i])
        });
        // A log's three entries are not independent, so these are 60 trials at worst: a deviation of 2.8%.
        let covered = share(covered);
        check!(covered, >= 0.88, recording);
        coverage += covered / cases.len() as f64;
        let held = matches!(recording.probe, Probe::Levels(_));
        check!(share(results.iter().map(|result| result.config.input_held == Some(held.into()))), >= 0.9, recording);
        check!(share(results.iter().map(|result| result.config.offset == Some(recording.offset[0] != 0.0))), >= 0.95, recording);
    }
    check!(coverage, >= 0.92);
}

#[test]
fn feedback_through_noisy_sensors_does_not_bias_the_gain() {
    let optimal = CLEAN.learn(0).learned.k.unwrap();
    for probe in [Probe::SampledSines, Probe::Levels(1)] {
        let recording =
            Recording { probe, feedback: [4.0, 8.0, 8.0], sensor_noise: 0.02, lengths: &[6000], ..CLEAN };
        let options = LogOptions::new().method(Method::Identified).input_held(true).resamples(0);
        let gains: Vec<_> = (0..30)
            .map(|seed| learn_from_data(recording.log(seed), &options).unwrap().learned.k.unwrap())
            .collect();
        // Each entry's mean error is within chance, which is 3 standard errors in all but 1 in 200.
        for (i, truth) in optimal[0].iter().enumerate() {
            let errors = || gains.iter().map(|k| k[0][i] - truth);
            let bias = errors().sum::<f64>() / 30.0;
            let variance = errors().map(|error| (error - bias).powi(2)).sum::<f64>() / 29.0;
            check!(bias.abs(), < 3.0 * (variance / 30.0).sqrt(), recording);
        }
    }
}

#[test]
fn a_hold_that_noise_hides_is_found_or_doubted() {
    let recording = Recording { probe: Probe::SampledSines, process_noise: 0.3, ..CLEAN };
    let owned_up = (0..30).map(|seed| {
        let result = recording.learn(seed);
        result.config.input_held == Some(true.into()) || warning(&result.learned, "hold_unclear").is_some()
    });
    check!(share(owned_up), >= 0.8);
}

#[test]
fn each_input_has_its_own_hold() {
    // The disturbance is held and the probe is smooth, so as inputs they are one of each.
    let log = simulate(&paper().e([1.0, 0.0, -1.0]).sigma(2.0).episodes(1).seed(0))
        .unwrap()
        .replacen("e1", "u2", 1);
    let result = learn_from_data(&log, &LogOptions::new().seed(0)).unwrap();
    assert_eq!(result.config.input_held, Some(vec![false, true].into()));
    let optimal =
        lqr(run(&paper()).config.a.unwrap(), [[1.0, 1.0], [1.0, 0.0], [1.0, -1.0]], 1.0, 1.0).unwrap().k;
    check!(distance(result.learned.k.as_ref().unwrap(), &optimal), < 1e-3);
    assert_eq!(learn_from_data(&log, &result.config).unwrap(), result);
    assert_eq!(
        learn_from_data(&log, &LogOptions::new().input_held(vec![true])).unwrap_err().field.unwrap(),
        "input_held"
    );
}

#[test]
fn a_long_rest_does_not_shake_the_confidence() {
    let rest: String =
        (0..30_000).map(|k| format!("9,{},0,0,0,0\n", f64::from(k) * recording::STEP)).collect();
    let result =
        learn_from_data(Recording { lengths: &[1000], ..CLEAN }.log(0) + &rest, &LogOptions::new().seed(0))
            .unwrap();
    check!(CLEAN.error(&result), < 1e-6);
    assert_eq!((result.learned.confidence.unwrap().p_stable, result.learned.warnings), (1.0, vec![]));
}

#[test]
fn a_bad_reading_is_left_out_and_named() {
    let mut lines: Vec<_> = CLEAN.log(0).lines().map(str::to_owned).collect();
    let mut cells: Vec<_> = lines[701].split(',').collect();
    cells[3] = "-9999";
    lines[701] = cells.join(",");
    let result = learn_from_data(lines.join("\n"), &LogOptions::new().seed(0)).unwrap();
    check!(CLEAN.error(&result), < 1e-6);
    assert!(warning(&result.learned, "state_jumps").unwrap().contains("\"x2\" at 14 s into episode 1"));
}

#[test]
fn an_operating_point_is_found_and_is_an_equilibrium() {
    for offset in [[300.0, -20.0, 1e4, 5.0], [0.05, 0.0, 0.0, 0.0], [0.0, 0.0, 0.0, 0.5]] {
        let recording = Recording { offset, ..CLEAN };
        let result = recording.learn(0);
        check!(recording.error(&result), < 1e-5);
        assert!(result.config.offset.unwrap() && warning(&result.learned, "offset").is_some());
        let point = result.operating_point.unwrap();
        let x: Vec<_> = (0..3).map(|i| point.x[i] - offset[i]).collect();
        assert!(recording::rate(&x, point.u[0] - offset[3]).iter().all(|rate| rate.abs() < 1e-5));
        assert!(x.iter().all(|x| x.abs() < 0.3));
    }
}

#[test]
fn pure_feedback_never_gives_a_gain() {
    let feedback = Recording { probe: Probe::None, feedback: [1.1, 0.7, 0.3], lengths: &[100; 20], ..CLEAN };
    let cases = [
        feedback,
        Recording { digits: 4, ..feedback },
        Recording { digits: 6, process_noise: 1.0, ..feedback },
        Recording {
            digits: 9,
            sensor_noise: 0.01,
            process_noise: 0.5,
            offset: [5.0, 0.0, 1.0, 2.0],
            ..feedback
        },
        Recording { digits: 5, lengths: &[1000], ..feedback },
        Recording { digits: 9, lengths: &[100], ..feedback },
        // Two decimals: the rounding of a slow signal persists, as a probe does.
        Recording { digits: 4, process_noise: 0.5, offset: [50.0; 4], lengths: &[10_000], ..feedback },
        Recording { digits: 7, lengths: &[1000], offset: [1.0; 4], ..feedback },
    ];
    for (recording, seed) in cases.iter().flat_map(|recording| (0..10).map(move |seed| (recording, seed))) {
        let learned = recording.learn(seed).learned;
        assert_eq!((learned.status, &learned.k), (Status::RankDeficient, &None), "{seed} {recording:?}");
        assert!(
            warning(&learned, "rank_deficient").unwrap().contains("pure feedback"),
            "{seed} {recording:?}"
        );
    }
}
