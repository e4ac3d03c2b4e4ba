//! The identification of a whole log: which of its channels the model takes, and when its inputs act.

use super::acting_input::restore_inputs;
use super::continuous::ContinuousModel;
use super::model::HALF_STEP;
use super::plausible::{Difference, PlausiblePlant};
use super::setup::{GainState, IdentificationSetup};
use super::system::IdentifiedSystem;
use super::timing::{Timing, Timings};
use super::validation::Mismatch;
use crate::error::Result;
use crate::logs::options::{held_inputs, input_delays, inputs_before};
use crate::logs::prepare::clean::Cleaned;
use crate::logs::prepare::command::stepping_state;
use crate::logs::prepare::rest::{add_rest, is_step_test, remove_rest};
use crate::logs::prepare::signals::mean;
use crate::logs::prepare::{clock, probe};
use crate::logs::thresholds::KNOWN_PAST;
use crate::samples::{Episode, Shape};
use crate::settings::LogOptions;

/// The length of the model search is not known ahead. Each of its stages is shown as this share of what is left.
const PROGRESS_PER_STAGE: f64 = 0.15;

pub(crate) struct Identification {
    /// The model's outputs, which are the distinct logged columns behind the states: the channel and name of each.
    pub channels: Vec<usize>,
    pub signal_names: Vec<String>,
    /// Each of K's states, as one of those outputs or its rate.
    pub states: Vec<GainState>,
    /// Why no model was fitted, where the inputs are the cause.
    pub unidentifiable: Option<Unidentifiable>,
    /// `None` if there is such a cause, or no model could be fitted.
    pub identified: Option<IdentifiedSystem>,
    /// `None` if the episodes are not taken to start at rest.
    pub rest: Option<Rest>,
    /// A state that looks like a controller's command.
    pub stepping_state: Option<usize>,
}

/// An input whose effect no model can show.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Unidentifiable {
    /// It never changes.
    Constant(usize),
    /// It is a function of the outputs alone, with no probe in it.
    Feedback(usize),
}

/// Why the episodes are taken to start at rest.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rest {
    /// The options say so.
    Declared,
    /// The log is a step test, and does not rule it out.
    Assumed,
}

/// Changes the episodes to hold the inputs as they acted, and any rest before them. `progress` gets the share that is done.
pub(crate) fn identify_log(
    cleaned: &mut Cleaned,
    given: &LogOptions,
    progress: &mut dyn FnMut(f64),
) -> Result<(Identification, Timings)> {
    let Shape { states, inputs, .. } = cleaned.shape;
    let inputs = states..states + inputs;
    let before = inputs_before(given, inputs.len())?;
    let mut done = 0.0;
    let mut on_stage = || {
        done += PROGRESS_PER_STAGE * (1.0 - done);
        progress(done);
    };

    let columns = Channels::of(cleaned);
    // An actuator that ramps is still held between its steps, so the holds are those of the log as it was.
    let may_be_smooth = |cleaned: &Cleaned| -> Vec<_> {
        inputs.clone().map(|input| !cleaned.signals[input].looks_held(&cleaned.log.episodes)).collect()
    };
    let as_logged = may_be_smooth(cleaned);
    // Any change to an input that is pure feedback would pass for a probe.
    let has_probe = columns.feedback(cleaned).is_none();
    let channels = [&columns.signals[..], &columns.inputs, &columns.disturbances];
    let rate_limits = if has_probe { restore_inputs(cleaned, channels) } else { Vec::new() };
    let may_be_smooth = if rate_limits.is_empty() { may_be_smooth(cleaned) } else { as_logged };

    let rest = match given.starts_at_rest.or(before.is_some().then_some(true)) {
        Some(declared) => declared.then_some(Rest::Declared),
        None => (has_probe && is_step_test(&cleaned.log.episodes, &columns.inputs)).then_some(Rest::Assumed),
    };
    let mut attempt = |cleaned: &Cleaned, rest| {
        identify_as_it_is(cleaned, &columns, &may_be_smooth, rest, given, &mut on_stage)
    };
    if rest.is_some() {
        cleaned.change(|episodes, shape| add_rest(episodes, shape, before.as_deref()));
    }
    let mut found = attempt(cleaned, rest)?;
    if rest == Some(Rest::Assumed) && found.0.identified.as_ref().is_none_or(|model| model.rules_out_rest) {
        cleaned.change(|episodes, _| remove_rest(episodes));
        found = attempt(cleaned, None)?;
    }
    found.0.identified.iter_mut().for_each(|model| model.mismatches.extend(&rate_limits));
    Ok(found)
}

