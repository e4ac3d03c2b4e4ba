//! Random benches, recorded as people record them, and judged on the bench itself. `examples/population.rs`
//! scores any number of them.

mod case;
mod closed_loop;
mod plants;
mod probes;
mod score;
mod task;

use crate::rig::{Integrator, Law, Plant, Rig, Vector, matrix};
use crate::support::check;
use closed_loop::ClosedLoop;
use score::Run;
use task::Task;

/// The least share that `logs` logs show in 99 samples of 100, if each succeeds with the chance `target`.
fn floor(target: f64, logs: usize) -> f64 {
    let (mut failures, mut chance) = (0, target.powi(logs as i32));
    let mut covered = chance;
    while covered < 0.99 {
        chance *= (logs - failures) as f64 / (failures + 1) as f64 * (1.0 - target) / target;
        (failures, covered) = (failures + 1, covered + chance);
    }
    (logs - failures) as f64 / logs as f64
}

#[test]
fn a_slice_of_the_population_meets_the_targets() {
    let runs = score::runs(0, 24);
    let mut faults: Vec<_> = runs
        .iter()
        .filter(|run| run.gain_misleads() || run.controller_misleads())
        .map(|run| format!("Good and unstable. {}", run.story))
        .collect();
    let mut expect = |what: &str, target: f64, among: fn(&Run) -> bool, test: fn(&Run) -> bool| {
        let runs: Vec<_> = runs.iter().filter(|run| among(run)).collect();
        assert!(!runs.is_empty(), "{what}");
        // The two runs of a log tend to fail together, so the logs are what is counted as independent.
        let least = floor(target, runs.chunk_by(|a, b| a.index == b.index).count());
        let share = runs.iter().filter(|run| test(run)).count() as f64 / runs.len() as f64;
        faults.extend((share < least).then(|| format!("{what}: {share:.2}, and the floor is {least:.2}.")));
    };
    expect("The controller is stable", 0.99, |_| true, Run::is_stable);
    expect("The advice works", 0.9, |run| run.advice_works.is_some(), |run| run.advice_works == Some(true));
    expect("It is stable and good", 0.92, |_| true, Run::is_stable_and_good);
    expect("It costs under 1.05 times the best", 0.5, |_| true, |run| run.cost <= 1.05);
    expect("It costs under twice the best", 0.96, |_| true, |run| run.cost < 2.0);
    expect("A robust K is not bad", 0.97, |run| run.gain_is_robust, |run| !run.gain_is_bad());
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_floors_are_binomial_quantiles() {
    // SciPy's binom.ppf(0.01, 24, p).
    assert_eq!([0.99, 0.92, 0.5].map(|target| (floor(target, 24) * 24.0).round()), [22.0, 18.0, 6.0]);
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
