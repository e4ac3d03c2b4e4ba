//! Logs as people record them, and options that once led the verdict astray.

use offline_lqr::{Controller, Level};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::bench::Moment;
use super::*;
use crate::rig::Law;
use crate::support::{check, warning};

const HEATER: BenchPlant =
    BenchPlant { a: &[&[-0.02]], b: &[&[0.04]], q: &[1.0], step: 1.0, count: 0.02, ..FLYWHEEL };
const TANKS: BenchPlant = BenchPlant {
    a: &[&[-2.0, 1.0], &[1.0, -3.0]],
    b: &[&[2.0, 0.0], &[0.0, 3.0]],
    q: &[4.0, 4.0],
    step: 0.02,
    ..FLYWHEEL
};

fn holds(bench: &Bench, controller: &Controller) -> bool {
    bench.linearised().is_stable(&Law::of_controller(controller))
}

fn assert_good(bench: &Bench, result: &LogResult) {
    let controller = result.controller.as_ref().unwrap();
    assert!(holds(bench, controller) && controller.verdict.level == Level::Good, "{:?}", controller.verdict);
}

/// Random levels for each input, each held for 12 rows.
fn two_probes(seed: u64) -> impl Fn(usize) -> [f64; 2] {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let levels: Vec<_> = (0..1000).map(|_| [0, 1].map(|_| rng.random_range(-1.0..1.0))).collect();
    move |k| levels[k / 12]
}

#[test]
fn one_step_gives_the_plant_and_a_good_controller_with_integral_action() {
    let bench = Bench {
        plant: HEATER,
        imperfections: Imperfections { delay: 9.0, encoder: true, noise: 0.02, ..CLEAN },
    };
    for (seed, at) in (0..6).zip([1, 20, 100].into_iter().cycle()) {
        let log = bench.record(500, seed, &mut |Moment { k, .. }| vec![f64::from(k >= at)]);
        let result = learn(&log, &bench.options(1.0).integral(vec![1.into()]));
        assert_good(&bench, &result);
        let plant = result.plant.unwrap();
        check!((plant.gain.unwrap()[0][0] / 2.0 - 1.0).abs(), < 0.1, at);
        check!((plant.delay[0] - 9.0).abs(), < 1.5, at);
    }
}

#[test]
fn a_given_delay_binds_the_model_and_the_margins() {
    let bench = Bench { plant: HEATER, imperfections: Imperfections { delay: 12.0, ..EXACT } };
    let log = bench.record(400, 0, &mut |Moment { k, .. }| vec![f64::from(k >= 30)]);
    for delay in [12.0, 11.0, 15.0] {
        let result = learn(&log, &bench.options(0.3).delay(delay));
        assert_eq!(result.plant.as_ref().unwrap().delay, [delay]);
        assert_good(&bench, &result);
        assert_good(&Bench { imperfections: Imperfections { delay, ..EXACT }, ..bench }, &result);
        let (k, high) = (result.learned.k.unwrap(), result.margins.unwrap().gain_high);
        assert!(bench.is_stable_under(&k, 0.9 * high), "{delay}");
    }
}

#[test]
fn a_sensor_that_updates_on_every_fourth_row_is_not_frozen() {
    let bench = Bench { plant: FLYWHEEL, imperfections: CLEAN };
    for seed in 0..3 {
        let mut reading = 0.0;
        let log = rewritten(&bench.log(2400, seed), |row, cells| {
            reading = if row % 4 == 0 { cells[2] } else { reading };
            cells[2] = reading;
        });
        let result = learn(&log, &bench.options(FLYWHEEL.r));
        assert!(warning(&result.learned, "state_jumps").is_none());
        assert_good(&Bench { imperfections: Imperfections { delay: 1.5, ..CLEAN }, ..bench }, &result);
    }
}

#[test]
fn each_input_has_its_own_delay() {
    let bench = Bench { plant: TANKS, imperfections: CLEAN };
    for seed in 0..3 {
        let probes = two_probes(seed);
        let log = bench
            .record(2000, seed, &mut |Moment { k, .. }| vec![probes(k + 30 - 2)[0], probes(k + 30 - 17)[1]]);
        let log = rewritten(&log, |row, cells| cells[4..].copy_from_slice(&probes(row + 30)));
        let result = learn(&log, &bench.options(4.0));
        assert_eq!(result.config.delays, Some(vec![0.04, 0.34]));
        check!(error(&bench, &result, 4.0), < 0.02);
        assert_eq!(result.controller.as_ref().unwrap().verdict.level, Level::Good);
        assert_eq!(learn(&log, &result.config), result);
    }
}

