use std::sync::Arc;

use offline_lqr::{Columns, Controller, Level};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::bench::Moment;
use super::trials::{Trial, trials};
use super::*;
use crate::rig::{Law, RunningLaw, Vector, matrix};
use crate::support::{check, median, share, table};

#[test]
fn from_positions_alone_it_is_near_the_design_that_knows_the_bench() {
    let all = trials(1, true);
    for trial in &all {
        assert!(trial.controller_holds() || !trial.controller_is_good(), "{:?}", trial.bench);
        check!(trial.result.controller.as_ref().unwrap().a.len() as f64, <= 12.0);
    }
    check!(share(all.iter().map(Trial::controller_holds)), >= 0.97);
    let excess: Vec<_> = all.iter().map(Trial::excess).collect();
    check!(median(excess.iter().copied()), <= 1.1);
    check!(excess.into_iter().fold(0.0, f64::max), <= 3.0);
}

#[test]
fn it_allows_for_a_period_other_than_the_logs_step() {
    for (steps, imperfections) in
        [(4.0, Imperfections { delay: 2.0, encoder: true, ..CLEAN }), (2.5, CLEAN), (0.5, CLEAN)]
    {
        let logged = Bench { plant: BALANCER, imperfections };
        let period = steps * BALANCER.step;
        let result = learn(&logged.log(4000, 0), &logged.options(0.01).period(period));
        // The encoders' rate filter would change with the step, so the truth is taken without it.
        let imperfections =
            Imperfections { delay: imperfections.delay / steps, encoder: false, ..imperfections };
        let running = Bench { plant: BenchPlant { step: period, ..BALANCER }, imperfections };
        let controller = result.controller.unwrap();
        assert_eq!(controller.period, period);
        assert!(running.linearised().is_stable(&Law::of_controller(&controller)), "{steps}");
        let holds = running.is_stable_under(&result.learned.k.unwrap(), 1.0);
        assert_eq!(
            (holds, result.verdict.level == Level::Bad),
            (steps < 3.0, steps > 3.0),
            "{:?}",
            result.verdict
        );
    }
}

/// The first signal's path under the controller, towards a set-point, with the input limited.
fn tracked(bench: &Bench, controller: &Controller, goal: f64, limit: f64, unwinds: bool) -> Vec<f64> {
    let (mut law, limit) = (Law::of_controller(controller), [limit]);
    law.anti_windup *= f64::from(unwinds);
    let set_point = Vector::from_fn(bench.sizes().0, |i, _| goal * f64::from(i == 0));
    let mut running = RunningLaw::new(&law, &set_point, &limit);
    let log = bench.record(1500, 1, &mut |Moment { logged, .. }| {
        running.update(logged, |_| 0.0);
        running.limited.clone()
    });
    table(&log).iter().map(|row| row[2]).collect()
}

#[test]
fn integral_action_removes_the_error_that_friction_leaves_and_does_not_wind_up() {
    let bench =
        Bench { plant: FLYWHEEL, imperfections: Imperfections { friction: 0.2, delay: 1.0, ..CLEAN } };
    let (log, options) = (bench.log(4000, 0), bench.options(1.0).offset(false));
    let analysis = analyse(&log, &options);
    let plain = analysis.learn(&options).unwrap().controller.unwrap();
    let trimmed = analysis.learn(&options.integral(vec!["x1".into()])).unwrap().controller.unwrap();
    assert!(trimmed.integral == ["x1"] && trimmed.p_stable >= 0.95);
    let error = |path: Vec<f64>| (path[1000..].iter().sum::<f64>() / 500.0 - 10.0).abs();
    check!(error(tracked(&bench, &plain, 10.0, 100.0, true)), > 0.3);
    check!(error(tracked(&bench, &trimmed, 10.0, 100.0, true)), < 0.03);
    let overshoot =
        |unwinds| tracked(&bench, &trimmed, 10.0, 1.2, unwinds).into_iter().fold(0.0, f64::max) - 10.0;
    check!(overshoot(true), < 0.5);
    check!(overshoot(false), > 1.5);
}

