//! The steps from a log as it was read to one that is ready to learn from.

use super::fit::HeldOut;
use super::identifying::identify;
use super::prepared::Prepared;
use super::timing::Timing;
use crate::error::{Error, Result};
use crate::formats::Log;
use crate::identify::{Flaw, Setup, State};
use crate::learn::{MAX_DISTURBANCES, check_dimensions};
use crate::prepare::jumps::remove_bad_readings;
use crate::prepare::signals::Signal;
use crate::prepare::{actuator, clock, probe, rates};
use crate::samples::{Episode, Shape, Trajectory, first_few};
use crate::settings::{LogOptions, read_cost, show};
use crate::verdict::Labels;

/// Products of a signal whose mean is this many deviations from zero would lose its variation, so it
/// is centred whether or not zero is an equilibrium.
const FAR_FROM_ZERO: f64 = 20.0;
/// The length of the search is not known ahead. Each of its stages is shown as this share of what is left.
const STAGE: f64 = 0.15;

impl Prepared {
    /// `log` and `reading` are as [`crate::prepare::open::open`] gave them. `progress` gets the share that is done.
    pub fn new(
        mut log: Log,
        reading: LogOptions,
        given: &LogOptions,
        progress: &mut dyn FnMut(f64),
    ) -> Result<Self> {
        let mut shape = first_shape(&log)?;
        let (n, m, step) = (shape.states, shape.inputs, shape.step);
        // A fault in the weights should not wait for the model.
        read_cost(given.q.as_ref(), given.r.as_ref(), n, m)?;
        let traced = |episode: &Episode| Trajectory::thinned(&shape, &episode.times, &episode.channels);
        let rollouts = first_few(&log.episodes).iter().map(traced).collect();

        // Clean.
        let bad_readings = remove_bad_readings(&mut log.episodes, n, m);
        let mut gaps: usize = log.episodes.iter_mut().map(|episode| clock::break_gaps(episode, &[])).sum();
        let mut signals = statistics(&log.episodes, &shape);
        let looks_held: Vec<_> = signals[n..].iter().map(|signal| signal.looks_held(&log.episodes)).collect();

        // Identify, which also tells when the inputs act.
        let (logged, states, labels) = logged_signals(&log);
        let (inputs, first_probe) = ((n..n + m).collect::<Vec<_>>(), n + m + log.disturbances);
        let probes: Vec<_> = (first_probe..first_probe + log.probes).collect();
        let may_be_smooth: Vec<_> = looks_held[..m].iter().map(|held| !held).collect();
        let feedback = probe::pure_feedback(&log.episodes, step, &logged, &inputs);
        let setup = Setup {
            step,
            signals: &logged,
            inputs: &inputs,
            probes: &probes,
            states: &states,
            may_be_smooth: &may_be_smooth,
            delays: None,
        };
        let mut done = 0.0;
        let (identified, timing) = identify(&log.episodes, setup, feedback.is_some(), given, &mut || {
            done += STAGE * (1.0 - done);
            progress(done);
        })?;
        let held_out = identified.as_ref().and_then(|found| HeldOut::new(found, &log.episodes, &logged));

        // Give the learner the inputs as they acted, and its rates.
        shape = shape.holding(n, timing.held.iter().chain(&looks_held[m..]).copied());
        let flaws = identified.as_ref().map_or(&[][..], |found| &found.flaws);
        let mut derived = derive(&log.episodes, &shape, &timing, &states, flaws)?;
        if let Some(derived) = &derived {
            signals = statistics(derived, &shape);
        }
        let episodes = derived.as_mut().unwrap_or(&mut log.episodes);
        let held: Vec<_> = (n..n + m).filter(|&channel| shape.is_held(channel)).collect();
        gaps += episodes.iter_mut().map(|episode| clock::break_gaps(episode, &held)).sum::<usize>();
        let even = clock::evenness(episodes, step);

        let is_far = |signal: &Signal| {
            signal.variance > 0.0 && signal.mean.abs() > FAR_FROM_ZERO * signal.variance.sqrt()
        };
        let shows_offset = || {
            signals[..n + m].iter().any(is_far) || identified.as_ref().is_some_and(|found| found.shows_offset)
        };
        let offset = given.offset.unwrap_or_else(shows_offset);
        let mut prepared = Self {
            log,
            reading,
            derived,
            even,
            signals,
            shape,
            timing,
            offset,
            feedback,
            gaps,
            bad_readings,
            rollouts,
            logged,
            states,
            labels,
            identified,
            fits: Vec::new(),
            whole_run: None,
        };
        prepared.whole_run = held_out.as_ref().and_then(|held_out| held_out.whole_run(&prepared));
        prepared.fits = held_out.map(|held_out| held_out.fits(&prepared)).unwrap_or_default();
        Ok(prepared)
    }
}

fn statistics(episodes: &[Episode], shape: &Shape) -> Vec<Signal> {
    (0..shape.channels()).map(|channel| Signal::new(episodes, channel)).collect()
}

/// The shape before the window and the holds are known.
fn first_shape(log: &Log) -> Result<Shape> {
    let (states, inputs) = (log.state_names.len(), log.input_names.len());
    check_dimensions([states, inputs, 0], ["columns"; 3])?;
    let longest = log.episodes.iter().map(|episode| &episode.times).max_by_key(|times| times.len());
    let too_short = || {
        Error::data(
            "No episode has two samples, so nothing changes in this log. Check which columns hold the \
             time and the episode.",
        )
    };
    let step = clock::log_step(longest.filter(|times| times.len() > 1).ok_or_else(too_short)?);
    // One more than the limit is enough for a method that needs them to be refused.
    let disturbances = log.disturbances.min(MAX_DISTURBANCES + 1);
    Ok(Shape { states, inputs, disturbances, steps: 1, step, held: 0 })
}

/// The distinct logged columns behind the states: their channels, each state in their terms, and all names.
fn logged_signals(log: &Log) -> (Vec<usize>, Vec<State>, Labels) {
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
        states.push(State { signal, is_rate: source.is_some() });
    }
    (
        channels,
        states,
        Labels { signals: names, states: log.state_names.clone(), inputs: log.input_names.clone() },
    )
}

/// The learner's episodes, if they are not the logged ones.
fn derive(
    logged: &[Episode],
    shape: &Shape,
    timing: &Timing,
    states: &[State],
    flaws: &[Flaw],
) -> Result<Option<Vec<Episode>>> {
    let (mut derived, n) = (None, shape.states);
    for flaw in flaws {
        if let Flaw::Clipped { input, limits } = *flaw {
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
    let is_rate: Vec<_> = states.iter().map(|state| state.is_rate).collect();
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
