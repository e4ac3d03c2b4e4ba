//! Asks the log for the likeliest plant that a compensator destabilises.
//!
//! The model runs at the log's step, and the compensator at a period of T steps. Apart from aliasing, sampling its
//! signals and holding its inputs gives it this response at the log's step:
//!
//! ```text
//! Φ(z) = (C(zᵀI − A)⁻¹B + D)·(1 − z⁻ᵀ)/(T(1 − z⁻¹)).
//! ```
//!
//! That only aims the search. What it finds is sampled at the period, and tested in the exact loop.

use std::f64::consts::PI;

use super::compensator::Compensator;
use super::plant_set::PlantSet;
use crate::logs::identify::{InnovationsModel, SearchOutcome};
use crate::numerics::linalg::Complex;

/// Whether the log leaves open a plant, of the nominal model's structure, that the compensator destabilises. `None` if
/// the search failed. A plant that is found joins the set, against which the next design is tested first.
///
/// The likelihood of a model that is not valid says nothing, and no loop is `good` on it. So none is sought there.
pub(super) fn destabilises_a_likely_plant(plants: &PlantSet, compensator: &Compensator) -> Option<bool> {
    if plants.identified.invalid.is_some() {
        return Some(false);
    }
    if plants.found.borrow().iter().any(|plant| !plants.is_practically_stable(compensator, plant)) {
        return Some(true);
    }
    let (identified, steps, transfer) =
        (plants.identified, plants.steps_per_period(), compensator.transfer()?);
    let feedback =
        |z: Complex| transfer.at_point(z.powf(steps)) * ((1.0 - z.powf(-steps)) / (steps * (1.0 - z.inv())));
    // Below a radian in the whole log, a frequency is as good as zero.
    let resolved = 1.0 / identified.runs.steps() as f64..PI / steps.max(1.0);
    let inner = plants.frequencies.iter().map(|omega| omega / steps).filter(|omega| resolved.contains(omega));
    let frequencies: Vec<_> = [0.0].into_iter().chain(inner).chain([resolved.end]).collect();

    let is_unstable = |model: &InnovationsModel| {
        identified
            .sampled(model, steps)
            .is_none_or(|plant| !plants.is_practically_stable(compensator, &plant))
    };
    match identified.likeliest_destabilised(&frequencies, &feedback, &is_unstable) {
        SearchOutcome::Found(model) => {
            plants.found.borrow_mut().push(identified.sampled(&model, steps)?);
            Some(true)
        }
        SearchOutcome::RuledOut => Some(false),
        SearchOutcome::Failed => None,
    }
}