#[test]
fn rates_from_positions_give_the_classic_gain_and_it_holds_with_their_filter() {
    let bench =
        Bench { plant: BALANCER, imperfections: Imperfections { encoder: true, delay: 1.0, ..CLEAN } };
    let mut columns = Columns::default();
    columns.states = Some(["x1", "rate(x1)", "x3", "rate(x3)"].map(Into::into).to_vec());
    for seed in 0..5 {
        let result = learn(&bench.log(4000, seed), &bench.options(1.0).columns(columns.clone()));
        check!(error(&bench, &result, 1.0), < 0.05);
        assert_eq!(result.controller.as_ref().unwrap().signals, ["x1", "x3"]);

        // K's four states, from the two readings and then from those states a step before, which the law holds.
        let (k, pole) = (matrix(&result.learned.k.unwrap()), result.rate_filter.unwrap().pole);
        let slope = (1.0 - pole) / BALANCER.step;
        let b = matrix(&[[1.0, 0.0], [slope, 0.0], [0.0, 1.0], [0.0, slope]]);
        let a = matrix(&[[0.0; 4], [-slope, pole, 0.0, 0.0], [0.0; 4], [0.0, 0.0, -slope, pole]]);
        let holds = |factor: f64| {
            let matrices = [a.clone(), b.clone(), &k * &a * -factor, &k * &b * -factor];
            bench.linearised().is_stable(&Law::new(vec![0, 2], matrices))
        };
        let high = result.margins.unwrap().gain_high;
        assert!(holds(1.0) && holds(0.85 * high) && !holds(1.15 * high), "{high}");
    }
}

#[test]
fn the_fit_tells_a_model_that_predicts_from_one_that_does_not() {
    let bench = Bench { plant: BALANCER, imperfections: CLEAN };
    let log = bench.log(4000, 0);
    let whole = learn(&log, &bench.options(1.0));
    let [whole_fit, part_fit] =
        [whole.fit.unwrap(), learn(&log, &bench.options_for_positions(1.0)).fit.unwrap()];
    let least = |fits: &[f64]| fits.iter().copied().fold(1.0, f64::min);
    check!(least(&whole_fit.judge).min(least(&whole_fit.model.unwrap())).min(least(&part_fit.judge)), > 0.9);
    check!(least(&part_fit.model.unwrap()), < 0.7);
    let a: Vec<_> = BALANCER.a.iter().map(|row| row.to_vec()).collect();
    check!(crate::support::distance(&whole.model.unwrap().a, &a), < 0.02);
}

#[test]
fn started_away_from_its_goal_it_does_not_kick() {
    let bench = Bench { plant: TURNTABLE, imperfections: Imperfections { delay: 3.0, ..CLEAN } };
    let log = bench.log(3000, 0);
    for options in [bench.options(1.0), bench.options_for_positions(1.0)] {
        let path = tracked(&bench, &learn(&log, &options).controller.unwrap(), 1.0, f64::INFINITY, true);
        assert!(path.iter().all(|angle| (-0.01..1.15).contains(angle)));
        check!((path[1499] - 1.0).abs(), < 0.02);
    }
}

