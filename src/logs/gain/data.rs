//! The samples that the learner gets: with the inputs as they acted, and with the rates that were asked for.

use crate::error::{Error, Result};
use crate::logs::identification::Identification;
use crate::logs::identify::Mismatch;
use crate::logs::prepare::signals::{Signal, statistics};
use crate::logs::prepare::{actuator, clock, rates};
use crate::logs::thresholds::FAR_FROM_ZERO;
use crate::numerics::decimal::show;
use crate::samples::{Episode, Shape};

pub(crate) struct LearnerData {
    /// The episodes, where they differ from the logged ones.
    pub derived: Option<Vec<Episode>>,
    /// With windows of one step, and the disturbances.
    pub shape: Shape,
    /// Whether each episode is evenly sampled, and each channel's statistics.
    pub even: Vec<bool>,
    pub signals: Vec<Signal>,
    /// Those that no window is integrated across.
    pub gaps: usize,
    pub offset: bool,
}

impl LearnerData {
    /// `signals` and `gaps` are those of the `logged` episodes, which gain a break at any gap that hides a step of an input.
    pub fn new(
        logged: &mut Vec<Episode>,
        shape: Shape,
        signals: Vec<Signal>,
        gaps: usize,
        found: &Identification,
        offset: Option<bool>,
    ) -> Result<Self> {
        let inputs = shape.states..shape.states + shape.inputs;
        let disturbances = signals[inputs.end..].iter().map(|signal| signal.looks_held(logged));
        let shape = shape.holding(inputs.start, found.timing.held.iter().copied().chain(disturbances));
        let mut derived = derive(logged, &shape, found)?;
        let signals = derived.as_ref().map_or(signals, |derived| statistics(derived, shape.channels()));

        let episodes = derived.as_mut().unwrap_or(logged);
        let held: Vec<_> = inputs.clone().filter(|&channel| shape.is_held(channel)).collect();
        let gaps = gaps + clock::break_gaps(episodes, &held);
        let even = clock::evenness(episodes, shape.step);

        let is_far = |signal: &Signal| {
            signal.variance > 0.0 && signal.mean.abs() > FAR_FROM_ZERO * signal.variance.sqrt()
        };
        let shows_offset = found.identified.as_ref().is_some_and(|found| found.shows_offset);
        let offset = offset.unwrap_or(shows_offset || signals[..inputs.end].iter().any(is_far));
        Ok(Self { derived, shape, even, signals, gaps, offset })
    }

    /// What the signals are centred on.
    pub fn centre(&self) -> Vec<f64> {
        let known = &self.signals[..self.shape.states + self.shape.inputs];
        known.iter().map(|signal| if self.offset { signal.mean } else { 0.0 }).collect()
    }
}

/// The episodes, if they are not the logged ones.
fn derive(logged: &[Episode], shape: &Shape, found: &Identification) -> Result<Option<Vec<Episode>>> {
    let (mut derived, n, timing) = (None, shape.states, &found.timing);
    for mismatch in found.mismatches() {
        if let Mismatch::Clipped { input, limits } = *mismatch {
            actuator::clip(derived.get_or_insert_with(|| logged.to_vec()), n + input, limits);
        }
    }
    if timing.longest() > 0.0 {
        let episodes = derived.get_or_insert_with(|| logged.to_vec());
        actuator::delay(episodes, n..n + shape.inputs, &timing.held, &timing.delays, shape.step);
        if episodes.iter().all(|episode| episode.times.len() < 2) {
            let message = format!(
                "delay is {} s, and no episode is longer than that. Give it in seconds.",
                show(timing.longest())
            );
            return Err(Error::config("delay", message));
        }
    }
    let is_rate: Vec<_> = found.states.iter().map(|state| state.is_rate).collect();
    if is_rate.contains(&true) {
        let episodes = derived.get_or_insert_with(|| logged.to_vec());
        rates::differentiate(episodes, &is_rate);
        if episodes.iter().all(|episode| episode.times.len() < 2) {
            let message =
                "The episodes are too short to take a rate from. Record longer ones, or log the rate.";
            return Err(Error::data(message).in_field("columns"));
        }
    }
    Ok(derived)
}
