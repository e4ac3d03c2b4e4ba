//! The samples that the learner gets: with the inputs as they acted, and with the rates that were asked for.

use crate::error::{Error, Result};
use crate::learn::{LogFacts, Method, Options, Outcome, identify};
use crate::logs::identify::{Identification, Mismatch, Timing};
use crate::logs::prepare::clean::Cleaned;
use crate::logs::prepare::signals::{Signal, statistics};
use crate::logs::prepare::{actuator, clock, rates, window};
use crate::logs::thresholds::FAR_FROM_ZERO;
use crate::numerics::decimal::show;
use crate::samples::{Episode, Recording, Shape};
use crate::settings::{LogOptions, read_learner};

pub(crate) struct LearnerData {
    pub episodes: Vec<Episode>,
    /// With windows of one step, and with the disturbances.
    pub shape: Shape,
    /// The holds and delays that the inputs in `episodes` were given.
    pub timing: Timing,
    /// Whether each episode is evenly sampled.
    pub even: Vec<bool>,
    /// Each channel's statistics.
    pub signals: Vec<Signal>,
    /// The number of gaps that no window is integrated across.
    pub gaps: usize,
    /// Whether the data lie about an operating point other than zero.
    pub offset: bool,
    /// The number of logged disturbances, which may be past the limit that `shape` keeps to.
    pub disturbances: usize,
    /// Whether those have memory, and so would bias a fit that left them out.
    pub needs_disturbances: bool,
    facts: LogFacts,
}

impl LearnerData {
    /// `episodes` are the cleaned log's. `offset` is that option, if it was given.
    pub(super) fn new(
        mut episodes: Vec<Episode>,
        cleaned: &Cleaned,
        identification: &Identification,
        timing: Timing,
        offset: Option<bool>,
    ) -> Result<Self> {
        let inputs = cleaned.shape.states..cleaned.shape.states + cleaned.shape.inputs;
        let others_held = cleaned.signals[inputs.end..].iter().map(|signal| signal.looks_held(&episodes));
        let shape = cleaned.shape.holding(inputs.start, timing.held.iter().copied().chain(others_held));
        let has_changed = derive_channels(&mut episodes, &shape, identification, &timing)?;
        let signals =
            if has_changed { statistics(&episodes, shape.channels()) } else { cleaned.signals.clone() };

        // Even a short gap can hide a step of a held input.
        let held: Vec<_> = inputs.clone().filter(|&channel| shape.is_held(channel)).collect();
        let gaps = cleaned.gaps + clock::break_gaps(&mut episodes, &held);
        let even = clock::evenness(&episodes, shape.step);

        let is_far = |signal: &Signal| {
            signal.variance > 0.0 && signal.mean.abs() > FAR_FROM_ZERO * signal.variance.sqrt()
        };
        let shows_offset = identification.identified.as_ref().is_some_and(|model| model.shows_offset);
        let offset = offset.unwrap_or(shows_offset || signals[..inputs.end].iter().any(is_far));

        let is_misfit = |mismatch| {
            !matches!(mismatch, &Mismatch::Clipped { .. } | Mismatch::RateLimited { .. } | Mismatch::NoPast)
        };
        let misfit = identification.mismatches().iter().any(is_misfit);
        let facts = LogFacts { feedback: identification.feedback(), misfit };
        let disturbances = cleaned.log.disturbances;
        Ok(Self {
            episodes,
            shape,
            timing,
            even,
            signals,
            gaps,
            offset,
            disturbances,
            needs_disturbances: false,
            facts,
        })
    }

    /// The value that is subtracted from each state and input: its mean with `offset`, and otherwise zero.
    pub fn centre(&self) -> Vec<f64> {
        let known = &self.signals[..self.shape.states + self.shape.inputs];
        known.iter().map(|signal| if self.offset { signal.mean } else { 0.0 }).collect()
    }

    /// The shape that a method sees, with the given window or one that suits it.
    pub(super) fn shape_for(&self, method: Method, window: Option<f64>) -> Result<Shape> {
        let disturbances = if method.suitability().needs_disturbance { self.shape.disturbances } else { 0 };
        let mut shape = Shape { disturbances, ..self.shape };
        shape.steps = match window {
            Some(window) => window::given_steps(window, shape.step, &self.episodes)?,
            None => window::steps(&self.episodes, &shape, &self.signals, method),
        };
        Ok(shape)
    }

    /// The learner's options: those given, and those that the log has settled.
    pub(super) fn options(&self, given: &LogOptions) -> Result<Options> {
        let options = read_learner(given, self.shape.states, self.shape.inputs)?;
        Ok(Options { offset: self.offset, log: Some(self.facts), ..options })
    }

    /// The direct fit of A and B, as `identified` makes it with default options, to these episodes or parts of them.
    pub fn direct_fit(&self, episodes: &[Episode], even: &[bool]) -> Option<Outcome> {
        let shape = self.shape_for(Method::Identified, None).ok()?;
        let options = self.options(&LogOptions::new().seed(0)).ok()?;
        Some(identify(&mut Recording { episodes, even, shape, centre: &self.centre() }, &options))
    }
}

/// Clips and delays the inputs as the actuator did, and differentiates the states that are rates. Returns whether
/// there was any of that to do.
fn derive_channels(
    episodes: &mut [Episode],
    shape: &Shape,
    identification: &Identification,
    timing: &Timing,
) -> Result<bool> {
    let (mut has_changed, n) = (false, shape.states);
    for mismatch in identification.mismatches() {
        if let Mismatch::Clipped { input, limits } = *mismatch {
            has_changed = true;
            actuator::clip(episodes, n + input, limits);
        }
    }
    if timing.longest() > 0.0 {
        has_changed = true;
        actuator::delay(episodes, n..n + shape.inputs, &timing.held, &timing.delays, shape.step);
        if episodes.iter().all(|episode| episode.times.len() < 2) {
            let message = format!(
                "delay is {} s, and no episode is longer than that. Give it in seconds.",
                show(timing.longest())
            );
            return Err(Error::config("delay", message));
        }
    }
    let is_rate: Vec<_> = identification.states.iter().map(|state| state.is_rate).collect();
    if is_rate.contains(&true) {
        has_changed = true;
        rates::differentiate(episodes, &is_rate);
        if episodes.iter().all(|episode| episode.times.len() < 2) {
            let message =
                "The episodes are too short to take a rate from. Record longer ones, or log the rate.";
            return Err(Error::data(message).in_field("columns"));
        }
    }
    Ok(has_changed)
}
