//! The simulator against closed forms.

use super::*;
use crate::support::check;

/// The unit step response of ẋ = u behind an actuator, at t = 1.
fn integrated(integrator: Integrator, delay: f64, dynamics: Option<ActuatorDynamics>) -> f64 {
    let plant = Plant { a: matrix(&[[0.0]]), b: matrix(&[[1.0]]), c: matrix(&[[1.0]]), velocity: None };
    let mut rig = Rig::ideal(plant, 0.02, integrator);
    (rig.actuator.delay, rig.actuator.dynamics) = (delay, dynamics);
    let (mut simulation, quiet) = (Simulation::at_rest(&rig), Draws::zeros(&rig));
    (0..50).for_each(|_| simulation.advance(&[1.0], &quiet));
    simulation.measure(&quiet)[0]
}

#[test]
fn both_integrators_give_each_actuators_step_response() {
    for (delay, dynamics, expected) in [
        (0.0, None, 1.0),
        (2.6, None, 1.0 - 2.6 * 0.02),
        (5.0, Some(ActuatorDynamics::Lag { time_constant: 0.3 }), 0.9 + 0.3 * (-3f64).exp_m1()),
        (0.0, Some(ActuatorDynamics::Resonance { frequency: 2.0, damping: 0.0 }), 1.0 - 2f64.sin() / 2.0),
        (0.0, Some(ActuatorDynamics::Resonance { frequency: 1.0, damping: 1.0 }), 3.0 * (-1f64).exp() - 1.0),
    ] {
        for integrator in [Integrator::RungeKutta, Integrator::Exact] {
            check!((integrated(integrator, delay, dynamics) - expected).abs(), < 1e-9, (integrator, dynamics));
        }
    }
}

#[test]
fn a_rate_limit_makes_a_ramp_of_a_step_and_a_load_passes_it_by() {
    let mut rig = Rig::nonlinear(1.0, |[_], input| [input]);
    rig.actuator.rate_limit[0] = 0.25;
    let recording = Recording::of(&rig, &Law::of_gain(&matrix(&[[0.0]])), &[vec![1.0; 7]], &[10.0], 0);
    check!((recording.y - matrix(&[[0.0, 10.25, 10.75, 11.5, 12.5, 13.5, 14.5]])).amax(), < 1e-12);
}

#[test]
fn a_nonlinear_plant_follows_its_closed_form() {
    // ẋ = 1 − x² from rest is tanh t.
    let rig = Rig::nonlinear(0.02, |[x], input| [input - x * x]);
    let recording = Recording::of(&rig, &Law::of_gain(&matrix(&[[0.0]])), &[vec![1.0; 51]], &[], 0);
    check!((recording.y[50] - 1f64.tanh()).abs(), < 1e-9);
}
