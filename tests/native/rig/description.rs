//! What a rig is made of. With n states, m inputs and p signals, the plant is
//!
//! ```text
//! ẋ = Ax + B(v + d) + f(x, v₁ + d₁),   y = Cx
//! ```
//!
//! where v is the actuator's output, and the load d is the sum of white noise, gusts, friction and any load that a test
//! applies. f is zero unless the plant is nonlinear. A vector has an entry for each input or each signal. Times are in
//! the plant's unit unless they are said to be in steps.

use std::sync::Arc;

use super::{Integrator, Mat, Vector};

/// f. It takes x and the first input's v + d, and adds to ẋ.
pub type Nonlinearity = Arc<dyn Fn(&[f64], f64, &mut [f64]) + Send + Sync>;

#[derive(Clone)]
pub struct Rig {
    pub plant: Plant,
    pub nonlinearity: Option<Nonlinearity>,
    pub actuator: Actuator,
    pub sensors: Sensors,
    pub disturbances: Disturbances,
    /// Sample k is taken at (k + jitter·δ)·step, with δ in [−1, 1].
    pub step: f64,
    pub jitter: f64,
    pub integrator: Integrator,
}

#[derive(Clone, Debug)]
pub struct Plant {
    pub a: Mat,
    pub b: Mat,
    pub c: Mat,
    /// The state that friction opposes, if the plant is a mechanism.
    pub velocity: Option<usize>,
}

/// From the command to v, in the order of the fields.
#[derive(Clone, Debug)]
pub struct Actuator {
    /// The command saturates at ± this.
    pub limit: Vector,
    /// The most that it changes in a step.
    pub rate_limit: Vector,
    /// Half the width of the gap.
    pub backlash: Vector,
    /// In steps.
    pub delay: f64,
    pub dynamics: Option<ActuatorDynamics>,
}

/// The transfer function from each delayed command to its entry of v.
#[derive(Clone, Copy, Debug)]
pub enum ActuatorDynamics {
    /// 1/(τs + 1).
    Lag { time_constant: f64 },
    /// ω²/(s² + 2ζωs + ω²).
    Resonance { frequency: f64, damping: f64 },
}

/// From y to the readings, in the order of the fields.
#[derive(Clone, Debug)]
pub struct Sensors {
    /// The standard deviation of white noise.
    pub noise: Vector,
    pub tone: Option<Tone>,
    /// The encoder's resolution, or 0 for an analogue sensor.
    pub count: Vector,
    pub rate_filter: Option<RateFilter>,
}

/// A vibration that the first sensor picks up, and that does not move the plant.
#[derive(Clone, Copy, Debug)]
pub struct Tone {
    pub amplitude: f64,
    /// Its frequency is frequency·(1 + wander·cos(wander_frequency·t)), in radians per unit of time.
    pub frequency: f64,
    pub wander: f64,
    pub wander_frequency: f64,
}

impl Tone {
    pub fn at(self, time: f64) -> f64 {
        let drift = self.wander * (self.wander_frequency * time).sin() / self.wander_frequency;
        self.amplitude * (self.frequency * (time + drift)).sin()
    }
}

/// Some rates are not measured, but are filtered differences of the readings of their positions:
/// rateₖ = pole·rateₖ₋₁ + (1 − pole)(positionₖ − positionₖ₋₁)/step.
#[derive(Clone, Copy, Debug)]
pub struct RateFilter {
    /// The signals' indices, as (position, rate).
    pub pairs: &'static [(usize, usize)],
    pub pole: f64,
}

/// Each is in the input's units. The random ones are given by their standard deviations, and are held for a step.
#[derive(Clone, Debug)]
pub struct Disturbances {
    /// White noise that passes through the delay and the actuator's dynamics.
    pub command_noise: Vector,
    /// White noise that acts directly on the plant.
    pub load_noise: f64,
    /// A first-order Gauss–Markov load: g ← φg + gusts·√(1 − φ²)·w, with φ = exp(−step/correlation_time).
    pub gusts: f64,
    pub correlation_time: f64,
    /// Coulomb friction at the first input.
    pub friction: f64,
}

impl Rig {
    /// With no imperfection.
    pub fn ideal(plant: Plant, step: f64, integrator: Integrator) -> Self {
        let (m, p, zeros) = (plant.b.ncols(), plant.c.nrows(), Vector::zeros);
        Self {
            plant,
            nonlinearity: None,
            actuator: Actuator {
                limit: Vector::repeat(m, f64::INFINITY),
                rate_limit: Vector::repeat(m, f64::INFINITY),
                backlash: zeros(m),
                delay: 0.0,
                dynamics: None,
            },
            sensors: Sensors { noise: zeros(p), tone: None, count: zeros(p), rate_filter: None },
            disturbances: Disturbances {
                command_noise: zeros(m),
                load_noise: 0.0,
                gusts: 0.0,
                correlation_time: step,
                friction: 0.0,
            },
            step,
            jitter: 0.0,
            integrator,
        }
    }

    /// ẋ = f(x, v + d), with one input, and y = x₁.
    pub fn nonlinear<const N: usize>(
        step: f64,
        f: impl Fn([f64; N], f64) -> [f64; N] + Send + Sync + 'static,
    ) -> Self {
        let plant =
            Plant { a: Mat::zeros(N, N), b: Mat::zeros(N, 1), c: Mat::identity(1, N), velocity: None };
        let add = move |x: &[f64], input: f64, slope: &mut [f64]| {
            slope.iter_mut().zip(f(x.try_into().unwrap(), input)).for_each(|(slope, term)| *slope += term);
        };
        Self { nonlinearity: Some(Arc::new(add)), ..Self::ideal(plant, step, Integrator::RungeKutta) }
    }

    pub fn inputs(&self) -> usize {
        self.plant.b.ncols()
    }

    pub fn signals(&self) -> usize {
        self.plant.c.nrows()
    }

    pub fn is_linear(&self) -> bool {
        self.disturbances.friction + self.actuator.backlash.sum() + self.sensors.count.sum() == 0.0
            && self.actuator.limit.min().is_infinite()
            && self.actuator.rate_limit.min().is_infinite()
            && self.nonlinearity.is_none()
    }

    /// Without limits, backlash, friction, counts or a tone.
    pub fn linear_part(&self) -> Self {
        assert!(self.nonlinearity.is_none(), "the linear part of f depends on an operating point");
        let mut rig = self.clone();
        rig.actuator.limit.fill(f64::INFINITY);
        rig.actuator.rate_limit.fill(f64::INFINITY);
        rig.actuator.backlash.fill(0.0);
        rig.disturbances.friction = 0.0;
        rig.sensors.count.fill(0.0);
        rig.sensors.tone = None;
        rig
    }
}
