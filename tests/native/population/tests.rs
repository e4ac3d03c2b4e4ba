//! The claims on the population, and the truth that they are judged by.

use super::task::Task;
use super::{Run, runs};
use crate::claims::Claims;
use crate::rig::{ClosedLoop, Draw, Integrator, Law, Plant, Rig, Vector, matrix};
use crate::support::check;

/// The sample is every pair of a kind and a probe twice, spread over this many seeds.
const SEEDS: u32 = 4;
const LOGS: u32 = 84;

/// The claimed rates, each with the bound that [`Claims::share`] makes of it on 84 logs.
const STABLE_AND_GOOD: f64 = 0.94; // 73 logs
const STABLE: f64 = 0.99; // 80
const UNDER_TWICE_THE_BEST: f64 = 0.96; // 76
/// A median is a claim on half of the runs, so this is a sign test, with a bound of 31 logs.
const MEDIAN_COST: f64 = 1.02;
/// These two are on the logs to which they apply.
const ADVICE_WORKS: f64 = 0.9;
const ROBUST_GAIN_IS_NOT_BAD: f64 = 0.97;

#[test]
fn the_population_meets_its_claims() {
    let logs = runs(&Vec::from_iter((0..LOGS).map(|index| Draw { seed: index * SEEDS / LOGS, index })));
    let mut claims = Claims::on(&logs, |run| &run.story);
    claims.never("K is good and unstable", Run::gain_misleads);
    claims.never("The controller is good and unstable", Run::controller_misleads);
    claims.share("It is stable and good", STABLE_AND_GOOD, |run| Some(run.is_stable_and_good()));
    claims.share("It is stable", STABLE, |run| Some(run.is_stable()));
    claims.share("It costs under twice the best", UNDER_TWICE_THE_BEST, |run| Some(run.cost < 2.0));
    claims.share("It costs at most the claimed median", 0.5, |run| Some(run.cost <= MEDIAN_COST));
    claims.share("The advice works", ADVICE_WORKS, |run| run.advice_works);
    claims.share("A robust K is not bad", ROBUST_GAIN_IS_NOT_BAD, |run| {
        run.gain_is_robust.then(|| !run.gain_is_bad())
    });
    claims.assert_all_hold();
}

fn task() -> Task {
    Task {
        signals: Vector::repeat(1, 1.0),
        inputs: Vector::repeat(1, 1.0),
        price: 1.0,
        push: Vector::repeat(1, 0.3),
        seed: 0,
    }
}

/// ẋ = rate·x + u.
fn first_order(rate: f64, step: f64, delay: f64) -> Rig {
    let plant = Plant { a: matrix(&[[rate]]), b: matrix(&[[1.0]]), c: matrix(&[[1.0]]), velocity: Some(0) };
    let mut rig = Rig::ideal(plant, step, Integrator::Exact);
    rig.actuator.delay = delay;
    rig
}

fn gain(k: f64) -> Law {
    Law::of_gain(&matrix(&[[k]]))
}

#[test]
fn the_truth_has_the_known_margin_and_cost_of_an_integrator() {
    // x⁺ = x − kx₋d is stable up to k = 2·sin(π/(4d + 2)).
    for delay in [0.0, 1.0, 4.0] {
        let (rig, most) =
            (first_order(0.0, 1.0, delay), 2.0 * (std::f64::consts::PI / (4.0 * delay + 2.0)).sin());
        assert!(task().cost(&rig, &gain(0.99 * most)).is_some());
        assert_eq!([1.01 * most, 0.0].map(|k| task().cost(&rig, &gain(k))), [None; 2]);
    }
    // With exact sensors, P is the golden ratio and the cost is P times the push's variance.
    let mut rig = first_order(0.0, 1.0, 0.0);
    rig.sensors.noise = Vector::repeat(1, 1e-6);
    let cost = task().cost(&rig, &task().best(&rig).unwrap()).unwrap();
    check!((cost / (0.09 * (1.0 + 5f64.sqrt()) / 2.0) - 1.0).abs(), < 0.03);
}

#[test]
fn the_truth_sees_what_a_linear_model_would_miss() {
    let (upright, law) = (first_order(1.0, 0.1, 0.0), gain(3.0));
    let is_stable = |imperfection: &dyn Fn(&mut Rig)| {
        let mut rig = upright.clone();
        imperfection(&mut rig);
        assert!(rig.linearised().is_stable(&law) && !rig.is_linear());
        task().cost(&rig, &law).is_some()
    };
    // It falls past a low limit, and swings widely across a coarse count.
    assert_eq!([2.0, 0.1].map(|size| is_stable(&|rig| rig.actuator.limit[0] = size)), [true, false]);
    assert_eq!([0.05, 3.0].map(|size| is_stable(&|rig| rig.sensors.count[0] = size)), [true, false]);

    // Backlash adds lag, so a loop with a thin phase margin hunts, by an amount that grows with the gap.
    for (gap, is_stable) in [(0.002, true), (1.0, false)] {
        let mut rig = first_order(0.0, 1.0, 4.0);
        rig.actuator.backlash[0] = gap;
        assert_eq!(task().cost(&rig, &gain(0.33)).is_some(), is_stable, "{gap}");
    }

    // To stick short of the rest is not to swing.
    for seed in 0..20 {
        let mut rig = first_order(-1.0, 0.1, 0.0);
        rig.actuator.backlash[0] = 0.2;
        assert!(Task { seed, ..task() }.cost(&rig, &gain(1.0)).is_some(), "{seed}");
    }

    // Friction holds the plant against a smaller force, and is taken from a larger one.
    let mut rig = first_order(0.0, 1.0, 0.0);
    rig.disturbances.friction = 0.5;
    for (force, speed) in [(0.4, 0.0), (-0.7, -0.2)] {
        let open = gain(0.0);
        let mut running = ClosedLoop::new(&rig, &open, 0);
        (0..2).for_each(|_| running.step(|_| force));
        check!((running.simulation.outputs[0] - speed).abs(), < 1e-12);
    }
}
