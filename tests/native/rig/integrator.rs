//! Integrates the plant and the actuator's dynamics between samples. With z = (x, the actuator's states), a delayed
//! command u and a load d,
//!
//! ```text
//! ẋ = Ax + B(v + d) + f(x, v₁ + d₁)
//! v = u                             with no dynamics
//! v̇ = (u − v)/τ                     with a lag
//! v̇ = ωs,   ṡ = ω(u − v − 2ζs)      with a resonance
//! ```

use super::matrices::add_product;
use super::{ActuatorDynamics, Mat, Rig};

/// Runge–Kutta takes the sign of a velocity as tanh of this times the velocity.
const FRICTION_SLOPE: f64 = 1e3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Integrator {
    /// Four substeps of the classical fourth-order method. It allows f, jitter and an input that is not held.
    /// Friction is smoothed, so the plant creeps and never sticks.
    RungeKutta,
    /// The zero-order-hold solution z ← Φz + Γu + Λd, over a whole step. Friction is the held load, up to its full
    /// size, that brings the velocity nearest to zero at the step's end, so the plant can stick.
    Exact,
}

impl Integrator {
    pub fn substeps(self) -> usize {
        if self == Self::RungeKutta { 4 } else { 1 }
    }
}

/// What acts over a substep.
pub struct Forcing<'a> {
    pub command: &'a [f64],
    /// Added to the first command, at the substep's start, middle and end.
    pub smooth: [f64; 3],
    /// The parts of the load other than friction.
    pub noise: &'a [f64],
    pub gusts: &'a [f64],
}

/// An [`Integrator`] that is set up for a rig.
pub enum Stepper {
    /// Room for the four slopes, and for the point at which the next is taken.
    RungeKutta([Vec<f64>; 5]),
    /// Φ, Γ and Λ, and room for the next z.
    Exact([Mat; 3], Vec<f64>),
}

/// The length of z.
pub fn order(rig: &Rig) -> usize {
    let per_input = match rig.actuator.dynamics {
        None => 0,
        Some(ActuatorDynamics::Lag { .. }) => 1,
        Some(ActuatorDynamics::Resonance { .. }) => 2,
    };
    rig.plant.a.nrows() + per_input * rig.inputs()
}

/// Writes ż to `slope`. `smooth` is added to the first command, and `friction` is taken from the first load.
fn derivative(rig: &Rig, z: &[f64], forcing: &Forcing, smooth: f64, friction: f64, slope: &mut [f64]) {
    let (n, m) = rig.plant.b.shape();
    slope[..n].fill(0.0);
    add_product(&mut slope[..n], &rig.plant.a, &z[..n]);
    for (j, column) in rig.plant.b.as_slice().chunks_exact(n).enumerate() {
        let (smooth, friction) = if j == 0 { (smooth, friction) } else { (0.0, 0.0) };
        let (u, v, s) = (forcing.command[j] + smooth, n + j, n + m + j);
        let output = match rig.actuator.dynamics {
            None => u,
            Some(ActuatorDynamics::Lag { time_constant }) => {
                slope[v] = (u - z[v]) / time_constant;
                z[v]
            }
            Some(ActuatorDynamics::Resonance { frequency, damping }) => {
                slope[v] = frequency * z[s];
                slope[s] = frequency * (u - z[v] - 2.0 * damping * z[s]);
                z[v]
            }
        };
        let force = output + forcing.noise[j] + forcing.gusts[j] - friction;
        slope.iter_mut().zip(column).for_each(|(slope, b)| *slope += b * force);
        if let (0, Some(f)) = (j, &rig.nonlinearity) {
            f(&z[..n], force, &mut slope[..n]);
        }
    }
}

/// Φ, Γ and Λ are the top rows of exp(step·[J; 0]), where ż = J·(z, u, d).
fn zero_order_hold(rig: &Rig) -> [Mat; 3] {
    assert!(rig.nonlinearity.is_none(), "this needs Runge–Kutta");
    let (order, m) = (order(rig), rig.inputs());
    let size = order + 2 * m;
    let mut jacobian = Mat::zeros(size, size);
    for (j, column) in jacobian.as_mut_slice().chunks_exact_mut(size).enumerate() {
        let unit: Vec<_> = (0..size).map(|i| f64::from(i == j)).collect();
        let (command, noise, gusts) = (&unit[order..], &unit[order + m..], &vec![0.0; m]);
        let forcing = Forcing { command, smooth: [0.0; 3], noise, gusts };
        derivative(rig, &unit, &forcing, 0.0, 0.0, column);
    }
    let held = (jacobian * rig.step).exp();
    [(0, order), (order, m), (order + m, m)]
        .map(|(first, width)| held.view((0, first), (order, width)).into())
}

impl Stepper {
    pub fn new(rig: &Rig) -> Self {
        let room = || vec![0.0; order(rig)];
        match rig.integrator {
            Integrator::RungeKutta => Self::RungeKutta(std::array::from_fn(|_| room())),
            Integrator::Exact => Self::Exact(zero_order_hold(rig), room()),
        }
    }

    /// Moves z on by a substep of length h.
    pub fn advance(&mut self, rig: &Rig, z: &mut [f64], forcing: &Forcing, h: f64) {
        let friction = rig.disturbances.friction;
        let velocity = rig.plant.velocity.filter(|_| friction > 0.0);
        match self {
            Self::RungeKutta([k1, k2, k3, k4, point]) => {
                let mut slope_at = |along: &[f64], by: f64, smooth: f64, slope: &mut [f64]| {
                    point.iter_mut().zip(&*z).zip(along).for_each(|((point, z), k)| *point = z + k * by);
                    let friction = velocity.map_or(0.0, |at| friction * (FRICTION_SLOPE * point[at]).tanh());
                    derivative(rig, point, forcing, smooth, friction, slope);
                };
                let [start, middle, end] = forcing.smooth;
                slope_at(z, 0.0, start, k1);
                slope_at(k1, h / 2.0, middle, k2);
                slope_at(k2, h / 2.0, middle, k3);
                slope_at(k3, h, end, k4);
                for (i, z) in z.iter_mut().enumerate() {
                    *z += (k4[i] + (k2[i] + k3[i]) * 2.0 + k1[i]) * (h / 6.0);
                }
            }
            Self::Exact([phi, gamma, lambda], next) => {
                assert!(rig.jitter == 0.0 && forcing.smooth == [0.0; 3], "this needs Runge–Kutta");
                next.fill(0.0);
                add_product(next, phi, z);
                add_product(next, gamma, forcing.command);
                add_product(next, lambda, forcing.noise);
                add_product(next, lambda, forcing.gusts);
                if let Some(at) = velocity {
                    let force = (-next[at] / lambda[(at, 0)]).clamp(-friction, friction);
                    next.iter_mut().zip(&lambda.column(0)).for_each(|(next, gain)| *next += gain * force);
                }
                z.copy_from_slice(next);
            }
        }
    }
}
