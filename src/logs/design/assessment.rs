//! How robust a loop is: its margins on the nominal model, and its stability on each plausible plant.

use super::compensator::Compensator;
use super::margins::{Margins, NyquistMargins};
use super::plant_set::PlantSet;
use crate::logs::identify::{Difference, InputMode, SampledPlant};
use crate::logs::thresholds::SENSOR_ERROR;

#[derive(Clone)]
pub(crate) struct LoopAssessment {
    /// Stability and margins on the nominal model.
    pub nominal: NyquistMargins,
    /// Those margins as they are reported. `None` if no factor on the gain was found that makes the loop stable.
    pub margins: Option<Margins>,
    pub tolerates_sensor_errors: bool,
    /// The number of plausible plants.
    pub plants: usize,
    /// Those on which the loop is unstable.
    pub unstable: Vec<Difference>,
    /// The number that could not be sampled at the period, and so were not tested.
    pub untested: usize,
    /// As [`Self::p_stable`], without the plants that have an added resonance. Their number depends on the grid of
    /// frequencies that was scanned, and says nothing of how likely they are.
    pub p_stable_without_resonances: f64,
}

impl LoopAssessment {
    /// The share of the plausible plants on which the loop was shown to be stable.
    pub fn p_stable(&self) -> f64 {
        (self.plants - self.unstable.len() - self.untested) as f64 / self.plants.max(1) as f64
    }
}

/// `None` if the loop's frequency response cannot be computed.
pub(super) fn assess(plants: &PlantSet, compensator: &Compensator) -> Option<LoopAssessment> {
    let nominal = nyquist_margins(plants, compensator)?;
    let (mut unstable, mut untested) = (Vec::new(), 0);
    let (mut without_resonance, mut stable_without_resonance) = (0usize, 0usize);
    for (difference, plant) in &plants.plausible {
        let is_stable = plant.as_ref().map(|plant| is_practically_stable(plants, compensator, plant));
        match is_stable {
            Some(true) => {}
            Some(false) => unstable.push(*difference),
            None => untested += 1,
        }
        if !matches!(difference, Difference::Mode(InputMode::Resonance(..))) {
            without_resonance += 1;
            stable_without_resonance += usize::from(is_stable == Some(true));
        }
    }
    let log_seconds = plants.identified.runs.steps() as f64 * plants.identified.step;
    Some(LoopAssessment {
        nominal,
        margins: nominal.reported(plants.period, log_seconds),
        tolerates_sensor_errors: tolerates_sensor_errors(plants, compensator),
        plants: plants.plausible.len(),
        unstable,
        untested,
        p_stable_without_resonances: stable_without_resonance as f64 / without_resonance.max(1) as f64,
    })
}

/// Of the nominal loop, broken at the inputs: L = −(the compensator's response)·(the plant's).
pub(crate) fn nyquist_margins(plants: &PlantSet, compensator: &Compensator) -> Option<NyquistMargins> {
    let transfer = compensator.transfer()?;
    let plant_response = plants.frequencies.iter().zip(&plants.nominal_response);
    let loop_response: Vec<_> = plant_response.map(|(&omega, plant)| -(transfer.at(omega) * plant)).collect();
    let is_stable_at_gain = |factor| compensator.with_gain(factor).stabilises(&plants.nominal);
    NyquistMargins::new(&plants.frequencies, &loop_response, &is_stable_at_gain)
}

/// Whether the loop is stable on every plausible plant that `is_included`, and that could be sampled.
pub(super) fn is_robustly_stable(
    plants: &PlantSet,
    compensator: &Compensator,
    is_included: fn(Difference) -> bool,
) -> bool {
    !plants.any_plausible(|difference, plant| {
        is_included(difference) && !is_practically_stable(plants, compensator, plant)
    })
}

/// Whether the nominal loop stays stable with the gain of any one sensor off by [`SENSOR_ERROR`], either way.
pub(super) fn tolerates_sensor_errors(plants: &PlantSet, compensator: &Compensator) -> bool {
    let is_stable = |signal: usize, factor: f64| {
        let mut plant = plants.nominal.clone();
        plant.h.row_mut(signal).scale_mut(factor);
        is_practically_stable(plants, compensator, &plant)
    };
    (0..plants.identified.signals)
        .all(|signal| is_stable(signal, 1.0 - SENSOR_ERROR) && is_stable(signal, 1.0 + SENSOR_ERROR))
}

/// A fitted plant can have an uncontrollable drift, whose pole falls on either side of 1 by chance. So a mode counts
/// as unstable only if it would grow by a factor of e within the log's N periods: |λ| ≥ 1 + 1/N.
fn is_practically_stable(plants: &PlantSet, compensator: &Compensator, plant: &SampledPlant) -> bool {
    let allowed_growth = plants.steps_per_period() / plants.identified.runs.steps() as f64;
    compensator.keeps_poles_within(plant, 1.0 + allowed_growth)
}
