//! The two loops that a log's result is about, each closed on the identified model and the plausible plants.

use super::assessment::{LoopAssessment, assess};
use super::compensator::Compensator;
use super::cost::LqgProblem;
use super::detune::{NoController, RobustController, robust_controller};
use super::plant_set::PlantSet;
use super::rate_filter::{choose_filter_pole, gain_compensator};
use super::specification::Specification;
use crate::error::{Error, Result};
use crate::learn::Cost;
use crate::logs::identify::{Identification, Invalid};
use crate::numerics::linalg::Mat;

pub(crate) struct AssessedLoops<'a> {
    pub specification: Specification,
    /// `None` if there is no model at that period.
    pub plants: Option<PlantSet<'a>>,
    /// `None` if the model has no optimal controller.
    pub controller: Option<RobustController>,
    /// If K has rates among its states: the pole of their filter.
    pub filter_pole: Option<f64>,
    /// u = −Kx as a digital controller, and its loop's robustness. `None` if that could not be assessed.
    pub gain_compensator: Option<Compensator>,
    pub gain_assessment: Option<LoopAssessment>,
}

/// Designs the controller for this `cost`, and assesses the gain `k`.
pub(crate) fn close_loops<'a>(
    identification: &'a Identification,
    specification: Specification,
    cost: &Cost,
    k: Option<&Mat>,
) -> Result<AssessedLoops<'a>> {
    let plants = identification
        .identified
        .as_ref()
        .and_then(|identified| PlantSet::new(identified, specification.period));
    let controller =
        plants.as_ref().map_or(Ok(None), |plants| design(plants, cost, &specification.integrated))?;
    let with_gain = plants.as_ref().zip(k);
    let filter_pole = with_gain.and_then(|(plants, k)| choose_filter_pole(plants, k));
    // Without a probe, the model is of the feedback or of the noise, and says nothing of K.
    let gain_compensator = with_gain
        .filter(|(plants, _)| plants.identified.invalid != Some(Invalid::NoProbe))
        .map(|(plants, k)| gain_compensator(plants, k, filter_pole.unwrap_or(0.0)));
    let gain_assessment = plants
        .as_ref()
        .zip(gain_compensator.as_ref())
        .and_then(|(plants, compensator)| assess(plants, compensator));
    Ok(AssessedLoops { specification, plants, controller, filter_pole, gain_compensator, gain_assessment })
}

fn design(plants: &PlantSet, Cost { q, r }: &Cost, integrated: &[usize]) -> Result<Option<RobustController>> {
    match LqgProblem::new(plants, q, r).map(|problem| robust_controller(&problem, integrated)) {
        Some(Ok(controller)) => Ok(Some(controller)),
        Some(Err(NoController::Unsolvable)) | None => Ok(None),
        Some(Err(NoController::CannotIntegrate)) => {
            let message = "A constant input cannot hold the signals in integral at any value that is asked for, as it \
                           cannot a balanced pendulum's angle or a position's rate. Integrate a position, a speed or a temperature.";
            Err(Error::config("integral", message))
        }
    }
}
