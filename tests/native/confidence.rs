//! Whether the intervals and warnings tell the truth.

use offline_lqr::{Config, LogOptions, Method, Status, learn_from_data, simulate};

use crate::support::*;

fn coverage(config: &Config, seeds: u32) -> f64 {
    share(runs(&config.clone().resamples(200), seeds).flat_map(|result| {
        let confidence = result.learned.confidence.unwrap();
        let (low, high, optimal) =
            (confidence.k_low.concat(), confidence.k_high.concat(), result.truth.k.concat());
        (0..optimal.len()).map(move |i| low[i] <= optimal[i] && optimal[i] <= high[i])
    }))
}

#[test]
fn the_intervals_cover_the_optimum_about_as_often_as_they_say() {
    let cases = [
        white().method(Method::Instrumented),
        white().method(Method::Identified),
        white().method(Method::Instrumented).episodes(1).windows(2000),
        paper(),
    ];
    for (case, config) in cases.iter().enumerate() {
        let covered = coverage(config, 100);
        check!(covered, >= 0.9, case);
        check!(covered, <= 0.99, case);
    }
}

/// `states` integrators in a row, with an input at every `spacing`th.
fn chain(states: usize, spacing: usize) -> Config {
    let a: Vec<Vec<_>> = (0..states).map(|i| (0..states).map(|j| f64::from(j == i + 1)).collect()).collect();
    let b: Vec<Vec<_>> =
        (1..=states).map(|i| (1..=states / spacing).map(|j| f64::from(i == j * spacing)).collect()).collect();
    Config::new().a(a).b(b)
}

#[test]
fn linearised_resamples_cover_the_optimum_too() {
    // 36 unknowns in P and 32 in K.
    let config = chain(8, 2).episodes(100).windows(20).steps(4);
    check!(coverage(&config, 20), >= 0.9);
    // A 95% interval reaches two standard errors. With this many unknowns the bootstrap's reach further.
    let reach = runs(&config.resamples(200), 10).map(|result| {
        let (k, high) =
            (result.learned.k.clone().unwrap(), result.learned.confidence.clone().unwrap().k_high);
        distance(&high, &k) / error(&result)
    });
    check!(median(reach), < 5.0);
}

#[test]
fn growth_is_blamed_only_for_a_gain_that_has_suffered() {
    let long = |windows| Config::new().preset("cart_pole").windows(windows).episodes(20);
    let integrators = chain(8, 4).episodes(100).windows(100).steps(4);
    let configs = [integrators, long(120), long(200), long(120).method(Method::Identified)];
    let results: Vec<_> = configs.iter().flat_map(|config| runs(config, 8)).collect();
    let blamed = |errors: std::ops::RangeInclusive<f64>| {
        let chosen: Vec<_> = results.iter().filter(|result| errors.contains(&error(result))).collect();
        assert!(chosen.len() >= 8, "{errors:?} {}", chosen.len());
        share(chosen.iter().map(|result| warning(&result.learned, "rollouts_blow_up").is_some()))
    };
    check!(blamed(0.0..=0.03), <= 0.1);
    check!(blamed(0.1..=f64::INFINITY), >= 0.95);
}

#[test]
fn a_run_with_no_answer_says_why() {
    let overflowing = run(&paper().k0([1e200, 0.0, 0.0]).seed(0)).learned;
    assert_eq!((overflowing.status, &overflowing.k), (Status::Diverged, &None));
    assert!(warning(&overflowing, "diverged").unwrap().contains("after 0 steps"));

    // The model is right, but the cost does not see its unstable mode.
    let log = simulate(&Config::new().a(0.5).b(1.0).episodes(20).seed(0)).unwrap();
    let blind = learn_from_data(log, &LogOptions::new().q(0.0).method(Method::Identified)).unwrap().learned;
    assert_eq!((blind.status, &blind.k), (Status::Diverged, &None));
    assert!(warning(&blind, "no_solution").unwrap().contains('Q'));
}

