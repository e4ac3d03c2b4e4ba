//! The controller: the cheapest LQG design that meets the strictest attainable [`Requirement`], with as few states as it needs.
//!
//! LQG has no guaranteed margins (Doyle, "Guaranteed margins for LQG regulators", 1978). So the nominal design is
//! detuned over a grid of two factors: one on R, which slows the regulator, and one on the sensors' noise covariance V,
//! which slows the Kalman filter.
//!
//! ```text
//! minimise J(design(ρR, νV)) over (ρ, ν)    subject to a requirement,
//! ```
//!
//! where J is the mean cost of a period under the user's R and the nominal V, at full order and without integral action.
//! ν leaves the covariance between process and sensor noise as it is. If no design meets a requirement, the next of
//! [`REQUIREMENTS`] is tried. The design that is found is then reduced in order.

use std::cell::OnceCell;

use super::assessment::{LoopAssessment, assess};
use super::cost::LqgProblem;
use super::integral::IntegralAction;
use super::lqg::{KalmanFilter, LqgDesign, Regulator};
use super::reduce::{FullOrder, reduce};
use super::requirement::{REQUIREMENTS, Requirement};
use super::servo::Servo;
use super::set_points::SetPoints;
use crate::numerics::linalg::identity;

/// The values of ρ. They double near the nominal design, where a little detuning often serves, and then spread out.
const R_FACTORS: [f64; 13] = [1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 150.0, 400.0, 1500.0, 1e4, 1e5, 1e7];
/// The values of ν, likewise.
const NOISE_FACTORS: [f64; 9] = [1.0, 5.0, 25.0, 125.0, 625.0, 4e3, 3e4, 1e6, 1e8];
/// Integral action is slowed by each of these factors before a design is given up for a more detuned one.
/// The second list serves only if the first gives a controller that must not be applied.
const INTEGRAL_SLOWDOWNS: [&[f64]; 2] = [&[1.0, 2.0, 4.0, 8.0], &[16.0, 64.0, 256.0, 4096.0]];

/// The multiply-adds that one design for a plant of n states takes, over n³.
const DESIGN_WORK: f64 = 100.0;

/// Indices into [`R_FACTORS`] and [`NOISE_FACTORS`].
type Detuning = [usize; 2];
/// The design that the user asked for.
const NOMINAL: Detuning = [0, 0];

/// Why there is no controller.
pub(super) enum NoController {
    /// No design could be computed, or none stabilises the nominal model.
    Unsolvable,
    /// Constant inputs cannot hold the integrated signals at arbitrary values.
    CannotIntegrate,
}

pub(crate) struct RobustController {
    /// In scaled units.
    pub servo: Servo,
    pub assessment: LoopAssessment,
    /// The chosen design's J over the nominal design's, both at full order.
    pub cost_factor: f64,
    /// If it has integral action: its rate and the nominal design's, in radians a period.
    pub integral_rates: Option<[f64; 2]>,
    /// If it was detuned: the assessment of the nominal design, without integral action.
    pub before_detuning: Option<LoopAssessment>,
}

/// `integrated` lists the signals that get integral action.
pub(super) fn robust_controller(
    problem: &LqgProblem,
    integrated: &[usize],
) -> Result<RobustController, NoController> {
    let plants = problem.plants;
    let failure =
        if integrated.is_empty() { NoController::Unsolvable } else { NoController::CannotIntegrate };
    let set_points = SetPoints::new(plants, integrated).ok_or(failure)?;
    let grid = DesignGrid {
        problem,
        set_points,
        regulators: Default::default(),
        filters: Default::default(),
        designs: Default::default(),
    };
    let strictest = |slowdowns: &[f64]| {
        REQUIREMENTS.into_iter().find_map(|requirement| {
            let (detuning, (servo, integral_rate)) = cheapest_meeting(&grid, requirement, &|detuning| {
                servo_meeting(&grid, detuning, requirement, slowdowns)
            })?;
            let assess_nominal = || assess(plants, &grid.design(NOMINAL)?.observer.compensator());
            Some(RobustController {
                assessment: assess(plants, &servo.compensator)?,
                servo,
                // Only rounding can put the ratio below 1.
                cost_factor: (grid.cost(detuning)? / grid.cost(NOMINAL)?).max(1.0),
                integral_rates: (!integrated.is_empty())
                    .then_some([integral_rate, grid.regulator(NOMINAL[0])?.1.rate]),
                before_detuning: (detuning != NOMINAL).then(assess_nominal).flatten(),
            })
        })
    };
    let [usual, slow] = INTEGRAL_SLOWDOWNS;
    match strictest(if integrated.is_empty() { &usual[..1] } else { usual }) {
        Some(controller) if integrated.is_empty() || !controller.assessment.fails_on_most() => {
            Some(controller)
        }
        too_fast => (!integrated.is_empty()).then(|| strictest(slow)).flatten().or(too_fast),
    }
    .ok_or(NoController::Unsolvable)
}

