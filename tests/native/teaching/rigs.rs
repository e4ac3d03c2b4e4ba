//! The rigs. Each has one input and one logged signal, and its times are in seconds.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use crate::rig::{ActuatorDynamics, Integrator, Law, Mat, Plant, RateFilter, Rig, Rng, between, matrix};

pub struct TeachingRig {
    pub rig: Rig,
    /// Of the input.
    pub limits: [f64; 2],
    /// The rig has fallen, overflowed or hit a stop if its signal leaves this.
    pub travel: RangeInclusive<f64>,
    /// The state at the operating point, whose first entry is the signal, and the input that holds it there.
    pub rest: Vec<f64>,
    pub rest_input: f64,
    /// The state with the input at zero, if a step from there is a test that the rig survives.
    pub off: Option<Vec<f64>>,
    pub pid: Law,
    /// The sizes of a set-point step and of a load at the input, and the steps that are allowed for each.
    pub set_point_step: f64,
    pub load: f64,
    pub settling: usize,
}

pub struct Kind {
    pub name: &'static str,
    pub draw: fn(&mut Rng) -> TeachingRig,
}

/// A kind's place is its random stream, so a new one goes last.
pub const RIGS: [Kind; 6] = [
    Kind { name: "Hot plate", draw: hot_plate },
    Kind { name: "Motor speed from encoder counts", draw: motor_speed },
    Kind { name: "Turntable with dry friction", draw: turntable },
    Kind { name: "Coupled tanks", draw: coupled_tanks },
    Kind { name: "Propeller arm", draw: propeller_arm },
    Kind { name: "Magnetic levitator", draw: levitator },
];

const UNBOUNDED: RangeInclusive<f64> = f64::MIN..=f64::MAX;

/// sign(x)·|x|^power.
fn signed_power(x: f64, power: f64) -> f64 {
    x.abs().powf(power).copysign(x)
}

/// In °C and percent of power. Free convection takes heat as the 5/4 power of the rise over the room.
fn hot_plate(rng: &mut Rng) -> TeachingRig {
    let (gain, slow, lag) = (between(rng, 1.4, 2.2), between(rng, 60.0, 120.0), between(rng, 8.0, 20.0));
    let (room, rise, step, delay) = (20.0, 60.0, 1.0, between(rng, 1.0, 4.0));
    let mut rig = Rig::nonlinear(step, move |[plate, element], power| {
        [(gain * element - rise * signed_power((plate - room) / rise, 1.25)) / slow, (power - element) / lag]
    });
    (rig.actuator.delay, rig.sensors.noise[0], rig.sensors.count[0]) = (delay, 0.1, 0.25);
    (rig.disturbances.gusts, rig.disturbances.correlation_time) = (0.3, 30.0);
    // Skogestad's PI, with the element's lag counted as delay.
    let p = slow / (2.0 * gain * (lag + delay));
    TeachingRig {
        rig,
        limits: [0.0, 100.0],
        travel: 0.0..=160.0,
        rest: vec![room + rise, rise / gain],
        rest_input: rise / gain,
        off: Some(vec![room, 0.0]),
        pid: Law::pid([p, 1.25 * p / slow, 0.0], 0.0, step),
        set_point_step: 10.0,
        load: 6.0,
        settling: 450,
    }
}

/// In rad/s and volts. The speed is the change in an encoder's count over a step, so it takes few values.
fn motor_speed(rng: &mut Rng) -> TeachingRig {
    let (gain, lag, friction, step) =
        (between(rng, 25.0, 50.0), between(rng, 0.06, 0.2), between(rng, 0.3, 1.0), 0.01);
    // The state is the speed and then the angle.
    let (a, b) = (matrix(&[[-1.0 / lag, 0.0], [1.0, 0.0]]), matrix(&[[gain / lag], [0.0]]));
    let mut rig =
        Rig::ideal(Plant { a, b, c: Mat::identity(2, 2), velocity: Some(0) }, step, Integrator::Exact);
    (rig.actuator.delay, rig.disturbances.friction) = (between(rng, 0.3, 1.5), friction);
    rig.sensors.count[1] = TAU / between(rng, 100.0, 1000.0).round();
    rig.sensors.rate_filter = Some(RateFilter { pairs: &[(1, 0)], pole: 0.0 });
    // The PI cancels the motor's pole, and crosses over at 12 rad/s.
    let i = 12.0 / gain;
    TeachingRig {
        rig,
        limits: [-9.0, 9.0],
        travel: UNBOUNDED,
        rest: vec![4.0 * gain, 0.0],
        rest_input: 4.0 + friction,
        off: Some(vec![0.0; 2]),
        pid: Law::pid([i * lag, i, 0.0], 0.0, step),
        set_point_step: 1.5 * gain,
        load: 0.8,
        settling: 150,
    }
}