#[test]
fn inputs_that_are_alike_are_still_two() {
    let bench = Bench { plant: TANKS, imperfections: Imperfections { noise: 0.01, ..CLEAN } };
    for seed in 0..3 {
        let probes = two_probes(seed);
        let log = bench.record(2000, seed, &mut |Moment { k, .. }| {
            vec![probes(k)[0], probes(k)[0] + 0.1 * probes(k)[1]]
        });
        let result = learn(&log, &bench.options(1.0));
        check!(error(&bench, &result, 1.0), < 0.1);
        assert_good(&bench, &result);
    }
}

#[test]
fn a_logged_probe_removes_the_bias_of_feedback_from_an_unlogged_sensor() {
    let bench = Bench { plant: SPRING, imperfections: Imperfections { noise: 2.0, encoder: false, ..CLEAN } };
    for seed in 0..3 {
        let probes = two_probes(seed);
        let log =
            bench.record(12_000, seed, &mut |Moment { k, logged, .. }| vec![probes(k)[0] - 6.0 * logged[1]]);
        // The rate's column becomes the probe's, and the position gets a sensor's noise.
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let log = rewritten(&log, |row, cells| {
            (cells[2], cells[3]) = (cells[2] + rng.random_range(-0.01..0.01), probes(row)[0])
        });
        let damping = |log: &str| {
            let plant = learn(log, &bench.options_for_positions(1.0)).plant.unwrap();
            -plant.poles.iter().take(2).map(|pole| pole.re).sum::<f64>()
        };
        // Its standard error is about 0.4.
        check!((damping(&log.replacen("x2", "probe", 1)) - 1.5).abs(), < 1.2);
        check!((damping(&log.replacen("x2", "other", 1)) - 1.5).abs(), > 2.0);
    }
}

#[test]
fn a_resonance_counts_at_every_period() {
    // A flywheel behind a mode at 1.5 radians a step, which the log shows; and at 12, which it cannot.
    let shown: &[&[f64]] = &[&[-3.0, 40.0, 0.0], &[0.0, 0.0, 150.0], &[0.0, -150.0, -6.0]];
    let unseen: &[&[f64]] = &[&[-3.0, 40.0, 0.0], &[0.0, 0.0, 1200.0], &[0.0, -1200.0, -48.0]];
    let shaft = |a, b, step| Bench {
        plant: BenchPlant { a, b, step, q: &[1.0, 0.0, 0.0], pairs: &[(0, 1), (0, 2)], ..FLYWHEEL },
        imperfections: CLEAN,
    };
    let cases: [(_, &[&[f64]], &[f64]); 2] = [
        (shown, &[&[0.0], &[0.0], &[150.0]], &[0.01, 0.0103, 0.005]),
        (unseen, &[&[0.0], &[0.0], &[1200.0]], &[0.0005]),
    ];
    let mut unstable = 0;
    for (a, b, periods) in cases {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
        let mut level = 0.0;
        // Simulated finely, and logged every 10 ms.
        let fine = shaft(a, b, 0.0005).record(40_000, 0, &mut |Moment { k, .. }| {
            level = if k % 20 == 0 { rng.random_range(-1.0..1.0) } else { level };
            vec![level]
        });
        let log = fine.lines().take(1).chain(fine.lines().skip(1).step_by(20)).collect::<Vec<_>>().join("\n");
        let analysis = analyse(&log, &shaft(a, b, 0.01).options_for_positions(1.0));
        for (&period, r) in periods.iter().flat_map(|period| [1.0, 0.1, 0.01].map(|r| (period, r))) {
            let bench = shaft(a, b, period);
            let result = analysis.learn(&bench.options_for_positions(r).period(period)).unwrap();
            let gain_holds = bench.is_stable_under(result.learned.k.as_ref().unwrap(), 1.0);
            assert!(gain_holds || result.verdict.level != Level::Good, "{period} {r}");
            assert!(holds(&bench, result.controller.as_ref().unwrap()), "{period} {r}");
            unstable += usize::from(!gain_holds);
        }
    }
    assert!(unstable >= 4);
}

#[test]
fn a_period_in_which_the_plant_runs_away_is_bad() {
    let bench = Bench { plant: BALANCER, imperfections: CLEAN };
    let result = learn(&bench.log(2000, 0), &bench.options(1.0).period(20.0));
    assert!(
        result.verdict.level == Level::Bad
            && result.controller.is_none_or(|own| own.verdict.level == Level::Bad)
    );
}
