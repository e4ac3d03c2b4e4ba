use offline_lqr::{Config, Level, Method, simulate};
use rand::RngExt;

use super::bench::Moment;
use super::trials::Trial;
use super::*;
use crate::rig::{Law, Mat, matrix};
use crate::support::{check, median, share, warning};

#[test]
fn no_unsafe_gain_is_called_safe_and_few_safe_ones_unsafe() {
    let all = &*TRIALS;
    let among = |kept: &dyn Fn(&Trial) -> bool, counted: &dyn Fn(&Trial) -> bool| {
        share(all.iter().filter(|trial| kept(trial)).map(counted))
    };
    assert!(all.iter().filter(|trial| !trial.holds(1.0)).count() >= 3);
    for trial in all {
        assert!(trial.holds(1.0) || !(trial.is_good() || trial.is_called_stable()), "{:?}", trial.bench);
        assert!(trial.controller_holds() || !trial.controller_is_good(), "{:?}", trial.bench);
    }
    check!(among(&Trial::is_sturdy, &Trial::is_trusted), >= 0.9);
    // A sturdy gain may still be far from the best at its period, and is then `costly`.
    let is_costly = |trial: &Trial| trial.result.verdict.reasons[0].code == "costly";
    check!(among(&|trial| trial.is_clean() && trial.is_sturdy() && !is_costly(trial), &Trial::is_good), >= 0.9);
    check!(among(&|_| true, &|trial| trial.is_good() && trial.gain_excess() > 1.1), <= 0.02);
    check!(among(&|_| true, &|trial| trial.optimum_holds() && !trial.holds(1.0)), <= 0.02);
    check!(among(&|_| true, &Trial::controller_holds), >= 0.97);

    let late = || all.iter().filter(|trial| trial.imperfection.ends_with("delay"));
    for Trial { bench, result, .. } in late() {
        check!((result.config.delay.unwrap() / bench.plant.step - bench.imperfections.delay).abs(), < 0.1, bench);
    }
    check!(median(late().map(Trial::error)), <= 0.01);
    for (imperfection, code) in [
        ("lag", "hidden_state"),
        ("gusts", "coloured_disturbance"),
        ("friction", "friction"),
        ("clipping", "input_clipped"),
    ] {
        let is_named = |trial: &Trial| warning(&trial.result.learned, code).is_some();
        check!(among(&|trial| trial.imperfection == imperfection, &is_named), >= 0.8, imperfection);
        check!(among(&|trial| trial.is_clean() || trial.imperfection.ends_with("delay"), &is_named), < 0.05, imperfection);
    }
}

#[test]
fn margins_are_those_of_the_bench() {
    for (plant, delay, r) in [(BALANCER, 2.0, 1.0), (TURNTABLE, 3.0, 0.01), (PLANTS[5], 1.0, 1.0)] {
        let bench = Bench { plant, imperfections: Imperfections { delay, ..CLEAN } };
        let result = learn(&bench.log(4000, 0), &bench.options(r));
        let (k, margins) = (result.learned.k.unwrap(), result.margins.unwrap());
        let holds = |factor: f64, further: f64| {
            let delay = delay + (4.0 * further / plant.step).round() / 4.0;
            Bench { plant, imperfections: Imperfections { delay, ..CLEAN } }.is_stable_under(&k, factor)
        };
        assert!(holds(0.95 * margins.gain_high, 0.0) && !holds(1.05 * margins.gain_high, 0.0), "{margins:?}");
        if margins.gain_low > 0.1 {
            assert!(
                holds(1.05 * margins.gain_low, 0.0) && !holds(0.95 * margins.gain_low, 0.0),
                "{margins:?}"
            );
        }
        assert_eq!(margins.delay > 0.0, holds(1.0, 0.0));
        assert!(margins.delay == 0.0 || holds(1.0, 0.8 * margins.delay) && !holds(1.0, 1.25 * margins.delay));
    }
}

