//! Designs for an exact log of x⁺ = 0.9x + 0.5u, whose answers have closed forms.

use super::compensator::Compensator;
use super::detune::robust_controller;
use super::reduce::step_cost;
use super::set_points::SetPoints;
use super::*;
use crate::logs::identify::IdentifiedSystem;
use crate::logs::identify::tests::{identified, levels, recorded};
use crate::numerics::linalg::{Mat, identity, zeros};

fn scalar(value: f64) -> Mat {
    identity(1) * value
}

fn log(delay: usize) -> IdentifiedSystem {
    identified(recorded([&scalar(0.9), &scalar(0.5), &scalar(1.0)], delay, &levels(800, 1, 0), 0.0, 0))
}

/// The best gain, by search.
fn best_gain(r: f64) -> f64 {
    (0..20_000).map(|k| f64::from(k) / 1e4).min_by(|&a, &b| cost(a, r).total_cmp(&cost(b, r))).unwrap()
}

/// For Q = 1 on a state that moves along a line in each step.
fn cost(k: f64, r: f64) -> f64 {
    let pole = 0.9 - 0.5 * k;
    ((1.0 + pole + pole * pole) / 3.0 + r * k * k) / (1.0 - pole * pole)
}

/// The signal's path, in scaled units, after a set-point of 1 and under a constant load.
fn path(
    plants: &PlantSet,
    Servo { compensator, initial_state, feedforward, .. }: &Servo,
    load: f64,
) -> Vec<f64> {
    let (plant, Compensator { a, b, c, d }) = (&plants.nominal, compensator);
    let (mut x, mut state) = (zeros(plant.size(), 1), -initial_state);
    let step = |_| {
        let error = &plant.h * &x - scalar(1.0);
        x = &plant.f * &x + &plant.g * (c * &state + d * &error + feedforward + scalar(load));
        state = a * &state + b * &error;
        error[0] + 1.0
    };
    (0..1000).map(step).collect()
}

#[test]
fn with_its_state_measured_the_controller_is_the_discrete_lqr_gain() {
    let log = log(0);
    let plants = PlantSet::new(&log, 1.0).unwrap();
    for r in [0.1, 1.0, 10.0] {
        let controller = robust_controller(&LqgProblem::new(&plants, &scalar(1.0), &scalar(r)).unwrap(), &[])
            .ok()
            .unwrap();
        assert!(
            controller.servo.compensator.a.is_empty()
                && controller.cost_factor == 1.0
                && controller.assessment.p_stable() == 1.0
        );
        assert!((-controller.servo.compensator.d[0] * log.unit(1) / log.unit(0) - best_gain(r)).abs() < 2e-3);
    }
}

#[test]
fn a_gains_excess_cost_is_that_over_the_best() {
    let log = log(0);
    let plants = PlantSet::new(&log, 1.0).unwrap();
    let problem = LqgProblem::new(&plants, &scalar(1.0), &scalar(1.0)).unwrap();
    for k in [0.1, best_gain(1.0), 2.5] {
        assert!(
            (excess_cost(&problem, &scalar(k), 0.0).unwrap() * cost(best_gain(1.0), 1.0) / cost(k, 1.0)
                - 1.0)
                .abs()
                < 0.01
        );
    }
    assert!(excess_cost(&problem, &scalar(4.0), 0.0).is_none());
}

#[test]
fn a_set_point_step_costs_what_a_start_from_that_far_does() {
    let log = log(0);
    let plants = PlantSet::new(&log, 1.0).unwrap();
    let (problem, set_points) = (
        LqgProblem::new(&plants, &scalar(1.0), &scalar(1.0)).unwrap(),
        SetPoints::new(&plants, &[]).unwrap(),
    );
    let cost_of_step = |k: f64| {
        step_cost(&problem, &set_points, &gain_servo(&plants, &gain_compensator(&plants, &scalar(k), 0.0))?)
    };
    // A problem's costs are in units of R on the scaled input.
    let size = log.standard_deviation(0) * log.unit(0) / log.unit(1);
    for k in [0.1, 1.0, 2.5] {
        assert!((cost_of_step(k).unwrap() / (size * size * cost(k, 1.0)) - 1.0).abs() < 0.01);
    }
    assert!(cost_of_step(4.0).is_none());
}

#[test]
fn a_set_point_is_met_alike_with_integral_action_and_a_load_only_with_it() {
    let log = log(4);
    let plants = PlantSet::new(&log, 1.0).unwrap();
    let problem = LqgProblem::new(&plants, &scalar(1.0), &scalar(2.0)).unwrap();
    let [proportional, integrating] =
        [&[][..], &[0]].map(|signals| robust_controller(&problem, signals).ok().unwrap().servo);
    let (without, with) = (path(&plants, &proportional, 0.0), path(&plants, &integrating, 0.0));
    assert!((without[999] - 1.0).abs() < 1e-9 && without.iter().all(|&y| y < 1.02));
    // Reduction may cost 1%, which is an error of a tenth.
    assert!(without.iter().zip(&with).all(|(a, b)| (a - b).abs() < 0.1));
    assert!(
        (path(&plants, &proportional, 1.0)[999] - 1.0).abs() > 0.1
            && (path(&plants, &integrating, 1.0)[999] - 1.0).abs() < 1e-4
    );
}
