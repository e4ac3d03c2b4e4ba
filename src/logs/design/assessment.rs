//! How robust a loop is: its margins on the nominal model, and its stability on each plausible plant.

use super::compensator::Compensator;
use super::margins::{Margins, NyquistMargins};
use super::plant_set::PlantSet;
use super::worst_case::destabilises_a_likely_plant;
use crate::control::discrete_lyapunov;
use crate::logs::algebra::diagonal_blocks;
use crate::logs::identify::{Difference, InputMode};
use crate::logs::thresholds::SENSOR_ERROR;
use crate::numerics::linalg::{build, congruence, zeros};

#[derive(Clone)]
pub(crate) struct LoopAssessment {
    /// Stability and margins on the nominal model.
    pub nominal: NyquistMargins,
    /// Those margins as they are reported. `None` if no factor on the gain was found that makes the loop stable.
    pub margins: Option<Margins>,
    pub tolerates_sensor_errors: bool,
    /// As [`noise_gain`] gives it. `None` if the loop is unstable, or that could not be computed.
    pub noise_gain: Option<f64>,
    /// The number of plausible plants.
    pub plants: usize,
    /// Those on which the loop is unstable.
    pub unstable: Vec<Difference>,
    /// The number that could not be sampled at the period, or that a failed search did not find.
    pub untested: usize,
    /// As [`Self::p_stable`], without the plants that have an added resonance. Their number depends on the grid of
    /// frequencies that was scanned, and says nothing of how likely they are.
    pub p_stable_without_resonances: f64,
}

impl LoopAssessment {
    /// Whether the loop is unstable on more than half of the plausible plants.
    pub fn fails_on_most(&self) -> bool {
        2 * self.unstable.len() > self.plants
    }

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
        let is_stable = plant.as_ref().map(|plant| plants.is_practically_stable(compensator, plant));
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
    // The search adds its plant to the count only where the list has none that is unstable.
    let mut count = plants.plausible.len();
    if nominal.is_stable && unstable.is_empty() {
        let outcome = destabilises_a_likely_plant(plants, compensator);
        unstable.extend((outcome == Some(true)).then_some(Difference::Parameters));
        untested += usize::from(outcome.is_none());
        count += usize::from(outcome != Some(false));
    }
    let log_seconds = plants.identified.runs.steps() as f64 * plants.identified.step;
    Some(LoopAssessment {
        nominal,
        margins: nominal.reported(plants.period, log_seconds),
        tolerates_sensor_errors: tolerates_sensor_errors(plants, compensator),
        noise_gain: noise_gain(plants, compensator),
        plants: count,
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
        is_included(difference) && !plants.is_practically_stable(compensator, plant)
    })
}

/// Whether the nominal loop stays stable with the gain of any one sensor off by [`SENSOR_ERROR`], either way.
pub(super) fn tolerates_sensor_errors(plants: &PlantSet, compensator: &Compensator) -> bool {
    let is_stable = |signal: usize, factor: f64| {
        let mut plant = plants.nominal.clone();
        plant.h.row_mut(signal).scale_mut(factor);
        plants.is_practically_stable(compensator, &plant)
    };
    (0..plants.identified.signals)
        .all(|signal| is_stable(signal, 1.0 - SENSOR_ERROR) && is_stable(signal, 1.0 + SENSOR_ERROR))
}

/// The gain in variance round the loop that noise makes if it grows with the state: the noise moves the signals, and
/// their squares add to the noise. The loop is stable in mean square if this is under 1.
fn noise_gain(plants: &PlantSet, compensator: &Compensator) -> Option<f64> {
    let (plant, growth) = (&plants.nominal, &plants.identified.noise_growth);
    if growth.is_empty() {
        return Some(0.0);
    }
    let change = (&plant.h * &plant.f - &plant.h) / plants.steps_per_period();
    let weights = |of: usize| build(growth.len(), growth.len(), &|i, j| f64::from(i == j) * growth[i][of]);
    let on_state = congruence(&weights(0), &plant.h) + congruence(&weights(1), &change);
    let weight = diagonal_blocks(&on_state, &zeros(compensator.a.nrows(), compensator.a.nrows()));
    let sum = discrete_lyapunov(&compensator.closed_loop(plant), &weight)?;
    Some(sum.dot(&compensator.forcing(plant, &plant.noise, &plant.sensor_noise)))
}
