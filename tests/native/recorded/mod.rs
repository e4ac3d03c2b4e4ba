//! `learn_from_data` on samples as they really are.

mod rig;

use offline_lqr::{
    Config, Disturbance, ErrorCode, LogOptions, Method, Status, learn_from_data, learn_from_files, simulate,
};

use crate::support::*;
use rig::{CLEAN, Probe, Rig};

const METHODS: [Method; 6] = [
    Method::Measured,
    Method::Episodic,
    Method::MeanTrajectory,
    Method::Corrected,
    Method::Instrumented,
    Method::Identified,
];

#[test]
fn a_simulated_log_gives_the_experiments_gain() {
    let configs = [
        paper().episodes(10),
        white().episodes(2).windows(300).sensor_noise(0.001),
        paper().episodes(1).disturbance(Disturbance::Sinusoid).recording_gain([1.0, 0.0, 0.0]),
        Config::new().preset("f16").episodes(12).windows(51).steps(7),
    ];
    for (config, method) in configs.iter().flat_map(|config| METHODS.map(|method| (config, method))) {
        let experiment = run(&config.clone().method(method).seed(4));
        let used = experiment.config;
        let options = LogOptions::new()
            .q(used.q.clone().unwrap())
            .k0(used.k0.clone().unwrap())
            .window(used.window.unwrap());
        let options = options.method(method).input_held(false).offset(false).resamples(0);
        let learned = learn_from_data(simulate(&used).unwrap(), &options).unwrap().learned;
        check!(distance(&learned.k.unwrap(), &experiment.learned.k.unwrap()), < 1e-6, method);
    }
}

#[test]
fn exact_samples_give_an_exact_gain_however_they_are_taken() {
    let cases = [
        (CLEAN, false, 1e-6),
        (Rig { lengths: &[700, 40, 3, 1, 400], ..CLEAN }, false, 1e-6),
        (Rig { units: [1e-3, 1.0, 1e3], ..CLEAN }, false, 1e-6),
        (Rig { units: [1e6, 1.0, 1.0], jitter: 0.3, ..CLEAN }, false, 1e-4),
        (Rig { dropped: 0.1, ..CLEAN }, false, 1e-3),
        (Rig { probe: Probe::Levels(10), ..CLEAN }, true, 1e-4),
        (Rig { probe: Probe::Levels(7), dropped: 0.1, jitter: 0.2, ..CLEAN }, true, 1e-3),
        (Rig { probe: Probe::Levels(1), ..CLEAN }, true, 1e-3),
        (Rig { probe: Probe::Levels(1), dropped: 0.1, ..CLEAN }, true, 1e-3),
        (Rig { probe: Probe::SampledSines, ..CLEAN }, true, 1e-3),
        (Rig { probe: Probe::Levels(1), feedback: [1.0, 2.0, 3.0], ..CLEAN }, true, 1e-3),
    ];
    for (rig, held, tolerance) in cases {
        for seed in 0..10 {
            let result = rig.learn(seed);
            assert_eq!(
                (result.config.input_held, result.config.offset),
                (Some(held), Some(false)),
                "{seed} {rig:?}"
            );
            check!(rig.error(&result), < tolerance, rig);
        }
    }
}

#[test]
fn noisy_samples_give_honest_intervals() {
    let long = Rig { lengths: &[3000, 3000], ..CLEAN };
    let cases = [
        Rig { sensor_noise: 0.01, ..long },
        Rig { sensor_noise: 0.01, probe: Probe::Levels(10), ..long },
        Rig {
            sensor_noise: 0.002,
            process_noise: 0.3,
            probe: Probe::Levels(5),
            feedback: [0.5, 0.5, 0.5],
            ..long
        },
        Rig { process_noise: 0.3, jitter: 0.2, dropped: 0.05, offset: [3.0, -20.0, 0.5, 1.0], ..long },
    ];
    let optimal = CLEAN.learn(0).learned.k.unwrap();
    for rig in cases {
        let results: Vec<_> = (0..30).map(|seed| rig.learn(seed)).collect();
        check!(median(results.iter().map(|result| rig.error(result))), < 0.04, rig);
        let covered = results.iter().flat_map(|result| {
            let confidence = result.learned.confidence.as_ref().unwrap();
            optimal[0]
                .iter()
                .enumerate()
                .map(|(i, &k)| confidence.k_low[0][i] <= k && k <= confidence.k_high[0][i])
        });
        check!(share(covered), >= 0.85, rig);
        let held = matches!(rig.probe, Probe::Levels(_));
        check!(share(results.iter().map(|result| result.config.input_held == Some(held))), >= 0.9, rig);
        check!(share(results.iter().map(|result| result.config.offset == Some(rig.offset[0] != 0.0))), >= 0.95, rig);
    }
}

