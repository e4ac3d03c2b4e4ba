//! The identification of a whole log: which of its channels the model takes, and when its inputs act.

use super::continuous::ContinuousModel;
use super::model::HALF_STEP;
use super::plausible::{Difference, PlausiblePlant};
use super::setup::{GainState, IdentificationSetup};
use super::system::IdentifiedSystem;
use super::timing::{Timing, Timings};
use super::validation::Mismatch;
use crate::error::Result;
use crate::logs::options::{held_inputs, input_delays};
use crate::logs::prepare::clean::Cleaned;
use crate::logs::prepare::{clock, probe};
use crate::logs::read::Log;
use crate::samples::Episode;
use crate::settings::LogOptions;

/// The length of the model search is not known ahead. Each of its stages is shown as this share of what is left.
const PROGRESS_PER_STAGE: f64 = 0.15;

pub(crate) struct Identification {
    /// The model's outputs, which are the distinct logged columns behind the states: the channel and name of each.
    pub channels: Vec<usize>,
    pub signal_names: Vec<String>,
    /// Each of K's states, as one of those outputs or its rate.
    pub states: Vec<GainState>,
    /// An input that is a function of the outputs alone, with no probe in it.
    pub feedback: Option<usize>,
    /// `None` if there is such an input, or no model could be fitted.
    pub identified: Option<IdentifiedSystem>,
}

/// `progress` gets the share that is done.
pub(crate) fn identify_log(
    Cleaned { log, shape, signals, .. }: &Cleaned,
    given: &LogOptions,
    progress: &mut dyn FnMut(f64),
) -> Result<(Identification, Timings)> {
    let (channels, states, signal_names) = logged_signals(log);
    let inputs: Vec<_> = (shape.states..shape.states + shape.inputs).collect();
    let probes: Vec<_> = (shape.states + shape.inputs + log.disturbances..).take(log.probes).collect();
    let may_be_smooth: Vec<_> =
        inputs.iter().map(|&input| !signals[input].looks_held(&log.episodes)).collect();
    let feedback = probe::pure_feedback(&log.episodes, shape.step, &channels, &inputs);
    let setup = IdentificationSetup {
        step: shape.step,
        signals: &channels,
        inputs: &inputs,
        probes: &probes,
        states: &states,
        may_be_smooth: &may_be_smooth,
        delays: None,
    };
    let mut done = 0.0;
    let mut on_stage = || {
        done += PROGRESS_PER_STAGE * (1.0 - done);
        progress(done);
    };
    let (identified, found) = identify(&log.episodes, setup, feedback.is_some(), given, &mut on_stage)?;
    let logged = found.as_logged(holds(&may_be_smooth, given)?, input_delays(given, inputs.len())?.is_some());
    Ok((Identification { channels, signal_names, states, feedback, identified }, Timings { found, logged }))
}

impl Identification {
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

/// The distinct logged columns behind the states: their channels, each state in their terms, and their names.
fn logged_signals(log: &Log) -> (Vec<usize>, Vec<GainState>, Vec<String>) {
    let (mut channels, mut names, mut states) = (Vec::new(), Vec::<String>::new(), Vec::new());
    // A state that is logged is a signal of its own, even if another has its name.
    let own = |name: &String| {
        (0..log.rate_of.len()).find(|&i| log.rate_of[i].is_none() && log.state_names[i] == *name)
    };
    for (state, source) in log.rate_of.iter().enumerate() {
        let channel = source.as_ref().and_then(own).unwrap_or(state);
        let signal = channels.iter().position(|&known| known == channel).unwrap_or_else(|| {
            channels.push(channel);
            names.push(source.as_ref().unwrap_or(&log.state_names[state]).clone());
            channels.len() - 1
        });
        states.push(GainState { signal, is_rate: source.is_some() });
    }
    (channels, states, names)
}

/// Whether each input is held: as given, or else as it looks.
fn holds(may_be_smooth: &[bool], given: &LogOptions) -> Result<Vec<bool>> {
    let looks_held = || Ok(may_be_smooth.iter().map(|smooth| !smooth).collect());
    given.input_held.as_ref().map_or_else(looks_held, |held| held_inputs(held, may_be_smooth.len()))
}

/// `is_feedback` says that an input is feedback alone, so that a model would be the controller's and not the plant's.
fn identify(
    episodes: &[Episode],
    setup: IdentificationSetup,
    is_feedback: bool,
    given: &LogOptions,
    progress: &mut dyn FnMut(),
) -> Result<(Option<IdentifiedSystem>, Timing)> {
    let (m, step) = (setup.inputs.len(), setup.step);
    let (held, delays) = (holds(setup.may_be_smooth, given)?, input_delays(given, m)?);
    let mut found = (!is_feedback).then(|| IdentifiedSystem::new(episodes, setup, progress)).flatten();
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
