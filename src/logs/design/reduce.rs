//! Controller order reduction, by balanced truncation of the observer.
//!
//! The method is that of Moore, "Principal component analysis in linear systems" (1981), with two Gramians that suit a
//! controller. The controllability Gramian W_c is the covariance of ξ̂ in the closed loop: how far a direction moves.
//! The observability Gramian W_o weighs the observer's output by the Λ of [`super::lqg`]: what an error in that
//! direction costs through the input.
//!
//! ```text
//! W_o = AᵀW_o A + CᵀΛC,    W_c = LLᵀ,    LᵀW_o L = UΣ²Uᵀ,
//! restriction = Σ^(−3/2) UᵀLᵀW_o,    prolongation = LUΣ^(−1/2).
//! ```
//!
//! In the coordinates restriction·ξ̂ both Gramians are Σ, the Hankel singular values, and the directions with the least
//! are dropped. That guarantees nothing for the closed loop, so each order is tested, from the lowest up.

use super::cost::LqgProblem;
use super::integral::IntegralAction;
use super::lqg::{LqgDesign, Regulator};
use super::requirement::Requirement;
use super::servo::Servo;
use super::set_points::SetPoints;
use super::simulation::ForcedLoop;
use crate::control::discrete_lyapunov;
use crate::logs::thresholds::{NOTICEABLE, REDUCED_COST};
use crate::numerics::linalg::{Mat, build, congruence, part, psd_factor, symmetric_eigen, transposed, zeros};

/// A variance, or a squared Hankel singular value, that is relatively this small is rounding error.
const ROUNDING: f64 = 1e-13;

/// The controller that is to be reduced, and the pieces that it was made of.
pub(super) struct FullOrder<'a> {
    pub design: &'a LqgDesign,
    pub regulator: &'a Regulator,
    pub integral: &'a IntegralAction,
    pub servo: &'a Servo,
}

/// The controller of the lowest order that starts a set-point step as the full one does, still meets the requirement,
/// and costs at most [`REDUCED_COST`] times as much, both under the noise and in such a step.
pub(super) fn reduce(
    problem: &LqgProblem,
    set_points: &SetPoints,
    full: FullOrder,
    requirement: Requirement,
) -> Option<Servo> {
    let (restriction, prolongation) = balancing_transformation(full.design, full.regulator)?;
    let (minimal_order, n) = restriction.shape();
    let allowed_mean_cost = REDUCED_COST * full.design.cost;
    let allowed_step_cost = REDUCED_COST * step_cost(problem, set_points, full.servo)?;
    // Past a dozen states, orders are skipped: each test is slow, and one state more or less matters little.
    let orders = std::iter::successors(Some(0), |order| Some(order + 1 + order / 12));
    orders.take_while(|&order| order < minimal_order).chain([minimal_order]).find_map(|order| {
        let prolongation = part(&prolongation, 0..n, 0..order);
        let observer = full.design.observer.projected(&part(&restriction, 0..order, 0..n), &prolongation);
        let servo = full.integral.servo(set_points, &observer, &prolongation)?;
        let passes = starts_alike(&servo, full.servo, set_points.integrators())
            && problem.mean_cost(&observer.compensator())? <= allowed_mean_cost
            && step_cost(problem, set_points, &servo)? <= allowed_step_cost
            && requirement.is_met(problem.plants, &servo.compensator);
        passes.then_some(servo)
    })
}

/// (restriction, prolongation), with the largest Hankel singular value first, and without those that are rounding error.
fn balancing_transformation(design: &LqgDesign, regulator: &Regulator) -> Option<(Mat, Mat)> {
    let LqgDesign { observer, estimate_covariance: controllability, .. } = design;
    let observability =
        discrete_lyapunov(&observer.a, &congruence(&regulator.input_error_weight, &observer.c))?;
    let (factor, _) = psd_factor(controllability, controllability.diagonal().as_slice(), ROUNDING);
    // Σ², in ascending order, and U.
    let (squares, vectors) = symmetric_eigen(&congruence(&observability, &factor))?;
    let largest = squares.last().copied().unwrap_or(0.0);
    let kept: Vec<_> = (0..squares.len()).rev().filter(|&i| squares[i] > ROUNDING * largest).collect();
    // U(Σ²)^power.
    let scaled_vectors = |power: f64| {
        build(squares.len(), kept.len(), &|i, j| vectors[(i, kept[j])] * squares[kept[j]].powf(power))
    };
    let restriction = transposed(&(&factor * scaled_vectors(-0.75))) * observability;
    Some((restriction, factor * scaled_vectors(-0.25)))
}

/// The nominal cost of a step of one standard deviation in each set-point, summed over the set-points. Each is δᵀPδ,
/// where δ is the initial distance of (ξ, c) from its steady state. `None` if the loop is unstable.
pub(super) fn step_cost(problem: &LqgProblem, set_points: &SetPoints, servo: &Servo) -> Option<f64> {
    let (plants, (m, p)) = (problem.plants, set_points.feedforward.shape());
    let steps =
        build(p, p, &|i, j| set_points.target_signals[(i, j)] * plants.identified.standard_deviation(j));
    let deviation = ForcedLoop::step(&plants.nominal, servo, &steps, &zeros(m, p)).initial_deviation()?;
    Some(congruence(&problem.cost_to_go(&servo.compensator)?, &deviation).trace())
}

/// Whether three maps are within [`NOTICEABLE`] of the `full` controller's: from a set-point step to the first input,
/// from that step to the integrators, and from saturation to the integrators. The integrators are the last states.
fn starts_alike(reduced: &Servo, full: &Servo, integrators: usize) -> bool {
    let integrator_rows = |map: &Mat| part(map, map.nrows() - integrators..map.nrows(), 0..map.ncols());
    let maps = |servo: &Servo| {
        [servo.initial_input(), integrator_rows(&servo.initial_state), integrator_rows(&servo.anti_windup)]
    };
    maps(reduced)
        .iter()
        .zip(maps(full))
        .all(|(reduced, full)| (reduced - &full).norm() <= NOTICEABLE * full.norm())
}