fn number_after(text: &str, words: &str) -> f64 {
    text.split_once(words).unwrap().1.split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn a_gain_too_fast_for_its_period_is_bad_and_the_remedies_work() {
    let plant = BenchPlant { a: &[&[-2.0]], b: &[&[100.0]], q: &[2.25], r: 1e4, step: 0.02, ..FLYWHEEL };
    let bench = Bench { plant, imperfections: EXACT };
    let (log, options) = (bench.log(600, 0), bench.options(1.0));
    let result = learn(&log, &options);
    let message = &result.verdict.message;
    assert!(
        result.verdict.level == Level::Bad && message.contains("too fast for a period of 20 ms"),
        "{message}"
    );
    check!(error(&bench, &result, 1.0), < 1e-3);
    check!((result.controller.unwrap().d[0][0] + 0.522).abs(), < 0.002);
    let larger_r = options.clone().r(number_after(message, "an R "));
    let sooner = options.period(number_after(message, ", or a period of ") / 1e3);
    assert_eq!(learn(&log, &larger_r).verdict.level, Level::Good);
    // The log shows nothing above half its own rate, so the faster loop holds on the model and is not vouched for.
    let sooner = learn(&log, &sooner);
    assert!(sooner.margins.unwrap().disk >= 0.25 && sooner.verdict.level == Level::Caution);
    assert!(sooner.verdict.message.contains("Record at the controller's rate"), "{:?}", sooner.verdict);

    let late = Bench { plant, imperfections: Imperfections { delay: 2.0, ..EXACT } };
    let verdict = learn(&late.log(600, 0), &late.options(9.0)).verdict;
    assert!(verdict.level == Level::Bad && verdict.message.contains("40 ms of delay"), "{verdict:?}");
}

#[test]
fn a_slow_probe_cannot_vouch_for_a_fast_loop() {
    let bench = Bench { plant: TURNTABLE, imperfections: Imperfections { lag: 8.0, encoder: true, ..CLEAN } };
    for seed in 0..5 {
        let log = bench.record(6000, seed, &mut |Moment { k, .. }| {
            vec![[0.7, 1.3, 2.1, 2.9].iter().map(|w| (w * (k as f64 * TURNTABLE.step + w)).sin()).sum()]
        });
        let result = learn(&log, &bench.options(0.01));
        assert!(!bench.is_stable_under(result.learned.k.as_ref().unwrap(), 1.0));
        assert!(
            result.verdict.level != Level::Good
                && result.learned.confidence.is_none_or(|c| c.p_stable < 0.95)
        );
        // The controller is good only because it was made as slow as the probe allows.
        let controller = result.controller.unwrap();
        assert!(bench.linearised().is_stable(&Law::of_controller(&controller)));
        assert!(controller.verdict.level != Level::Good || controller.cost_factor > 1.1, "{controller:?}");
        assert!(result.next_probe.is_some());
    }
}

#[test]
fn a_controller_that_does_little_of_what_was_asked_is_ineffective() {
    let bench = Bench { plant: TURNTABLE, imperfections: Imperfections { lag: 8.0, encoder: true, ..CLEAN } };
    let assert_ineffective = |result: LogResult, cause: &str| {
        let verdict = result.controller.unwrap().verdict;
        let is_named = verdict
            .reasons
            .iter()
            .any(|reason| reason.code == "ineffective" && reason.message.contains(cause));
        assert!(is_named && verdict.level == Level::Caution, "{verdict:?}");
    };
    for seed in 0..3 {
        let slow = bench.record(6000, seed, &mut |Moment { k, .. }| {
            vec![[0.3, 0.5, 0.9].iter().map(|w| 0.2 * (w * (k as f64 * TURNTABLE.step + w)).sin()).sum()]
        });
        assert_ineffective(learn(&slow, &bench.options(1e-5)), "times as much");
        let timid = bench.options(1e9).integral(vec![1.into()]);
        assert_ineffective(learn(&bench.log(3000, seed), &timid), "a load would stay");
    }
}

#[test]
fn without_a_probe_no_verdict_is_good() {
    let bench = Bench { plant: SPRING, imperfections: Imperfections { noise: 1.0, ..CLEAN } };
    for seed in 0..4 {
        // A lead controller on the position; and a steady input with mains ripple that a sensor picks up too.
        let mut filtered = 0.0;
        let lead = bench.record(4000, seed, &mut |Moment { logged, .. }| {
            filtered += 0.2 * (logged[0] - filtered);
            vec![2.0 * filtered - 5.0 * logged[0]]
        });
        let mut rng = <rand::rngs::Xoshiro256PlusPlus as rand::SeedableRng>::seed_from_u64(seed);
        let ripple = rewritten(&bench.record(4000, seed, &mut |_| vec![0.5]), |row, cells| {
            cells[3] += 0.1 * (1.9 * row as f64).sin();
            cells[4] += 0.05 * (1.9 * row as f64 + 0.4).sin() + 0.01 * rng.random_range(-1.0..1.0);
        });
        let [lead, ripple] = [lead, ripple].map(|log| analyse(&log, &bench.options(1.0)));
        for (analysis, r) in [(&lead, 1.0), (&lead, 100.0), (&ripple, 1.0), (&ripple, 1e4)] {
            let result = analysis.learn(&bench.options(r)).unwrap();
            assert_ne!(result.verdict.level, Level::Good);
            assert!(result.verdict.message.contains("probe"), "{:?}", result.verdict);

            assert!(result.controller.is_none_or(|controller| controller.verdict.level != Level::Good));
        }
    }
}

#[test]
fn a_misfit_voids_the_intervals_and_is_not_met_with_advice_to_record_more() {
    let bench = Bench { plant: BALANCER, imperfections: CLEAN };
    let analysis = analyse(&bench.log(4000, 0), &bench.options_for_positions(1.0));
    for method in [Method::Instrumented, Method::Identified] {
        let result = analysis.learn(&bench.options_for_positions(1.0).method(method)).unwrap();
        assert_eq!(result.verdict.level, Level::Bad);
        assert!(warning(&result.learned, "hidden_state").is_some());
        assert!(
            result.learned.confidence.is_none() || warning(&result.learned, "unreliable_intervals").is_some()
        );
        for text in
            result.learned.warnings.iter().map(|warning| &warning.message).chain([&result.verdict.message])
        {
            assert!(
                ["ecord more", "recording_gain", "amplitude"].iter().all(|words| !text.contains(words)),
                "{text}"
            );
        }
    }
}

#[test]
fn too_few_resamples_give_no_interval() {
    let bench = Bench { plant: SPRING, imperfections: CLEAN };
    let analysis = analyse(&bench.log(1000, 0), &bench.options(1.0));
    for resamples in [1, 18, 19] {
        let result = analysis.learn(&bench.options(1.0).resamples(resamples)).unwrap();
        assert_eq!(result.learned.confidence.is_some(), resamples == 19);
        assert_eq!(warning(&result.learned, "no_confidence").is_none(), resamples == 19);
    }
}

#[test]
fn the_data_choose_the_method_and_the_choice_replays() {
    for (imperfections, plant, method) in [
        (EXACT, SPRING, Method::Instrumented),
        (Imperfections { gusts: 1.0, delay: 1.5, ..CLEAN }, BALANCER, Method::Identified),
    ] {
        let bench = Bench { plant, imperfections };
        let log = bench.log(3000, 0);
        let analysis = analyse(&log, &bench.options(10.0));
        let result = analysis.learn(&bench.options(10.0)).unwrap();
        assert_eq!(result.config.method, Some(method));
        assert_eq!(learn(&log, &result.config), result);
        let other = if method == Method::Identified { Method::Instrumented } else { Method::Identified };
        let other = analysis.learn(&bench.options(10.0).method(other)).unwrap().learned.k.unwrap();
        check!(crate::support::distance(&result.learned.cross_check.unwrap().k, &other), < 1e-6);
    }
}

#[test]
fn under_noise_that_grows_with_the_state_the_adp_gain_is_kept() {
    let experiment = crate::support::run(&Config::new().preset("state_noise").seed(0));
    let options =
        LogOptions::new().q(experiment.config.q.clone().unwrap()).r(experiment.config.r.clone().unwrap());
    let (log, options) = (simulate(&experiment.config).unwrap(), options.seed(0).resamples(40));
    let analysis = analyse(&log, &options);
    assert_eq!(
        analysis.learn(&options.clone().method(Method::Identified)).unwrap().verdict.level,
        Level::Bad
    );
    let result = analysis.learn(&options).unwrap();
    assert_eq!(result.config.method, Some(Method::Instrumented));
    check!(crate::support::distance(result.learned.k.as_ref().unwrap(), &experiment.truth.k), < 0.25);
    assert!(warning(&result.learned, "methods_disagree").is_none());
    assert_eq!(result.controller.unwrap().verdict.level, Level::Bad);
}

#[test]
fn the_largest_plant_runs_with_default_options() {
    let a: Vec<Vec<f64>> = (0..20)
        .map(|i: i32| {
            (0..20).map(|j| [0.5, -2.0, 1.0].get((j - i + 1) as usize).copied().unwrap_or(0.0)).collect()
        })
        .collect();
    let b: Vec<Vec<f64>> = (0..20).map(|i| (0..10).map(|j| f64::from(i == 2 * j)).collect()).collect();
    let config = Config::new().a(a).b(b).episodes(20).windows(40).steps(4).max_frequency(30.0).seed(0);
    let config = config.method(Method::Identified).fresh_probe(true).x0_spread(1.0);
    let result = learn(&simulate(&config).unwrap(), &LogOptions::new().seed(0));
    check!(crate::support::distance(&result.learned.k.unwrap(), &crate::support::run(&config).truth.k), < 0.1);
    assert!(result.verdict.level != Level::Bad && result.controller.is_some(), "{:?}", result.verdict);
}

#[test]
fn the_predicted_response_starts_at_rest_and_then_follows_the_true_loop() {
    let bench = Bench { plant: SPRING, imperfections: CLEAN };
    for seed in 0..5 {
        let result = learn(&bench.log(3000, seed), &bench.options(0.3));
        let (k, responses) = (matrix(&result.learned.k.unwrap()), result.traces.response.unwrap());
        let (t, response) = (responses.t, responses.k.unwrap());
        let at = |point: usize| Mat::from_fn(2, 1, |i, _| response.x.mid[i][point]);
        let peak = (0..t.len()).map(|point| at(point).norm()).fold(0.0, f64::max);
        assert_eq!(at(0).norm(), 0.0);
        check!(at(t.len() - 1).norm() / peak, < 0.1);

        // The impulse is over after a fifth of the time.
        let (from, closed) = (t.len() / 5, matrix(SPRING.a) - matrix(SPRING.b) * &k);
        check!(at(from).norm() / peak, > 0.3);
        for point in from..t.len() {
            let expected = (&closed * (t[point] - t[from])).exp() * at(from);
            check!((at(point) - expected).norm() / peak, < 0.05);
            check!((response.u.mid[0][point] + (&k * at(point))[0]).abs() / peak, < 1e-9);
            assert!(response.x.low[0][point] < response.x.high[0][point]);
        }
    }
}
