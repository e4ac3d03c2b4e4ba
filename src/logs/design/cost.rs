//! The sampled LQG problem: the weights and the noise covariances, and what a compensator costs under them.
//!
//! The user's cost ∫ xᵀQx + uᵀRu dt, taken over a period in which u is held, is a quadratic form with a cross term
//! (Åström and Wittenmark, *Computer-Controlled Systems*, on sampling the loss function):
//!
//! ```text
//! ξᵀQ_d ξ + 2ξᵀN u + uᵀR_d u.
//! ```
//!
//! A compensator closes the loop z⁺ = A_cl z + E(w, v), where z = (ξ, c). With that form written as zᵀQ_cl z, the cost
//! from z on is zᵀPz, and the mean cost of a period is J:
//!
//! ```text
//! P = A_clᵀ P A_cl + Q_cl,    J = tr(EᵀPE · cov(w, v)) + tr(DᵀR_d D · cov(v)).
//! ```
//!
//! The last term is the sensors' noise passing straight to the input.

use super::compensator::Compensator;
use super::plant_set::PlantSet;
use crate::control::discrete_lyapunov;
use crate::logs::algebra::diagonal_blocks;
use crate::logs::identify::{SampledPlant, power_and_gramian};
use crate::numerics::linalg::{Mat, build, congruence, part, symmetric_part, transposed, zeros};

/// Beside the log's own noise, every design and every cost allows for a white disturbance at the inputs, of this share
/// of their spread. A quiet log would otherwise give a Kalman filter that ignores its sensors. Such fictitious noise
/// also recovers the margins of state feedback: it is the loop transfer recovery of Doyle and Stein, "Robustness with
/// observers" (1979).
const INPUT_DISTURBANCE: f64 = 0.3;
/// If there are several sensors, each is given independent noise too, of these shares of its RMS prediction error and of
/// its change in a step. A log can hold a relation between signals exactly, as between a position and its difference. A
/// filter that trusted it would have gains thousands of times K's, and an error of 0.1% in one scale would break the loop.
/// Both were set by trial: at twice the first, the median cost on random benches rises by 1%.
const INDEPENDENT_NOISE: [f64; 2] = [0.5, 0.02];

/// In scaled units, with the weights divided by the trace of R.
pub(crate) struct LqgProblem<'a> {
    pub(super) plants: &'a PlantSet<'a>,
    /// [Q_d N; Nᵀ R_d].
    stage_cost: Mat,
    /// The part of R_d that comes from R. The rest comes from Q, as u moves the signals within the period.
    pub(super) control_weight: Mat,
    /// The covariance that [`INPUT_DISTURBANCE`] adds to w.
    pub(super) input_disturbance: Mat,
    /// The covariance of v, with [`INDEPENDENT_NOISE`].
    pub(super) sensor_noise: Mat,
}

impl<'a> LqgProblem<'a> {
    /// `q` and `r` are in the log's units.
    pub fn new(plants: &'a PlantSet, q: &Mat, r: &Mat) -> Option<Self> {
        let (state_unit, input_unit) = (|i| plants.state_unit(i), |i| plants.input_unit(i));
        let r = build(r.nrows(), r.ncols(), &|i, j| r[(i, j)] * input_unit(i) * input_unit(j));
        let r_trace = r.trace();
        let q = build(q.nrows(), q.ncols(), &|i, j| q[(i, j)] * state_unit(i) * state_unit(j) / r_trace);
        let r = r / r_trace;
        // The sum of the substeps' costs, as (ξ, u) advances with u held.
        let held_substep = plants.substep_model.held_input_transition();
        let (_, stage_cost) =
            power_and_gramian(&held_substep, Some(&substep_cost(plants, &q, &r)), plants.substeps);
        // The mean of white noise over n steps has 1/n of its variance.
        let variance = INPUT_DISTURBANCE * INPUT_DISTURBANCE / plants.steps_per_period();
        let SampledPlant { g, sensor_noise, .. } = &plants.nominal;
        Some(Self {
            plants,
            stage_cost: stage_cost?,
            control_weight: r * plants.substeps as f64,
            input_disturbance: g * transposed(g) * variance,
            sensor_noise: with_independent_noise(sensor_noise),
        })
    }

    /// [Q_d, R_d, N].
    pub(super) fn weights(&self) -> [Mat; 3] {
        let (n, all) = (self.plants.nominal.size(), self.stage_cost.nrows());
        [(0..n, 0..n), (n..all, n..all), (0..n, n..all)]
            .map(|(rows, columns)| part(&self.stage_cost, rows, columns))
    }

    /// P, on the nominal model. `None` if the loop is unstable.
    pub(super) fn cost_to_go(&self, compensator: &Compensator) -> Option<Mat> {
        let plant = &self.plants.nominal;
        let closed_loop_weight = congruence(&self.stage_cost, &compensator.state_and_input_map(plant));
        discrete_lyapunov(&compensator.closed_loop(plant), &closed_loop_weight)
    }

    /// J, on the nominal model. `None` if the loop is unstable.
    pub(super) fn mean_cost(&self, compensator: &Compensator) -> Option<f64> {
        let (plant, [_, r, _]) = (&self.plants.nominal, self.weights());
        let forcing =
            compensator.forcing(plant, &(&plant.noise + &self.input_disturbance), &self.sensor_noise);
        Some(
            self.cost_to_go(compensator)?.dot(&forcing)
                + congruence(&r, &compensator.d).dot(&self.sensor_noise),
        )
    }
}

/// The mean of xᵀQx + uᵀRu over one substep, as a quadratic form in (ξ, u) at its start.
///
/// The model is discrete, so the signals are taken to move along a line, whose slope is their rate. For x that goes
/// from x₀ to x₁, the mean of xᵀQx is (x₀ᵀQx₀ + x₀ᵀQx₁ + x₁ᵀQx₁)/3.
fn substep_cost(plants: &PlantSet, q: &Mat, r: &Mat) -> Mat {
    let (plant, states) = (&plants.substep_model, &plants.identified.states);
    let length = plants.steps_per_period() / plants.substeps as f64;
    // y₀, y₁, x₀ and x₁ are maps from (ξ, u).
    let y0 = diagonal_blocks(&plant.h, &zeros(0, r.nrows()));
    let y1 = &y0 * plant.held_input_transition();
    let states_at = |y: &Mat| {
        build(states.len(), y0.ncols(), &|i, j| {
            let entry = (states[i].signal, j);
            if states[i].is_rate { (y1[entry] - y0[entry]) / length } else { y[entry] }
        })
    };
    let (x0, x1) = (states_at(&y0), states_at(&y1));
    let state_cost = (x0.tr_mul(q) * (&x0 + &x1) + x1.tr_mul(q) * &x1) / 3.0;
    symmetric_part(&state_cost) + diagonal_blocks(&zeros(plant.size(), plant.size()), r)
}

/// The covariance of the prediction `errors`, with [`INDEPENDENT_NOISE`] on its diagonal. In scaled units, a signal's
/// change in a step is about 1.
fn with_independent_noise(errors: &Mat) -> Mat {
    let (signals, [of_error, of_change]) = (errors.nrows(), INDEPENDENT_NOISE.map(|share| share * share));
    let added =
        |i: usize, j: usize| f64::from(i == j && signals > 1) * (of_error * errors[(i, i)] + of_change);
    errors + build(signals, signals, &added)
}