/// Best-first search from the nominal design, for the first that `meets` what is asked. J is least there and is assumed to rise with each factor, so designs are
/// met in order of cost. Once the budget is spent, only a `requirement` on the nominal model is sought.
fn cheapest_meeting<T>(
    grid: &DesignGrid,
    requirement: Requirement,
    meets: &dyn Fn(Detuning) -> Option<T>,
) -> Option<(Detuning, T)> {
    let (mut frontier, mut seen) = (vec![NOMINAL], vec![NOMINAL]);
    let cost = |detuning: Detuning| grid.cost(detuning).unwrap_or(f64::INFINITY);
    loop {
        (requirement.is_nominal() || !grid.problem.plants.budget.is_spent()).then_some(())?;
        let cheapest =
            (0..frontier.len()).min_by(|&a, &b| cost(frontier[a]).total_cmp(&cost(frontier[b])))?;
        let detuning @ [r_index, noise_index] = frontier.swap_remove(cheapest);
        // If even the cheapest design of the frontier could not be computed, the search ends. So there is no controller
        // if the nominal design fails.
        grid.cost(detuning)?;
        if let Some(found) = meets(detuning) {
            return Some((detuning, found));
        }
        for next in [[r_index + 1, noise_index], [r_index, noise_index + 1]] {
            if next[0] < R_FACTORS.len() && next[1] < NOISE_FACTORS.len() && !seen.contains(&next) {
                seen.push(next);
                frontier.push(next);
            }
        }
    }
}

/// One design, with the fastest integral action at which it meets the requirement, and reduced if it can be; and
/// the rate of that action.
fn servo_meeting(
    grid: &DesignGrid,
    detuning: Detuning,
    requirement: Requirement,
    slowdowns: &[f64],
) -> Option<(Servo, f64)> {
    let DesignGrid { problem, set_points, .. } = grid;
    let (design, (regulator, fastest_integral)) = (grid.design(detuning)?, grid.regulator(detuning[0])?);
    slowdowns.iter().find_map(|&slowdown| {
        let integral = &fastest_integral.slowed(slowdown);
        // At full order the observer's state is the estimate itself, so the map between them is the identity.
        let servo = integral.servo(set_points, &design.observer, &identity(design.observer.a.nrows()))?;
        requirement.is_met(problem.plants, &servo.compensator).then_some(())?;
        let full_order = FullOrder { design, regulator, integral, servo: &servo };
        let servo = reduce(problem, set_points, full_order, requirement).unwrap_or(servo);
        requirement.survives_search(problem.plants, &servo.compensator).then_some((servo, integral.rate))
    })
}

/// The design at each [`Detuning`], computed when it is first needed. A regulator depends on ρ alone and a filter on ν
/// alone, so each Riccati equation is solved once. `None` in a cell is a computation that failed.
struct DesignGrid<'a> {
    problem: &'a LqgProblem<'a>,
    set_points: SetPoints,
    regulators: [OnceCell<Option<(Regulator, IntegralAction)>>; R_FACTORS.len()],
    filters: [OnceCell<Option<KalmanFilter>>; NOISE_FACTORS.len()],
    designs: [[OnceCell<Option<LqgDesign>>; NOISE_FACTORS.len()]; R_FACTORS.len()],
}

impl DesignGrid<'_> {
    fn regulator(&self, r_index: usize) -> Option<&(Regulator, IntegralAction)> {
        let compute = || {
            let regulator = Regulator::new(self.problem, R_FACTORS[r_index])?;
            let integral = IntegralAction::new(self.problem.plants, &self.set_points, &regulator)?;
            Some((regulator, integral))
        };
        self.regulators[r_index].get_or_init(compute).as_ref()
    }

    fn filter(&self, noise_index: usize) -> Option<&KalmanFilter> {
        let compute = || KalmanFilter::new(self.problem, NOISE_FACTORS[noise_index]);
        self.filters[noise_index].get_or_init(compute).as_ref()
    }

    fn design(&self, [r_index, noise_index]: Detuning) -> Option<&LqgDesign> {
        let compute = || {
            let plants = self.problem.plants;
            plants.budget.spend(DESIGN_WORK * (plants.nominal.size() as f64).powi(3));
            LqgDesign::new(self.problem, &self.regulator(r_index)?.0, self.filter(noise_index)?)
        };
        self.designs[r_index][noise_index].get_or_init(compute).as_ref()
    }

    fn cost(&self, detuning: Detuning) -> Option<f64> {
        Some(self.design(detuning)?.cost)
    }
}
