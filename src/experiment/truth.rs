//! Judging a learned gain against the model that the learner never saw.

use serde::Serialize;

use super::Plan;
use crate::control::{Pole, is_hurwitz, kleinman, lyapunov, poles};
use crate::learn::{Iteration, Outcome, relative_error};
use crate::linalg::{Mat, Matrix, to_rows, zeros};

/// What the oracle's model says.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Truth {
    /// The optimal gain, K*.
    #[serde(rename = "K")]
    pub k: Matrix,
    /// Its cost-to-go, P*.
    #[serde(rename = "P")]
    pub p: Matrix,
    /// ‖K − K*‖ / ‖K*‖ in the Frobenius norm, if a gain was learned.
    pub gain_error: Option<f64>,
    /// tr P_K / tr P*, if the learned gain stabilises the plant.
    pub cost_ratio: Option<f64>,
    /// Whether it does.
    pub stable: bool,
    /// Those of the plant under the learned gain, rightmost first.
    pub poles: Vec<Pole>,
    /// Kleinman's iteration (Theorem 1), from the learner's first gain.
    pub kleinman: Vec<KleinmanIteration>,
    /// Those of A.
    pub open_loop_poles: Vec<Pole>,
    /// Those of A − BK*.
    pub optimal_poles: Vec<Pole>,
}

/// A step of the model-based iteration.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct KleinmanIteration {
    /// Its K and P.
    #[serde(flatten)]
    pub iteration: Iteration,
    /// Those of the plant under its K.
    pub poles: Vec<Pole>,
}

impl Plan {
    pub(super) fn closed_loop(&self, k: &Mat) -> Mat {
        &self.design.a - &self.design.b * k
    }
}

impl Truth {
    pub(super) fn new(plan: &Plan, outcome: &Outcome) -> Self {
        let Plan { design, options, optimum, .. } = plan;
        let k = outcome.run.answer().map(|answer| &answer.k);
        let stabilising = k.filter(|k| is_hurwitz(&plan.closed_loop(k)));
        let cost_ratio = |k: &Mat| {
            let (cost, least) =
                (lyapunov(&plan.closed_loop(k), &options.cost.under(k))?.trace(), optimum.p.trace());
            Some(if cost == least { 1.0 } else { cost / least }).filter(|ratio| ratio.is_finite())
        };
        let poles_under = |k: &Mat| poles(&plan.closed_loop(k)).unwrap_or_default();

        // Where the learner had no first gain, zero serves if it is stabilising.
        let zero = zeros(design.b.ncols(), design.a.nrows());
        let k0 = outcome.k0.as_ref().or(options.k0.as_ref()).unwrap_or(if is_hurwitz(&design.a) {
            &zero
        } else {
            &optimum.k
        });
        let (cost, stopping) = (&options.cost, options.stopping);
        let iterates =
            kleinman(&design.a, &design.b, &cost.q, &cost.r, k0, stopping.tolerance, stopping.max_iterations);
        Self {
            k: to_rows(&optimum.k),
            p: to_rows(&optimum.p),
            gain_error: k.map(|k| relative_error(k, &optimum.k)),
            cost_ratio: stabilising.and_then(cost_ratio),
            stable: stabilising.is_some(),
            poles: k.map(poles_under).unwrap_or_default(),
            kleinman: iterates
                .iter()
                .map(|iterate| KleinmanIteration {
                    iteration: Iteration::new(iterate),
                    poles: poles_under(&iterate.k),
                })
                .collect(),
            open_loop_poles: poles_under(&zero),
            optimal_poles: optimum.poles.clone(),
        }
    }
}
