//! The rig without its limits, backlash, friction and jitter, as a discrete-time system:
//!
//! ```text
//! ξ⁺ = Fξ + Gu + Ew,   readings = Hξ + v,   y = Jξ
//! ```
//!
//! w is white with unit covariance. v is white too, and stands for the sensors' noise and their counts. The cost of a
//! step is yᵀQy + uᵀRu, over the signals that the law reads.

use super::matrices::{block_diagonal, blocks, is_schur_stable, lyapunov, riccati};
use super::{Draws, Law, Mat, Rig, Simulation, Vector};

pub struct LinearRig {
    f: Mat,
    g: Mat,
    e: Mat,
    h: Mat,
    j: Mat,
    /// Of v: noise² + count²/12.
    pub sensor_variance: Vector,
}

pub struct Weights {
    pub q: Mat,
    pub r: Mat,
}

impl Rig {
    /// Each column of the matrices is one step of the simulation, from a unit vector in (ξ, u, w).
    pub fn linearised(&self) -> LinearRig {
        let (rig, m, p) = (self.linear_part(), self.inputs(), self.signals());
        let n = Simulation::at_rest(&rig).linear_state().count();
        let response = |column: usize| {
            let unit = |first: usize| (first..first + m).map(|i| f64::from(i == column)).collect::<Vec<_>>();
            let [u, command, load, gust] = [0, 1, 2, 3].map(|block| unit(n + block * m));
            let draws = Draws { command, load, gust, ..Draws::zeros(&rig) };
            let mut simulation = Simulation::at_rest(&rig);
            simulation.linear_state().enumerate().for_each(|(i, state)| *state = f64::from(i == column));
            simulation.measure(&draws);
            simulation.advance(&u, &draws);
            let next = simulation.linear_state().map(|state| *state).collect();
            [next, simulation.readings, simulation.outputs].concat()
        };
        let all = Mat::from_iterator(n + 2 * p, n + 4 * m, (0..n + 4 * m).flat_map(response));
        let (noise, count) = (&self.sensors.noise, &self.sensors.count);
        LinearRig {
            f: all.view((0, 0), (n, n)).into(),
            g: all.view((0, n), (n, m)).into(),
            e: all.view((0, n + m), (n, 3 * m)).into(),
            h: all.view((n, 0), (p, n)).into(),
            j: all.view((n + p, 0), (p, n)).into(),
            sensor_variance: noise.component_mul(noise) + count.component_mul(count) / 12.0,
        }
    }
}

impl LinearRig {
    /// The transition matrix of (ξ, c).
    fn closed_loop(&self, Law { signals, a, b, c, d, .. }: &Law) -> Mat {
        let (f, g, h) = (&self.f, &self.g, self.h.select_rows(signals));
        blocks([[&(f + g * d * &h), &(g * c)], [&(b * h), a]])
    }

    fn sensor_covariance(&self, signals: &[usize]) -> Mat {
        Mat::from_diagonal(&self.sensor_variance.select_rows(signals))
    }

    /// JᵀQJ.
    fn state_weight(&self, signals: &[usize], q: &Mat) -> Mat {
        let j = self.j.select_rows(signals);
        j.transpose() * q * j
    }

    pub fn is_stable(&self, law: &Law) -> bool {
        is_schur_stable(&self.closed_loop(law))
    }

    /// The mean cost of a step in the steady state. Infinite if the loop is not stable.
    pub fn cost(&self, law: &Law, Weights { q, r }: &Weights) -> f64 {
        let Law { signals, a, b, c, d, .. } = law;
        let (zero, sensors) = (a * 0.0, self.sensor_covariance(signals));
        // u = to_input·(ξ, c) + Dv, and v enters (ξ, c) through from_sensors.
        let to_input = blocks([[&(d * self.h.select_rows(signals)), c]]);
        let from_sensors = blocks([[&(&self.g * d)], [b]]);
        let weight =
            block_diagonal(&self.state_weight(signals, q), &zero) + to_input.transpose() * r * to_input;
        let noise = block_diagonal(&(&self.e * self.e.transpose()), &zero)
            + &from_sensors * &sensors * from_sensors.transpose();
        lyapunov(self.closed_loop(law), weight)
            .map_or(f64::INFINITY, |p| p.dot(&noise) + (d.transpose() * r * d).dot(&sensors))
    }

    /// The optimal law on these signals: the LQR gain K on the estimate of a Kalman filter with gain L.
    ///
    /// ```text
    /// ξ̂ = c + L(y − Hc),   u = −Kξ̂,   c ← Fξ̂ + G·sat(u)
    /// ```
    pub fn lqg(&self, signals: &[usize], Weights { q, r }: &Weights) -> Option<Law> {
        let (Self { f, g, e, .. }, h) = (self, self.h.select_rows(signals));
        let p = riccati(f, g, self.state_weight(signals, q), r)?;
        let k = (r + g.transpose() * &p * g).try_inverse()? * g.transpose() * p * f;
        let sensors = self.sensor_covariance(signals);
        let s = riccati(&f.transpose(), &h.transpose(), e * e.transpose(), &sensors)?;
        let l = &s * h.transpose() * (sensors + &h * &s * h.transpose()).try_inverse()?;
        let (from_prediction, closed) = (Mat::identity(f.nrows(), f.nrows()) - &l * h, f - g * &k);
        let matrices = [&closed * &from_prediction, closed * &l, -&k * from_prediction, -k * l];
        Some(Law { anti_windup: g.clone(), ..Law::new(signals.to_vec(), matrices) })
    }
}
