//! Refits of models near the nominal one.
//!
//! The candidates are many, and for a large model a Hessian for each would cost too much. The nominal fit's
//! Hessian is factorised once, and serves as the initial matrix of BFGS for any candidate of the same order.

use super::acceptance::rejection_threshold;
use crate::logs::identify::model::InnovationsModel;
use crate::logs::identify::pem::{
    BfgsLimits, Hessian, InverseFactor, LocalCoordinates, PemFit, PemProblem, bfgs, delays_at_bounds,
    evaluate, exact_hessian_work, levenberg_marquardt, steepest_descent,
};

/// If a Hessian takes fewer multiply-adds than this, each candidate computes its own.
const CHEAP_HESSIAN_WORK: f64 = 2e7;
/// Iterations of a refit that reuses the nominal fit's Hessian.
const BFGS_ITERATIONS: usize = 8;
/// The Levenberg–Marquardt damping of such a refit, and of a second attempt if the first makes no progress.
const REFIT_DAMPINGS: [f64; 2] = [1e-9, 1e-5];
/// How often each of those attempts may shorten its first step.
const REFIT_BACKTRACKS: [usize; 2] = [0, 3];
/// More damping shrinks a random draw along the directions that the log determines least.
const DRAW_DAMPINGS: [f64; 5] = [1e-12, 1e-10, 1e-8, 1e-6, 1e-4];

/// The nominal fit, and square-root factors of its inverse Gauss–Newton Hessian.
pub(crate) struct Refitter<'a> {
    pub problem: &'a PemProblem<'a>,
    pub nominal: &'a PemFit,
    /// At each of [`REFIT_DAMPINGS`], with the delays free and with all of them fixed.
    with_free_delays: [InverseFactor; 2],
    with_fixed_delays: [InverseFactor; 2],
    /// Of the estimate's covariance, at each of [`DRAW_DAMPINGS`]. A delay that is at a bound is fixed.
    pub(super) covariance_factors: [InverseFactor; 5],
    /// Likewise with the least damping, and with every delay fixed.
    pub covariance_at_fixed_delays: InverseFactor,
    pub hessian_is_cheap: bool,
}

impl<'a> Refitter<'a> {
    /// The fit's errors must have been whitened. `None` if its Hessian cannot be computed.
    pub fn new(problem: &'a PemProblem<'a>, nominal: &'a PemFit) -> Option<Self> {
        let (coordinates, delays) = (LocalCoordinates::new(nominal), &nominal.model.delays);
        let refit_factors = |hessian: &Hessian| {
            REFIT_DAMPINGS
                .map(|damping| hessian.inverse_factor(damping).with_stability_constraint(&coordinates, None))
        };
        let mut hessian = Hessian::new(problem, nominal)?;
        let with_free_delays = refit_factors(&hessian);
        let is_at_bound = |&input: &usize| problem.delay_bounds[input].contains(&delays[input]);
        hessian.fix_delays((0..delays.len()).filter(is_at_bound));
        let covariance_factors = DRAW_DAMPINGS.map(|damping| hessian.covariance_factor(damping));
        hessian.fix_delays(0..delays.len());
        Some(Self {
            problem,
            nominal,
            with_free_delays,
            with_fixed_delays: refit_factors(&hessian),
            covariance_factors,
            covariance_at_fixed_delays: hessian.covariance_factor(DRAW_DAMPINGS[0]),
            hessian_is_cheap: exact_hessian_work(problem, nominal) < CHEAP_HESSIAN_WORK,
        })
    }

    /// A candidate, refitted to its own `problem`. If a Hessian is cheap, or the order is not the nominal one, that
    /// takes so many `iterations` of Levenberg–Marquardt. Otherwise it takes BFGS from the nominal Hessian.
    pub(super) fn refit(&self, problem: &PemProblem, candidate: PemFit, iterations: usize) -> PemFit {
        if self.hessian_is_cheap || candidate.model.order() != self.nominal.model.order() {
            return levenberg_marquardt(problem, candidate, iterations);
        }
        let target = rejection_threshold(self.nominal, &candidate);
        self.refit_by_bfgs(problem, candidate, target)
    }

    /// The nominal model, refitted with a `weight` on each row's squared errors.
    pub fn refit_weighted(&self, weight: &dyn Fn(usize) -> f64) -> Option<InnovationsModel> {
        let row_weights = (0..self.problem.runs.len()).map(|k| weight(k).sqrt()).collect();
        let problem = PemProblem { row_weights: Some(row_weights), ..self.problem.clone() };
        let fit = evaluate(&problem, self.nominal.model.clone(), &self.nominal.whitening)?;
        Some(self.refit_by_bfgs(&problem, fit, f64::INFINITY).model)
    }

    /// It gives up once the deviance is not predicted to reach `target`, and returns `fit` if no step lowers it.
    fn refit_by_bfgs(&self, problem: &PemProblem, fit: PemFit, target: f64) -> PemFit {
        let coordinates = LocalCoordinates::new(&fit);
        let descent = steepest_descent(problem, &coordinates, &fit);
        let has_active_bound = delays_at_bounds(problem, &coordinates, &descent).next().is_some();
        let factors = if has_active_bound { &self.with_fixed_delays } else { &self.with_free_delays };
        let attempt = |(factor, first_backtracks)| {
            let limits = BfgsLimits { iterations: BFGS_ITERATIONS, first_backtracks, target };
            bfgs(problem, &fit, &descent, factor, limits)
        };
        factors.iter().zip(REFIT_BACKTRACKS).find_map(attempt).unwrap_or(fit)
    }
}