/// In radians and volts. Friction holds it still against a small voltage.
fn turntable(rng: &mut Rng) -> TeachingRig {
    let (gain, lag, step) = (between(rng, 3.0, 8.0), between(rng, 0.12, 0.35), 0.01);
    let (a, b) = (matrix(&[[0.0, 1.0], [0.0, -1.0 / lag]]), matrix(&[[0.0], [gain / lag]]));
    let mut rig =
        Rig::ideal(Plant { a, b, c: Mat::identity(1, 2), velocity: Some(1) }, step, Integrator::Exact);
    rig.actuator.dynamics = Some(ActuatorDynamics::Lag { time_constant: between(rng, 0.004, 0.012) });
    (rig.disturbances.friction, rig.sensors.count[0]) = (between(rng, 0.15, 0.6), TAU / 2048.0);
    // Without the integral, the loop is s² + 21s + 170.
    let p = 170.0 * lag / gain;
    TeachingRig {
        rig,
        limits: [-6.0, 6.0],
        travel: -TAU..=TAU,
        rest: vec![0.0; 2],
        rest_input: 0.0,
        off: None,
        pid: Law::pid([p, 2.0 * p, (21.0 * lag - 1.0) / gain], 0.5, step),
        set_point_step: 0.8,
        load: 1.0,
        settling: 300,
    }
}

/// In cm and volts. The pump fills one tank, and the level of the other is read. Each flow goes as the root of its
/// head, and the pump does nothing below a threshold.
fn coupled_tanks(rng: &mut Rng) -> TeachingRig {
    let (pump, threshold, drain) = (between(rng, 0.2, 0.3), between(rng, 1.0, 2.0), between(rng, 0.2, 0.35));
    let (link, level, step) = (drain * between(rng, 1.3, 2.2), 15.0_f64, 1.0);
    let mut rig = Rig::nonlinear(step, move |[second, first]: [f64; 2], volts: f64| {
        let across = link * signed_power(first - second, 0.5);
        [across - drain * second.max(0.0).sqrt(), pump * (volts - threshold).max(0.0) - across]
    });
    (rig.actuator.delay, rig.sensors.noise[0]) = (between(rng, 0.5, 2.0), between(rng, 0.03, 0.1));
    // The tanks fill together, with 2.3 times the time constant of one. The PI cancels that, to leave one of 20 s.
    let (flow, p) = (drain * level.sqrt(), 2.3 / (20.0 * pump));
    TeachingRig {
        rig,
        limits: [0.0, 12.0],
        travel: -1.0..=35.0,
        rest: vec![level, level + (flow / link).powi(2)],
        rest_input: threshold + flow / pump,
        off: Some(vec![0.0; 2]),
        pid: Law::pid([p, p * flow / (2.3 * 2.0 * level), 0.0], 0.0, step),
        set_point_step: 3.0,
        load: 0.5,
        settling: 400,
    }
}

/// In radians from hanging, and percent of throttle. Thrust goes as the square of the propeller's speed, which lags
/// the throttle, and the weight's moment as the sine of the angle. `level` is the throttle that holds the arm level.
fn propeller_arm(rng: &mut Rng) -> TeachingRig {
    let (omega, damping, lag) = (between(rng, 3.5, 6.0), between(rng, 0.07, 0.2), between(rng, 0.05, 0.14));
    let (level, angle, step) = (between(rng, 60.0, 75.0), between(rng, 0.45, 0.65), 0.02);
    let mut rig = Rig::nonlinear(step, move |[angle, rate, speed]: [f64; 3], throttle| {
        let drag = (2.0 * damping * omega + 0.05 * rate.abs()) * rate;
        [rate, omega * omega * ((speed / level).powi(2) - angle.sin()) - drag, (throttle - speed) / lag]
    });
    (rig.actuator.delay, rig.sensors.noise[0], rig.sensors.count[0]) =
        (between(rng, 0.3, 1.2), 0.002, TAU / 4096.0);
    (rig.disturbances.gusts, rig.disturbances.correlation_time) = (0.08, 0.2);
    // The steady gain and the natural frequency at the operating point.
    let throttle = level * angle.sin().sqrt();
    let (gain, omega) = (2.0 * angle.tan() / throttle, omega * angle.cos().sqrt());
    TeachingRig {
        rig,
        limits: [0.0, 100.0],
        travel: -1.5..=2.2,
        rest: vec![angle, 0.0, throttle],
        rest_input: throttle,
        off: Some(vec![0.0; 3]),
        pid: Law::pid([0.2 / gain, 0.25 * omega / gain, 0.8 / (omega * gain)], 0.5, step),
        set_point_step: 0.2,
        load: 3.0,
        settling: 350,
    }
}

/// In mm below the coil, and amperes. The pull goes as (current/gap)², so more current lessens the gap.
fn levitator(rng: &mut Rng) -> TeachingRig {
    let (gap, current, lag) = (between(rng, 9.0, 15.0), between(rng, 0.8, 1.5), between(rng, 0.002, 0.005));
    let (gravity, step) = (9810.0, 0.002);
    let mut rig = Rig::nonlinear(step, move |[x, speed, coil]: [f64; 3], command| {
        [speed, gravity * (1.0 - (coil / current * gap / x).powi(2)), (command - coil) / lag]
    });
    (rig.sensors.noise[0], rig.sensors.count[0]) = (between(rng, 0.004, 0.012), 0.01);
    // It needs a gain of current/gap to float at all, and falls at the rate `pole`.
    let (p, pole) = (-2.5 * current / gap, (2.0 * gravity / gap).sqrt());
    TeachingRig {
        rig,
        limits: [0.0, 3.0],
        travel: 0.4 * gap..=1.6 * gap,
        rest: vec![gap, 0.0, current],
        rest_input: current,
        off: None,
        pid: Law::pid([p, 4.0 * p, p * (0.7 / pole + lag)], 0.3, step),
        set_point_step: 0.8,
        load: 0.04 * current,
        settling: 500,
    }
}
