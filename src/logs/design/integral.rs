//! Integral action that leaves the set-point response as it was, and the [`Servo`] that an observer makes with it.
//!
//! Let z⁺ = z + Ey sum the errors of the integrated signals, which E selects. Under u = −Kξ, the part of that sum
//! which is still to come is Tξ. Feed back the predicted final value η, and not z itself:
//!
//! ```text
//! T = EH(I − F + GK)⁻¹,    η = z + Tξ̂,    u = (the observer's u) − Γη.
//! ```
//!
//! If ξ̂ is exact and a constant load d adds to the input, then η⁺ = η + TG(d − Γη). So η stands still while the plant
//! does as the model says, and under a load Γη tends to d, as far as the integrated signals show it. Γη is thus an
//! estimate of an input disturbance, as in offset-free MPC (Pannocchia and Rawlings, "Disturbance models for offset-free
//! model-predictive control", 2003).
//!
//! TG is the closed loop's steady gain from the input. Γ = ω_i·(TG)†, with † the right inverse, puts η's poles at 1 − ω_i.

use super::compensator::Compensator;
use super::lqg::Regulator;
use super::observer::Observer;
use super::plant_set::PlantSet;
use super::servo::Servo;
use super::set_points::SetPoints;
use crate::logs::identify::{SampledPlant, Transfer};
use crate::numerics::linalg::triangular::ComplexMat;
use crate::numerics::linalg::{Mat, blocks, identity, side_by_side, stacked, transposed, zeros};

/// The regulator's bandwidth is this many times ω_i, as in a well-damped PI loop.
const BANDWIDTH_RATIO: f64 = 4.0;

/// Both matrices are empty if no signal is integrated.
pub(super) struct IntegralAction {
    /// T.
    future_sum: Mat,
    /// Γ.
    gain: Mat,
    /// ω_i, in radians a period.
    pub rate: f64,
}

impl IntegralAction {
    pub fn new(plants: &PlantSet, set_points: &SetPoints, regulator: &Regulator) -> Option<Self> {
        let (SampledPlant { f, g, h, .. }, integrators) = (&plants.nominal, set_points.integrators());
        if integrators == 0 {
            return Some(Self { future_sum: zeros(0, f.nrows()), gain: zeros(g.ncols(), 0), rate: 0.0 });
        }
        let (closed_loop, output) = (f - g * &regulator.state_gain, &set_points.selection * h);
        let future_sum = &output * (identity(f.nrows()) - &closed_loop).lu().try_inverse()?;
        let steady_gain = &future_sum * g;
        let right_inverse =
            transposed(&steady_gain) * (&steady_gain * transposed(&steady_gain)).lu().try_inverse()?;

        // This response is I at ω = 0. The bandwidth is where it first differs from I by ‖I‖/√2, in the Frobenius norm,
        // and at most 1 radian a period.
        let response =
            Transfer::new(&closed_loop, &(g * &right_inverse), &output, &zeros(integrators, integrators))?;
        let is_past_bandwidth = |&&omega: &&f64| {
            let error = response.at(omega) - ComplexMat::identity(integrators, integrators);
            error.norm_squared() > integrators as f64 / 2.0
        };
        let bandwidth = plants.frequencies.iter().find(is_past_bandwidth).map_or(1.0, |omega| omega.min(1.0));
        let rate = bandwidth / BANDWIDTH_RATIO;
        Some(Self { future_sum, gain: right_inverse * rate, rate })
    }

    /// With ω_i divided by `factor`.
    pub fn slowed(&self, factor: f64) -> Self {
        Self { future_sum: self.future_sum.clone(), gain: &self.gain / factor, rate: self.rate / factor }
    }

    /// The whole controller, whose state c is the `observer`'s followed by z. `prolongation` gives ξ̂ from the observer's
    /// state, which may have been reduced.
    pub fn servo(&self, set_points: &SetPoints, observer: &Observer, prolongation: &Mat) -> Option<Servo> {
        let Observer { a, from_signals, from_input, c, d, state_given_signals } = observer;
        let SetPoints { target_signals, feedforward, selection } = set_points;
        let (n, integrators) = (a.nrows(), set_points.integrators());
        let future_sum = &self.future_sum * prolongation;

        // u = (C − ΓT)ξ̂ − Γz + Dy. The observer is fed all of that u.
        let c = side_by_side(&[&(c - &self.gain * &future_sum), &-&self.gain]);
        let input_matrix = stacked(from_input, &zeros(integrators, d.nrows()));
        let open_loop = blocks(a, &zeros(n, integrators), &zeros(integrators, n), &identity(integrators));
        let compensator = Compensator {
            a: open_loop + &input_matrix * &c,
            b: stacked(from_signals, selection) + input_matrix * d,
            c,
            d: d.clone(),
        };

        // For the part of an error that is an equilibrium, the observer starts where it would settle: (I − A)⁻¹(B_y y + B_u u).
        let forcing = from_signals * target_signals + from_input * feedforward;
        let at_equilibrium = if n == 0 { forcing } else { (identity(n) - a).lu().solve(&forcing)? };
        // For the rest, such as a speed or a pendulum's tilt, it starts at its conditional mean.
        let initial_state = at_equilibrium + state_given_signals * (identity(d.ncols()) - target_signals);
        // Neither a set-point nor saturation is a load. So when they move ξ̂ by δ, z moves by −Tδ, and η stays.
        let keeping_eta = |change: &Mat| stacked(change, &-(&future_sum * change));
        Some(Servo {
            compensator,
            initial_state: keeping_eta(&initial_state),
            anti_windup: keeping_eta(from_input),
            feedforward: feedforward.clone(),
        })
    }
}
