//! How much more K costs than the best static gain on the same states, on the nominal model and at the period.
//!
//! K's states are outputs x = Cζ, where ζ is the plant's state followed by the rate filter's. So the best u = −Kx solves
//! an LQ problem with static output feedback, which has no closed form. A local optimum is found from K by the
//! Anderson–Moore iteration (see Mäkilä and Toivonen, "Computational methods for parametric LQ problems — a survey", 1987).
//! With A = F − GKC, and W the covariance of a white disturbance at the inputs:
//!
//! ```text
//! P = AᵀPA + Q + (KC)ᵀR(KC) − NKC − (NKC)ᵀ,    J = tr(PW)
//! X = AXAᵀ + W
//! K′ = (R + GᵀPG)⁻¹(GᵀPF + Nᵀ) · XCᵀ(CXCᵀ)⁻¹
//! ```
//!
//! K′ − K is a descent direction for J, along which a backtracking line search is made.

use super::compensator::Compensator;
use super::cost::LqgProblem;
use super::rate_filter::scaled_gain_compensator;
use crate::control::discrete_lyapunov;
use crate::logs::algebra::diagonal_blocks;
use crate::numerics::linalg::{
    Mat, blocks, congruence, identity, side_by_side, stacked, transposed, whitener, zeros,
};

/// The search ends when no step lowers J by this share, or after so many iterations.
const LEAST_DECREASE: f64 = 1e-3;
const MOST_ITERATIONS: usize = 20;
const STEP_LENGTHS: [f64; 5] = [1.0, 0.3, 0.1, 0.03, 0.01];

/// J of `k`, over the least J that the iteration finds. `k` is in the log's units, and any rates are filtered with
/// `pole`. `None` if it does not stabilise the model.
pub(crate) fn excess_cost(problem: &LqgProblem, k: &Mat, pole: f64) -> Option<f64> {
    let system = OutputFeedback::new(problem, k.ncols(), pole);
    let mut k = problem.plants.scaled_gain(k);
    let mut p = system.cost_to_go(&k)?;
    let initial_cost = system.cost(&p);
    for _ in 0..MOST_ITERATIONS {
        let direction = system.descent_direction(&k, &p)?;
        let required_cost = (1.0 - LEAST_DECREASE) * system.cost(&p);
        let improved = STEP_LENGTHS.into_iter().find_map(|length| {
            let next_k = &k + &direction * length;
            let next_p = system.cost_to_go(&next_k)?;
            (system.cost(&next_p) < required_cost).then_some((next_k, next_p))
        });
        let Some(improved) = improved else { break };
        (k, p) = improved;
    }
    Some(if initial_cost > 0.0 { initial_cost / system.cost(&p) } else { 1.0 })
}

/// F, G, C, Q, R, N and W, on ζ.
struct OutputFeedback {
    f: Mat,
    g: Mat,
    c: Mat,
    q: Mat,
    r: Mat,
    cross: Mat,
    disturbance: Mat,
}

impl OutputFeedback {
    /// For a gain on so many `states`.
    fn new(problem: &LqgProblem, states: usize, pole: f64) -> Self {
        let (plant, [q, r, cross]) = (&problem.plants.nominal, problem.weights());
        // The compensator of the gain −I has x itself as its output.
        let Compensator { a, b, c, d } = scaled_gain_compensator(problem.plants, &-identity(states), pole);
        let (rates, n, m) = (a.nrows(), plant.size(), plant.g.ncols());
        Self {
            f: blocks(&plant.f, &zeros(n, rates), &(b * &plant.h), &a),
            g: stacked(&plant.g, &zeros(rates, m)),
            c: side_by_side(&[&(d * &plant.h), &c]),
            q: diagonal_blocks(&q, &zeros(rates, rates)),
            r,
            cross: stacked(&cross, &zeros(rates, m)),
            disturbance: diagonal_blocks(&problem.input_disturbance, &zeros(rates, rates)),
        }
    }

    /// P. `None` if the loop is unstable.
    fn cost_to_go(&self, k: &Mat) -> Option<Mat> {
        let feedback = k * &self.c;
        let cross_term = &self.cross * &feedback;
        let weight = &self.q + congruence(&self.r, &feedback) - transposed(&cross_term) - cross_term;
        discrete_lyapunov(&(&self.f - &self.g * &feedback), &weight)
    }

    /// J.
    fn cost(&self, p: &Mat) -> f64 {
        p.dot(&self.disturbance)
    }

    /// K′ − K. Where CXCᵀ is singular, it has no part along the states' combinations that do not move.
    fn descent_direction(&self, k: &Mat, p: &Mat) -> Option<Mat> {
        let Self { f, g, c, r, cross, disturbance, .. } = self;
        let covariance = discrete_lyapunov(&transposed(&(f - g * k * c)), disturbance)?;
        let whitening = whitener(&congruence(&covariance, &transposed(c)), 1e-12);
        let inverse_output_covariance = whitening.tr_mul(&whitening);
        let full_state_gain = (congruence(p, g) + r).lu().solve(&(g.tr_mul(p) * f + transposed(cross)))?;
        Some((full_state_gain - k * c) * covariance * transposed(c) * inverse_output_covariance)
    }
}
