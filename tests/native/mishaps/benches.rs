//! The benches on which the mishaps happen. Times are in seconds.

use std::f64::consts::FRAC_PI_2;

use rand::RngExt;

use crate::rig::{ActuatorDynamics, Integrator, Law, Mat, Plant, Rig, Rng, Vector, Weights, between, matrix};

fn rig([a, b, c]: [Mat; 3], step: f64, delay: u32, noise: f64) -> Rig {
    let mut rig = Rig::ideal(Plant { a, b, c, velocity: None }, step, Integrator::Exact);
    rig.actuator.delay = f64::from(delay);
    rig.sensors.noise.fill(noise);
    rig
}

/// gain/((slow·s + 1)(fast·s + 1)), with a delay in steps.
pub fn two_lags(gain: f64, [slow, fast]: [f64; 2], step: f64, delay: u32, noise: f64) -> Rig {
    let a = matrix(&[[-1.0 / slow, 1.0 / slow], [0.0, -1.0 / fast]]);
    rig([a, matrix(&[[0.0], [gain / fast]]), Mat::identity(1, 2)], step, delay, noise)
}

/// ÿ = toppling·y − drag·ẏ + gain·v behind a lag, read by a position sensor.
pub struct Mechanism {
    toppling: f64,
    drag: f64,
    gain: f64,
    lag: f64,
    /// In steps of [`Self::STEP`].
    delay: u32,
    noise: f64,
    /// Of its PD loop, in rad/s.
    natural_frequency: f64,
}

impl Mechanism {
    pub const STEP: f64 = 0.005;

    /// A body that balances on a reaction wheel or on an axle.
    pub fn balancer(rng: &mut Rng) -> Self {
        let pole = between(rng, 4.0, 8.0);
        Self { toppling: pole * pole, drag: between(rng, 0.1, 1.0), ..Self::stage(rng) }
    }

    /// A carriage on a rail.
    pub fn stage(rng: &mut Rng) -> Self {
        Self {
            toppling: 0.0,
            drag: between(rng, 2.0, 12.0),
            gain: between(rng, 30.0, 120.0),
            lag: between(rng, 0.004, 0.015),
            delay: rng.random_range(0..=2),
            noise: between(rng, 5e-4, 3e-3),
            natural_frequency: between(rng, 8.0, 13.0),
        }
    }

    /// The rig and the PD that holds it, at `ticks` to each [`Self::STEP`]. But for the lags, the loop is
    /// s² + (1.4ω + drag)s + ω².
    pub fn under_pd(&self, ticks: u32) -> (Rig, Law) {
        let (step, omega) = (Self::STEP / f64::from(ticks), self.natural_frequency);
        let a = matrix(&[[0.0, 1.0], [self.toppling, -self.drag]]);
        let mut rig = rig(
            [a, matrix(&[[0.0], [self.gain]]), Mat::identity(1, 2)],
            step,
            self.delay * ticks,
            self.noise,
        );
        rig.actuator.dynamics = Some(ActuatorDynamics::Lag { time_constant: self.lag });
        let gains = [(omega * omega + self.toppling) / self.gain, 0.0, 1.4 * omega / self.gain];
        // The derivative is filtered over a few ticks, however short they are.
        (rig, Law::pid(gains, 0.6, step))
    }
}

/// An upright pendulum and a mass on a spring, weakly joined, with every state read. Each of two motors pushes on both,
/// in directions that are 1° to 4° apart. It comes with an LQG law that holds it.
pub fn twin_drive(rng: &mut Rng) -> (Rig, Law) {
    let (toppling, spring) = (between(rng, 15.0, 80.0), between(rng, 50.0, 250.0));
    let (link, drag) = (between(rng, 2.0, 15.0), between(rng, 0.5, 3.0));
    let a = matrix(&[
        [0.0, 0.0, 1.0, 0.0],
        [0.0, 0.0, 0.0, 1.0],
        [toppling, link, -drag, 0.0],
        [link, -spring, 0.0, -drag],
    ]);
    let angle = rng.random_range(0.3..1.2_f64);
    let angles = [angle, angle + between(rng, 1.0, 4.0).to_radians()];
    let b = matrix(&[[0.0; 2], [0.0; 2], angles.map(f64::cos), angles.map(f64::sin)]) * 100.0;
    let rig = rig([a, b, Mat::identity(4, 4)], 0.01, rng.random_range(1..=3), between(rng, 2e-4, 1e-3));
    let mut pushed = rig.clone();
    pushed.disturbances.command_noise.fill(0.05);
    let weights = Weights { q: Mat::identity(4, 4), r: Mat::identity(2, 2) };
    (rig, pushed.linearised().lqg(&[0, 1, 2, 3], &weights).expect("it is stabilisable"))
}

/// A 2×2 process whose steady gain is U·diag(1, 1/κ)·Vᵀ, with rotations U and V and a condition number κ of 50 to 200.
/// Each signal has a lag of its own. The noise is low enough for a log to show the weak direction.
pub fn blender(rng: &mut Rng) -> Rig {
    let [u, v] = [(); 2].map(|()| {
        let (sin, cos) = rng.random_range(0.4..FRAC_PI_2 - 0.4).sin_cos();
        matrix(&[[cos, -sin], [sin, cos]])
    });
    let condition = between(rng, 50.0, 200.0);
    let gain = u * matrix(&[[1.0, 0.0], [0.0, 1.0 / condition]]) * v.transpose();
    let rates = Mat::from_diagonal(&Vector::from_fn(2, |_, _| 1.0 / between(rng, 60.0, 160.0)));
    let (delay, noise) = (rng.random_range(0..=2), between(rng, 0.05, 0.25) / condition);
    rig([-&rates, rates * gain, Mat::identity(2, 2)], 2.0, delay, noise)
}