#[test]
fn a_resonance_just_past_the_probe_never_breaks_a_good_loop() {
    // A flywheel whose sensor also sees a mode at 60 rad/s, with 1% damping, in either phase. Only x1 is logged.
    let flexible = |a, b| BenchPlant { a, b, q: &[0.1, 0.0, 0.0], pairs: &[(0, 1), (0, 2)], ..FLYWHEEL };
    let plants = [
        flexible(
            &[&[-3.0, -72e3, 36.0], &[0.0, 0.0, 1.0], &[0.0, -3600.0, -1.2]],
            &[&[60.0], &[0.0], &[1.0]],
        ),
        flexible(
            &[&[-3.0, 72e3, -36.0], &[0.0, 0.0, 1.0], &[0.0, -3600.0, -1.2]],
            &[&[20.0], &[0.0], &[1.0]],
        ),
    ];
    // A sweep that ends at `top` radians a step.
    let swept = |top: f64| -> Vec<Trial> {
        let mut trials = Vec::new();
        for (plant, seed) in plants.into_iter().flat_map(|plant| (0..4).map(move |seed| (plant, seed))) {
            let bench = Bench { plant, imperfections: Imperfections { noise: 1e-3, ..CLEAN } };
            let log =
                bench.record(3000, seed, &mut |Moment { k, .. }| vec![(top * (k * k) as f64 / 6000.0).sin()]);
            let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
            let log = rewritten(&log, |_, cells| cells[2] += rng.random_range(-0.01..0.01));
            let analysis = Arc::new(analyse(&log, &bench.options_for_positions(1.0)));
            for r in [1.0, 0.3, 0.1] {
                let result = analysis.learn(&bench.options_for_positions(r)).unwrap();
                trials.push(Trial {
                    bench,
                    imperfection: "resonance",
                    r,
                    analysis: analysis.clone(),
                    result,
                });
            }
        }
        trials
    };
    let short: Vec<_> = [0.15, 0.25].into_iter().flat_map(swept).collect();
    check!(share(short.iter().map(|trial| !trial.holds(1.0))), >= 0.25);
    for trial in &short {
        assert!(trial.holds(1.0) || !trial.is_good(), "{:?}", trial.result.verdict);
        assert!(trial.controller_holds() || !trial.controller_is_good(), "{:?}", trial.result.controller);
    }

    let wide = swept(3.0);
    assert!(wide.iter().all(|trial| trial.controller_holds() && trial.result.next_probe.is_none()));
    check!(share(wide.iter().map(Trial::controller_is_good)), >= 0.9);
}

#[test]
fn a_good_controller_bears_a_slight_error_in_a_sensors_gain() {
    let mut fragile = 0;
    for trial in TRIALS.iter() {
        let (controller, linear) = (trial.result.controller.as_ref().unwrap(), trial.bench.linearised());
        let bears = |(signal, scale): (usize, f64)| {
            let gains =
                Vector::from_fn(controller.signals.len(), |i, _| if i == signal { scale } else { 1.0 });
            linear.is_stable(
                &Law::of_controller(controller).scaled(&gains, &Vector::repeat(controller.d.len(), 1.0)),
            )
        };
        if trial.controller_holds()
            && !(0..controller.signals.len()).flat_map(|i| [(i, 0.97), (i, 1.03)]).all(bears)
        {
            let is_named = controller.verdict.reasons.iter().any(|reason| reason.code == "sensor_margin");
            assert!(is_named && !trial.controller_is_good(), "{:?}", trial.bench);
            fragile += 1;
        }
    }
    check!(f64::from(fragile) / TRIALS.len() as f64, <= 0.05);
}

#[test]
fn a_gain_on_the_small_difference_of_two_sensors_is_not_good() {
    // The second sensor reads the position plus a share of the speed. Q is the identity on position and speed.
    let learned = |share: f64, seed| {
        let log = Bench { plant: SPRING, imperfections: EXACT }.log(1000, seed);
        let log = rewritten(&log, |_, cells| cells[3] = cells[2] + share * cells[3]);
        let weight = share.powi(-2);
        let q = vec![vec![1.0 + weight, -weight], vec![-weight, weight]];
        learn(&log, &LogOptions::new().q(q).r(1.0).seed(0).resamples(20))
    };
    for seed in 0..4 {
        for (share, is_fragile) in [(0.01, true), (0.5, false)] {
            let result = learned(share, seed);
            // The spring's stiffness under K is 2 + 2(k₁ + k₂), so a first sensor that reads 5% high can turn its sign.
            let k = &result.learned.k.unwrap()[0];
            assert_eq!(1.0 + 1.05 * k[0] + k[1] < 0.0, is_fragile);
            let verdict = result.verdict;
            let expected =
                if is_fragile { (Level::Caution, "sensor_margin") } else { (Level::Good, "stable") };
            assert_eq!((verdict.level, verdict.reasons[0].code), expected, "{verdict:?}");
        }
    }
}
