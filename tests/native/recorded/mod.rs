//! `learn_from_data` on samples as they really are.

mod recording;
mod signals;

use offline_lqr::{
    Config, Disturbance, ErrorCode, InternalAnalysis, LogOptions, Method, Status, learn_from_data,
    learn_from_files, simulate,
};

use crate::analyses::Analyses;
use crate::support::*;
use recording::{CLEAN, Probe, Recording};

#[test]
fn a_simulated_log_gives_the_experiments_gain() {
    let configs = [
        paper().episodes(10),
        white().episodes(2).windows(300).sensor_noise(0.001),
        paper().episodes(1).disturbance(Disturbance::Sinusoid).recording_gain([1.0, 0.0, 0.0]),
        Config::new().preset("f16").episodes(12).windows(51).steps(7),
    ];
    for config in configs {
        let mut analyses = Analyses::default();
        for method in METHODS {
            let experiment = run(&config.clone().method(method).seed(4));
            let used = experiment.config;
            let options = LogOptions::new()
                .q(used.q.clone().unwrap())
                .k0(used.k0.clone().unwrap())
                .window(used.window.unwrap());
            let options = options.method(method).input_held(false).offset(false).resamples(0);
            let learned = analyses.learn(&simulate(&used).unwrap(), &options).unwrap().learned;
            check!(distance(&learned.k.unwrap(), &experiment.learned.k.unwrap()), < 1e-6, method);
        }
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
    let options = LogOptions::new().window(20.0 * recording::STEP).seed(0);
    let analysis = InternalAnalysis::new(lines.join("\n"), &options).unwrap();
    for method in &METHODS[1..] {
        let result = analysis.learn(&options.clone().method(*method)).unwrap();
        assert_eq!((result.data.windows, result.data.dropped_windows), (71, 3));
        assert!(warning(&result.learned, "dropped_windows").unwrap().starts_with("3 of 74 "));
        check!(CLEAN.error(&result), < 1e-6);
    }
}

#[test]
fn a_method_that_does_not_suit_the_log_says_why() {
    let learn = |recording: Recording, options: LogOptions| learn_from_data(recording.log(0), &options);
    let refused = |recording, options| learn(recording, options).unwrap_err();
    let error = refused(CLEAN, LogOptions::new().method(Method::Measured));
    assert!(error.code == ErrorCode::InvalidData && error.message.contains("needs the disturbance"));
    assert!(
        refused(Recording { jitter: 0.2, ..CLEAN }, LogOptions::new().method(Method::MeanTrajectory))
            .message
            .contains("evenly")
    );
    assert_eq!(refused(CLEAN, LogOptions::new().window(100.0)).field.unwrap(), "window");
    assert_eq!(refused(CLEAN, LogOptions::new().q([1.0, 2.0])).field.unwrap(), "Q");
    for (lengths, cause) in [(&[1500][..], "only one"), (&[700, 700], "inputs differ")] {
        let learned = learn(Recording { lengths, ..CLEAN }, LogOptions::new().method(Method::Episodic))
            .unwrap()
            .learned;
        assert!(warning(&learned, "unsuited_method").unwrap().contains(cause));
    }
    assert_eq!(
        learn(Recording { lengths: &[5], ..CLEAN }, LogOptions::new()).unwrap().learned.status,
        Status::RankDeficient
    );
}

#[test]
fn the_reported_options_give_the_same_result() {
    let recording =
        Recording { probe: Probe::Levels(4), sensor_noise: 0.01, dropped: 0.02, offset: [1.0; 4], ..CLEAN };
    let files = [recording.log(0), recording.log(1)];
    let first = learn_from_files(&files, &LogOptions::new()).unwrap();
    assert_eq!(first.data.episodes, 2);
    assert_eq!(learn_from_files(&files, &first.config).unwrap(), first);
}