fn identify_as_it_is(
    cleaned @ Cleaned { log, shape, .. }: &Cleaned,
    columns @ Channels { signals, names, states, inputs, disturbances, probes }: &Channels,
    may_be_smooth: &[bool],
    rest: Option<Rest>,
    given: &LogOptions,
    progress: &mut dyn FnMut(),
) -> Result<(Identification, Timings)> {
    let is_constant = |&channel: &usize| {
        let mut known =
            log.episodes.iter().flat_map(|episode| &episode.channels[channel]).filter(|u| !u.is_nan());
        known.next().is_some_and(|first| known.all(|u| u == first))
    };
    let feedback = || columns.feedback(cleaned).map(Unidentifiable::Feedback);
    let unidentifiable = inputs.iter().position(is_constant).map(Unidentifiable::Constant).or_else(feedback);
    let setup = IdentificationSetup {
        step: shape.step,
        signals,
        inputs,
        probes,
        disturbances,
        states,
        may_be_smooth,
        delays: None,
    };
    let (identified, found) = identify(&log.episodes, setup, unidentifiable.is_none(), given, progress)?;
    let logged = found.as_logged(holds(may_be_smooth, given)?, input_delays(given, inputs.len())?.is_some());
    let (channels, signal_names, states) = (signals.clone(), names.clone(), states.clone());
    Ok((
        Identification {
            channels,
            signal_names,
            states,
            unidentifiable,
            identified,
            rest,
            stepping_state: stepping_state(cleaned),
        },
        Timings { found, logged },
    ))
}

impl Identification {
    /// The input that is feedback alone, if there is one.
    pub fn feedback(&self) -> Option<usize> {
        if let Some(Unidentifiable::Feedback(input)) = self.unidentifiable { Some(input) } else { None }
    }

    pub fn continuous(&self) -> Option<&ContinuousModel> {
        self.identified.as_ref()?.continuous.as_ref()
    }

    pub fn mismatches(&self) -> &[Mismatch] {
        self.identified.as_ref().map_or(&[], |found| &found.mismatches)
    }

    pub fn has_rates(&self) -> bool {
        self.states.iter().any(|state| state.is_rate)
    }

    /// Whether the model has a disturbance that is far from white.
    pub fn is_coloured(&self) -> bool {
        self.continuous().is_some_and(|model| model.is_coloured)
    }

    /// Whether the noise is of a kind that the learner's instruments do not cancel.
    pub fn may_be_biased(&self) -> bool {
        self.has_rates() || self.is_coloured()
    }
}

/// The episodes' channels, by their roles in the model.
struct Channels {
    /// The distinct logged columns behind the states, their names, and each state in their terms.
    signals: Vec<usize>,
    names: Vec<String>,
    states: Vec<GainState>,
    inputs: Vec<usize>,
    /// Those that change, and are known in most rows.
    disturbances: Vec<usize>,
    probes: Vec<usize>,
}

impl Channels {
    /// The first input that is pure feedback.
    fn feedback(&self, Cleaned { log, shape, .. }: &Cleaned) -> Option<usize> {
        probe::pure_feedback(&log.episodes, shape.step, &self.signals, &self.inputs)
    }