#[test]
fn an_operating_point_is_found_and_is_an_equilibrium() {
    for offset in [[300.0, -20.0, 1e4, 5.0], [0.05, 0.0, 0.0, 0.0], [0.0, 0.0, 0.0, 0.5]] {
        let rig = Rig { offset, ..CLEAN };
        let result = rig.learn(0);
        check!(rig.error(&result), < 1e-5);
        assert!(result.config.offset.unwrap() && warning(&result.learned, "offset").is_some());
        let point = result.operating_point.unwrap();
        let x: Vec<_> = (0..3).map(|i| point.x[i] - offset[i]).collect();
        assert!(rig::rate(&x, point.u[0] - offset[3]).iter().all(|rate| rate.abs() < 1e-5));
        assert!(x.iter().all(|x| x.abs() < 0.3));
    }
}

#[test]
fn pure_feedback_never_gives_a_gain() {
    let feedback = Rig { probe: Probe::None, feedback: [1.1, 0.7, 0.3], lengths: &[100; 20], ..CLEAN };
    let cases = [
        feedback,
        Rig { digits: 4, ..feedback },
        Rig { digits: 6, process_noise: 1.0, ..feedback },
        Rig { digits: 9, sensor_noise: 0.01, process_noise: 0.5, offset: [5.0, 0.0, 1.0, 2.0], ..feedback },
        Rig { digits: 5, lengths: &[1000], ..feedback },
        Rig { digits: 7, lengths: &[1000], offset: [1.0; 4], ..feedback },
    ];
    for (rig, seed) in cases.iter().flat_map(|rig| (0..10).map(move |seed| (rig, seed))) {
        let learned = rig.learn(seed).learned;
        assert_eq!((learned.status, &learned.k), (Status::RankDeficient, &None), "{seed} {rig:?}");
        assert!(warning(&learned, "rank_deficient").unwrap().contains("pure feedback"), "{seed} {rig:?}");
    }
}

#[test]
fn an_empty_cell_drops_only_the_windows_that_touch_it() {
    let mut lines: Vec<_> = CLEAN.log(0).lines().map(str::to_owned).collect();
    // Sample 105 is inside a window of 20 steps, and sample 200 is shared by two.
    for (sample, text) in [(105, ""), (200, "NaN")] {
        let mut cells: Vec<_> = lines[1 + sample].split(',').collect();
        cells[3] = text;
        lines[1 + sample] = cells.join(",");
    }
    for method in &METHODS[1..] {
        let result = learn_from_data(
            lines.join("\n"),
            &LogOptions::new().window(20.0 * rig::STEP).method(*method).seed(0),
        )
        .unwrap();
        assert_eq!((result.data.windows, result.data.dropped_windows), (71, 3));
        assert!(warning(&result.learned, "dropped_windows").unwrap().starts_with("3 of 74 "));
        check!(CLEAN.error(&result), < 1e-6);
    }
}

#[test]
fn a_method_that_does_not_suit_the_log_says_why() {
    let learn = |rig: Rig, options: LogOptions| learn_from_data(rig.log(0), &options);
    let refused = |rig, options| learn(rig, options).unwrap_err();
    let error = refused(CLEAN, LogOptions::new().method(Method::Measured));
    assert!(error.code == ErrorCode::InvalidData && error.message.contains("needs the disturbance"));
    assert!(
        refused(Rig { jitter: 0.2, ..CLEAN }, LogOptions::new().method(Method::MeanTrajectory))
            .message
            .contains("evenly")
    );
    assert_eq!(refused(CLEAN, LogOptions::new().window(100.0)).field.unwrap(), "window");
    assert_eq!(refused(CLEAN, LogOptions::new().q([1.0, 2.0])).field.unwrap(), "Q");
    for (lengths, cause) in [(&[1500][..], "only one"), (&[700, 700], "inputs differ")] {
        let learned =
            learn(Rig { lengths, ..CLEAN }, LogOptions::new().method(Method::Episodic)).unwrap().learned;
        assert!(warning(&learned, "unsuited_method").unwrap().contains(cause));
    }
    assert_eq!(
        learn(Rig { lengths: &[5], ..CLEAN }, LogOptions::new()).unwrap().learned.status,
        Status::RankDeficient
    );
}

#[test]
fn the_reported_options_give_the_same_result() {
    let rig = Rig { probe: Probe::Levels(4), sensor_noise: 0.01, dropped: 0.02, offset: [1.0; 4], ..CLEAN };
    let files = [rig.log(0), rig.log(1)];
    let first = learn_from_files(&files, &LogOptions::new()).unwrap();
    assert_eq!(first.data.episodes, 2);
    assert_eq!(learn_from_files(&files, &first.config).unwrap(), first);
}
