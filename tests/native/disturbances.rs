//! Disturbances with memory: gusts, a hum and a steady load.

use offline_lqr::{
    Config, Disturbance, ExperimentResult, LogOptions, Method, Status, learn_from_data, simulate,
};

use crate::support::*;

const KINDS: [Disturbance; 3] = [Disturbance::Coloured, Disturbance::Sinusoid, Disturbance::Constant];

fn gusty() -> Config {
    paper().disturbance(Disturbance::Coloured).sigma(4.0).steps(5)
}

/// Each on its own recording.
fn plants() -> [(&'static str, Config); 5] {
    let second_order = |row: [f64; 2]| Config::new().a([[0.0, 1.0], row]).b([0.0, 1.0]).sigma(2.0);
    [
        ("paper", gusty()),
        ("f16", Config::new().preset("f16").sigma(1.0)),
        ("power_system", Config::new().preset("power_system").sigma(1.0)),
        ("spring", second_order([-6.0, -0.5])),
        ("pendulum", second_order([7.0, -0.1])),
    ]
}

fn cases() -> impl Iterator<Item = (String, Config)> {
    let under = |(name, config): (&'static str, Config)| {
        KINDS.map(|kind| (format!("{name} {kind:?}"), config.clone().disturbance(kind)))
    };
    plants().into_iter().flat_map(under)
}

fn is_warned(result: &ExperimentResult, code: &str) -> bool {
    warning(&result.learned, code).is_some()
}

#[test]
fn identified_and_projected_are_right_under_each_kind() {
    for (name, config) in cases() {
        // Maximum likelihood with the gusts' true spectrum reaches only 5.5% on the F-16's recording.
        let bound = if name == "f16 Coloured" { 0.08 } else { 0.05 };
        check!(median_error(&config.clone().method(Method::Identified), 25), < bound, name);
        check!(median_error(&config.method(Method::Projected), 11), < 0.1, name);
    }
}

#[test]
fn projected_falls_as_one_over_root_n() {
    let typical = |episodes| median_error(&gusty().method(Method::Projected).episodes(episodes), 40);
    let slope = (typical(320) / typical(20)).ln() / 16f64.ln();
    assert!((-0.65..-0.35).contains(&slope), "{slope}");
}

#[test]
fn projected_takes_any_recording() {
    let balanced = Config::new().a([[0.0, 1.0], [4.0, 0.0]]).b([0.0, 1.0]).recording_gain([8.0, 3.0]);
    let balanced = balanced.sigma(1.0).amplitude(1.0).max_frequency(4.0).episodes(5).windows(1000);
    let recordings = [
        ("fresh probes", gusty().fresh_probe(true)),
        ("one episode", gusty().episodes(1).windows(10_000)),
        ("fresh disturbances", gusty().fresh_disturbance(true)),
        ("sensor noise", Config::new().preset("f16").sigma(1.0).sensor_noise(0.05)),
        ("feedback", balanced.clone()),
        ("a digital controller", balanced.period(0.02).encoder(0.002)),
        ("a searched first gain", Config::new().preset("cart_pole").k0("search")),
    ];
    for ((name, config), kind) in recordings.iter().flat_map(|recording| KINDS.map(|kind| (recording, kind)))
    {
        check!(median_error(&config.clone().disturbance(kind).method(Method::Projected), 41), < 0.1, (name, kind));
    }
}

#[test]
fn a_gain_that_is_far_off_is_warned_of_and_the_advice_does_better() {
    let (mut far, mut silent, mut advised, mut improved) = (0.0, 0.0, 0.0, 0.0);
    for (name, config) in cases() {
        for method in METHODS {
            for result in runs(&config.clone().method(method), 3) {
                far += f64::from(error(&result) > 0.15);
                silent += f64::from(error(&result) > 0.15 && result.learned.warnings.is_empty());
                let Some(advice) = result.learned.warnings.iter().find(|warning| warning.method.is_some())
                else {
                    continue;
                };
                assert_eq!(advice.method, Some("projected"), "{name} {method:?}");
                assert!(
                    is_warned(&result, "coloured_disturbance") && advice.message.contains("\"projected\"")
                );
                advised += 1.0;
                improved +=
                    f64::from(error(&run(&result.config.clone().method(Method::Projected))) < error(&result));
            }
        }
    }
    check!(far, > 100.0);
    check!(silent / far, <= 0.03);
    check!(advised / far, > 0.9);
    check!(improved / advised, >= 0.97);
}

#[test]
fn a_method_that_is_right_is_left_alone() {
    for config in [gusty().method(Method::MeanTrajectory).episodes(4000), gusty().method(Method::Measured)] {
        for result in runs(&config, 5).filter(|result| error(result) < 0.03) {
            assert!(!is_warned(&result, "coloured_disturbance") && !is_warned(&result, "methods_disagree"));
        }
        check!(median_error(&config, 5), < 0.03);
    }
}

#[test]
fn white_noise_is_not_taken_for_colour() {
    for (name, config) in plants() {
        let config = config.disturbance(Disturbance::White).sigma(0.5).method(Method::Instrumented);
        for config in [config.clone(), config.sensor_noise(0.02).method(Method::Episodic)] {
            check!(share(runs(&config, 40).map(|result| is_warned(&result, "coloured_disturbance"))), <= 0.05, name);
        }
    }
}

#[test]
fn intervals_hold_the_optimum_under_colour() {
    for method in [Method::Identified, Method::Projected] {
        let results = plants().into_iter().flat_map(|(_, config)| {
            runs(&config.disturbance(Disturbance::Coloured).method(method).resamples(40), 30)
        });
        let held = results.flat_map(|result| {
            let confidence = result.learned.confidence.unwrap();
            let ends = confidence.k_low.concat().into_iter().zip(confidence.k_high.concat());
            ends.zip(result.truth.k.concat()).map(|((low, high), k)| low <= k && k <= high)
        });
        check!(share(held), >= 0.9, method);
    }
}

#[test]
fn a_hum_that_is_the_probes_one_tone_is_named() {
    for seed in 0..5 {
        let config =
            gusty().disturbance(Disturbance::Sinusoid).sinusoids(1).method(Method::Identified).seed(seed);
        // u = sin ωt, so the second sample gives ω.
        let second = table(&simulate(&config.clone().episodes(1)).unwrap()).swap_remove(1);
        let tone = (second[5].asin() / second[1]).abs();
        let same = config.disturbance_frequency(tone);
        let result = run(&same);
        assert!(is_warned(&result, "confounded_disturbance"));
        check!(error(&result), > 0.15);
        for config in [same.clone().fresh_probe(true), same.disturbance_frequency(tone + 2.0)] {
            assert!(!is_warned(&run(&config), "confounded_disturbance"));
        }
    }
}

#[test]
fn too_little_data_for_the_probe_is_no_gain_or_a_warning() {
    let projected = gusty().method(Method::Projected);
    for config in
        [projected.clone().windows(1), projected.clone().amplitude(0.0), projected.clone().sinusoids(0)]
    {
        assert_eq!(run(&config.seed(0)).learned.status, Status::RankDeficient);
    }
    for config in [projected.clone().episodes(1), projected.amplitude(0.01).method(Method::Identified)] {
        // `wide_intervals` is for intervals that reach a quarter of the gain.
        let far: Vec<_> = runs(&config, 60).filter(|result| error(result) > 0.25).collect();
        check!(share(far.iter().map(|result| !result.learned.warnings.is_empty())), >= 0.9);
    }
}

#[test]
fn projected_says_that_it_ignores_noise_that_grows_with_the_state() {
    for result in runs(&Config::new().preset("state_noise").method(Method::Projected), 5) {
        let warning = result.learned.warnings.iter().find(|warning| warning.code == "state_noise");
        assert_eq!(warning.unwrap().method, Some("instrumented"));
    }
}

#[test]
fn a_log_takes_the_same_route_and_uses_a_disturbance_that_it_holds() {
    let options = LogOptions::new().q(30.0).resamples(0).seed(0);
    let mut errors = [Vec::new(), Vec::new()];
    for (seed, kind) in (0..).zip([Disturbance::Coloured, Disturbance::Sinusoid, Disturbance::Coloured]) {
        let config = gusty().disturbance(kind).fresh_probe(true).episodes(30).seed(seed);
        let (whole, optimum) = (simulate(&config).unwrap(), run(&config).truth.k);
        let blind: String =
            whole.lines().map(|line| format!("{}\n", line.rsplit_once(',').unwrap().0)).collect();
        for (errors, log) in errors.iter_mut().zip([blind, whole]) {
            let learned = learn_from_data(log, &options).unwrap().learned;
            assert!(learned.warnings.iter().all(|warning| !warning.message.contains("log the disturbance")));
            errors.push(distance(&learned.k.unwrap(), &optimum));
        }
    }
    let [blind, whole] = errors.map(|errors| errors.into_iter().fold(0.0, f64::max));
    check!(blind, < 0.15);
    check!(whole, < 0.03);
}
