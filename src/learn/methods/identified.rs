//! `identified`: the baseline, which is not ADP.
//!
//! ```text
//! Δx = A∫x + B∫u,    AᵀP + PA − PBR⁻¹BᵀP + Q = 0,    K = R⁻¹BᵀP
//! ```
//!
//! The first is solved over all windows by instrumental variables, in `windows/regression.rs`. Every
//! method keeps those sums, so this one has none of its own. Past samples are the better instruments, but
//! only under white noise. Where the probe shows them to be wrong, it is solved by refined IV instead, on the
//! sums of [`crate::learn::projection`].

use super::estimator::{Estimator, Extent, Footprint, Suitability};
use crate::control::{Iterate, riccati};
use crate::error::{Result, Warning, WarningCode};
use crate::learn::adp::{AdpSums, Run};
use crate::learn::options::{Cost, Method, Options};
use crate::learn::result::Status;
use crate::learn::windows::{GROUPS, Model, Subsample};

/// The multiply-adds of a Riccati equation, over n³.
const RICCATI_WORK: f64 = 300.0;

pub(super) struct Identified;

impl Estimator for Identified {
    fn sums(&self, _: &Extent, _: &Subsample, _: &Options) -> Option<Box<dyn AdpSums>> {
        None
    }

    fn footprint(&self, extent: &Extent) -> Footprint {
        let layout = extent.layout();
        let (features, rows) = (layout.linear() as f64, layout.channels() as f64 + 1.0);
        let solving = RICCATI_WORK * (layout.n as f64).powi(3);
        Footprint { features, sums: rows * features, groups: GROUPS as f64, rows, adding: 0.0, solving }
    }

    fn suitability(&self) -> Suitability {
        Suitability { instruments: true, ..Default::default() }
    }
}

/// The optimal gain of an identified model.
pub(crate) fn optimum(model: &Model, cost: &Cost) -> Result<Iterate> {
    let solution = riccati(&model.a, &model.b, &cost.q, &cost.r)?;
    Ok(Iterate { k: solution.k, p: solution.p, change: 1.0 })
}

/// `identified` has one step: the optimum of its model, if there is a model and it has one.
pub(crate) fn identified_run(baseline: Option<&Result<Iterate>>, warnings: &mut Vec<Warning>) -> Run {
    let mut run = Run::without_iterates(Status::Converged);
    match baseline {
        Some(Ok(optimum)) => run.iterates.push(optimum.clone()),
        failed => {
            let cause = failed
                .and_then(|result| result.as_ref().err())
                .map_or("Record more data.", |error| &error.message);
            warnings.push(Warning::new(
                WarningCode::NoSolution,
                format!("The data give no model with an optimal gain. {cause}"),
            ));
            run.status = Status::Diverged;
        }
    }
    run
}

/// Neither the Riccati equation nor the probe's part of a recording has a place for noise that grows with the state.
pub(crate) fn ignores_state_noise() -> Warning {
    Warning::new(
        WarningCode::StateNoise,
        "The noise grows with the state, and this method ignores that. The loop can be unstable in mean square \
         although its poles are stable.",
    )
    .advising(Method::Instrumented.key())
}