#[test]
fn every_method_has_intervals_from_one_episode_or_many() {
    for method in METHODS {
        for episodes in [1, 3, 20] {
            let learned = run(&paper().method(method).episodes(episodes).resamples(50).seed(0)).learned;
            let (confidence, k) = (learned.confidence.unwrap(), learned.k.unwrap());
            assert!((0..3).all(|i| confidence.k_low[0][i] < k[0][i] && k[0][i] < confidence.k_high[0][i]));
            assert_eq!(confidence.p_stable, 1.0);
        }
    }
}

#[test]
fn a_high_p_stable_can_be_believed() {
    let noisy = [2.0, 4.0, 8.0].map(|sigma| Config::new().preset("one_episode").sigma(sigma));
    let falling = [1.0, 2.0, 4.0].map(|sigma| Config::new().preset("cart_pole").episodes(20).sigma(sigma));
    for family in [noisy, falling] {
        let results: Vec<_> =
            family.iter().flat_map(|config| runs(&config.clone().resamples(100), 60)).collect();
        check!(share(results.iter().map(|result| !result.truth.stable)), > 0.2);
        let (trusted, doubted): (Vec<_>, Vec<_>) = results
            .iter()
            .partition(|result| result.learned.confidence.as_ref().is_some_and(|c| c.p_stable >= 0.95));
        assert!(trusted.len() >= 20, "{}", trusted.len());
        check!(share(trusted.iter().map(|result| result.truth.stable)), >= 0.95);
        assert!(doubted.iter().all(|result| !result.learned.warnings.is_empty()));
    }
}

#[test]
fn each_warning_comes_when_it_should() {
    let cases = [
        ("p_not_psd", Config::new().preset("one_episode")),
        ("wide_intervals", Config::new().preset("one_episode").resamples(100)),
        ("low_p_stable", Config::new().preset("cart_pole").k0(0.0).resamples(100)),
        ("likely_unstable", Config::new().preset("cart_pole").k0(0.0)),
        ("weak_excitation", paper().amplitude(1e-4)),
        ("rollouts_blow_up", Config::new().preset("cart_pole").windows(300).episodes(5)),
        ("methods_disagree", white().episodes(1).windows(3000)),
        (
            "no_confidence",
            paper().method(Method::Identified).sigma(0.0).episodes(1).windows(6).resamples(100),
        ),
    ];
    for (code, config) in cases {
        check!(share(runs(&config, 20).map(|result| warning(&result.learned, code).is_some())), >= 0.8, code);
    }
}

#[test]
fn ill_conditioning_is_a_warning_only_where_the_gain_may_be_wrong() {
    let exact = Config::new().preset("cart_pole").method(Method::Episodic).episodes(10).sigma(0.0);
    for (config, is_harmful) in [(exact.clone(), false), (exact.sigma(1e-6).max_frequency(1.0), true)] {
        let results: Vec<_> =
            runs(&config, 10).filter(|result| result.learned.rank.condition > Some(1e8)).collect();
        let of_kind: Vec<_> = results.iter().filter(|result| (error(result) > 0.05) == is_harmful).collect();
        assert!(of_kind.len() >= 5);
        assert!(
            of_kind.iter().all(|result| warning(&result.learned, "weak_excitation").is_some() == is_harmful)
        );
    }
}

#[test]
fn a_plant_that_overflows_gives_a_finite_result() {
    let methods = [Method::Episodic, Method::MeanTrajectory, Method::Instrumented, Method::Identified];
    for (method, window) in methods.into_iter().flat_map(|method| [(method, 5.0), (method, 1e4)]) {
        let result = run(&Config::new()
            .preset("cart_pole")
            .window(window)
            .windows(100)
            .episodes(3)
            .method(method)
            .resamples(20)
            .seed(0));
        assert!(warning(&result.learned, "rollouts_blow_up").is_some());
        let text = format!("{result:?}");
        assert!(!text.contains("NaN") && !text.contains("inf"));
    }
}