    fn of(Cleaned { log, shape, signals: statistics, .. }: &Cleaned) -> Self {
        let (mut signals, mut names, mut states) = (Vec::new(), Vec::<String>::new(), Vec::new());
        // A state that is logged is a signal of its own, even if another has its name.
        let own = |name: &String| {
            (0..log.rate_of.len()).find(|&i| log.rate_of[i].is_none() && log.state_names[i] == *name)
        };
        for (state, source) in log.rate_of.iter().enumerate() {
            let channel = source.as_ref().and_then(own).unwrap_or(state);
            let signal = signals.iter().position(|&known| known == channel).unwrap_or_else(|| {
                signals.push(channel);
                names.push(source.as_ref().unwrap_or(&log.state_names[state]).clone());
                signals.len() - 1
            });
            states.push(GainState { signal, is_rate: source.is_some() });
        }
        let after_inputs = shape.states + shape.inputs;
        let is_usable = |&channel: &usize| {
            let values = log.episodes.iter().flat_map(|episode| &episode.channels[channel]);
            statistics[channel].variance > 0.0
                && mean(values.map(|value| f64::from(!value.is_nan()))) > KNOWN_PAST
        };
        Self {
            signals,
            names,
            states,
            inputs: (shape.states..after_inputs).collect(),
            disturbances: (after_inputs..).take(shape.disturbances).filter(is_usable).collect(),
            probes: (after_inputs + log.disturbances..).take(log.probes).collect(),
        }
    }
}

/// Whether each input is held: as given, or else as it looks.
fn holds(may_be_smooth: &[bool], given: &LogOptions) -> Result<Vec<bool>> {
    let looks_held = || Ok(may_be_smooth.iter().map(|smooth| !smooth).collect());
    given.input_held.as_ref().map_or_else(looks_held, |held| held_inputs(held, may_be_smooth.len()))
}

/// No model is fitted unless the log `is_identifiable`.
fn identify(
    episodes: &[Episode],
    setup: IdentificationSetup,
    is_identifiable: bool,
    given: &LogOptions,
    progress: &mut dyn FnMut(),
) -> Result<(Option<IdentifiedSystem>, Timing)> {
    let (m, step) = (setup.inputs.len(), setup.step);
    let (held, delays) = (holds(setup.may_be_smooth, given)?, input_delays(given, m)?);
    let mut found = is_identifiable.then(|| IdentifiedSystem::new(episodes, setup, progress)).flatten();
    let timing = Timing::new(
        found.as_ref(),
        held,
        given.input_held.is_none(),
        delays,
        (step, clock::jitter(episodes, step)),
    );
    let added = timing.added_by_hold();
    // The model is fitted again with any given delays fixed. The fit with free delays remains a plausible plant.
    if let Some(mut free) = found.take_if(|_| timing.is_imposed) {
        let delays: Vec<_> =
            timing.delays.iter().zip(&added).map(|(delay, added)| delay / step - added).collect();
        let excess: Vec<_> =
            delays.iter().zip(&free.model.delays).map(|(given, free)| given - free).collect();
        let difference = Difference::Delay(
            -excess.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0),
        );
        let logged = PlausiblePlant { model: free.model.clone(), difference };
        let fixed =
            IdentifiedSystem::new(episodes, IdentificationSetup { delays: Some(&delays), ..setup }, progress);
        // If that fits worse, the given delay is longer than the log's. The excess is taken for a delay that the loop
        // will add, and is added to the free fit.
        let mut fixed = fixed.filter(|fixed| fixed.fits_as_well_as(&free)).unwrap_or_else(|| {
            free.delay_by(&excess.iter().map(|excess| excess.max(0.0)).collect::<Vec<_>>(), None);
            free
        });
        fixed.plausible.push(logged);
        found = Some(fixed);
    }
    // An input that looks smooth may have been either smooth or held. Whichever was not chosen is plausible too.
    let other: Vec<_> =
        (0..m).map(|j| if setup.may_be_smooth[j] { HALF_STEP - added[j] } else { added[j] }).collect();
    found.iter_mut().for_each(|found| found.delay_by(&added, Some(&other)));
    Ok((found, timing))
}
