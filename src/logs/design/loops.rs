//! The two loops that a log's result is about, each closed on the identified model and the plausible plants.

use super::compensator::Law;
use super::detune::{Designed, NoController};
use super::lqg::Problem;
use super::plant_set::{Bench, Trial};
use super::specification::Specification;
use crate::error::{Error, Result};
use crate::learn::Cost;
use crate::logs::identify::{Identification, Invalid};
use crate::numerics::linalg::Mat;

pub(crate) struct Loops<'a> {
    pub specification: Specification,
    /// `None` if there is no model at that period.
    pub bench: Option<Bench<'a>>,
    /// `None` if the model has no optimal controller.
    pub controller: Option<Designed>,
    /// If K has rates among its states: the pole of their filter.
    pub filter_pole: Option<f64>,
    /// u = −Kx as a digital controller, and how it fared. `None` if it could not be tried.
    pub gain_law: Option<Law>,
    pub gain_trial: Option<Trial>,
}

/// Designs the controller for this `cost`, and tries the gain `k`.
pub(crate) fn close_loops<'a>(
    identification: &'a Identification,
    specification: Specification,
    cost: &Cost,
    k: Option<&Mat>,
) -> Result<Loops<'a>> {
    let bench = identification.identified.as_ref().and_then(|log| Bench::new(log, specification.period));
    let controller =
        bench.as_ref().map_or(Ok(None), |bench| design(bench, cost, &specification.integrated))?;
    let with_gain = bench.as_ref().zip(k);
    let filter_pole = with_gain.and_then(|(bench, k)| bench.filter_pole(k));
    // Without a probe, the model is of the feedback or of the noise, and says nothing of K.
    let gain_law = with_gain
        .filter(|(bench, _)| bench.log.invalid != Some(Invalid::NoProbe))
        .map(|(bench, k)| bench.filtered(k, filter_pole.unwrap_or(0.0)));
    let gain_trial = bench.as_ref().zip(gain_law.as_ref()).and_then(|(bench, law)| bench.trial(law));
    Ok(Loops { specification, bench, controller, filter_pole, gain_law, gain_trial })
}

fn design(bench: &Bench, Cost { q, r }: &Cost, integrated: &[usize]) -> Result<Option<Designed>> {
    match Problem::new(bench, q, r).map(|problem| problem.controller(integrated)) {
        Some(Ok(designed)) => Ok(Some(designed)),
        Some(Err(NoController::Unsolvable)) | None => Ok(None),
        Some(Err(NoController::CannotIntegrate)) => {
            let message = "A constant input cannot hold the signals in integral at any value that is asked for, as it \
                           cannot a balanced pendulum's angle or a position's rate. Integrate a position, a speed or a temperature.";
            Err(Error::config("integral", message))
        }
    }
}
