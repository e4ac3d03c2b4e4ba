//! An opened log becomes one that can be fitted: bad readings and gaps are marked, and each channel is measured.

use super::jumps::{BadReadings, remove_bad_readings};
use super::signals::{Signal, statistics};
use super::{actuator, clock, stamps};
use crate::error::{Error, Result, Warning, WarningCode};
use crate::learn::{MAX_DISTURBANCES, check_dimensions};
use crate::logs::options::input_leads;
use crate::logs::read::Log;
use crate::logs::thresholds::OTHER_RATE;
use crate::numerics::decimal::show;
use crate::samples::{Episode, Shape, Trajectory, rollouts};
use crate::settings::{LogOptions, read_cost};

pub(crate) struct Cleaned {
    /// With NaN over its bad readings and in its gaps.
    pub log: Log,
    /// The options that read it again, align its rows, and say how it starts.
    pub reading: LogOptions,
    /// With windows of one step, and no channel yet taken to be held.
    pub shape: Shape,
    /// Each channel's statistics.
    pub signals: Vec<Signal>,
    /// The number of gaps in time that are too long to integrate across.
    pub gaps: usize,
    pub bad_readings: Vec<BadReadings>,
    /// The most by which a timestamp was moved to make them even, in steps.
    restamped: f64,
    /// The first episodes as they were logged, thinned for charts.
    pub rollouts: Vec<Trajectory>,
}

pub(crate) fn clean(mut log: Log, reading: LogOptions, given: &LogOptions) -> Result<Cleaned> {
    let restamped = stamps::restamp(&mut log.episodes, log.state_names.len());
    let shape = shape_of(&log)?;
    // A fault in the weights should not wait for the model.
    read_cost(given.q.as_ref(), given.r.as_ref(), shape.states, shape.inputs)?;
    let rollouts = rollouts(&shape, &log.episodes);

    let leads = input_leads(given, shape.inputs)?;
    if let Some(leads) = &leads {
        // A part of a step counts as a whole one, unless it is only rounding.
        let rows: Vec<_> =
            leads.iter().map(|lead| (lead / shape.step - OTHER_RATE).ceil() as usize).collect();
        actuator::advance(&mut log.episodes, shape.states..shape.states + shape.inputs, &rows);
        if log.episodes.iter().all(|episode| episode.times.len() < 2) {
            return Err(Error::config(
                "delay",
                "delay is negative by more than any episode lasts. Give it in seconds.",
            ));
        }
    }
    let bad_readings = remove_bad_readings(&mut log.episodes, shape.states, shape.inputs);
    let gaps = clock::break_gaps(&mut log.episodes, &[]);
    let signals = statistics(&log.episodes, shape.channels());
    let LogOptions { delay, delays, input_before, starts_at_rest, .. } = given.clone();
    let (delay, delays) = if leads.is_some() { (delay, delays) } else { (None, None) };
    let reading = LogOptions { delay, delays, input_before, starts_at_rest, ..reading };
    Ok(Cleaned { log, reading, shape, signals, gaps, bad_readings, restamped, rollouts })
}

impl Cleaned {
    /// Changes the episodes, and takes their statistics again.
    pub fn change(&mut self, change: impl FnOnce(&mut [Episode], &Shape)) {
        change(&mut self.log.episodes, &self.shape);
        self.signals = statistics(&self.log.episodes, self.shape.channels());
    }

    /// The warnings from reading and cleaning.
    pub fn warnings(&self) -> impl Iterator<Item = Warning> {
        let stamps = (self.restamped > OTHER_RATE).then(|| stamp_warning(self.restamped));
        self.log.warnings.iter().cloned().chain(stamps).chain(jump_warning(&self.bad_readings, &self.log))
    }
}

fn shape_of(log: &Log) -> Result<Shape> {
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
    Ok(Shape { states, inputs, disturbances, probes: log.probes, steps: 1, step, held: 0 })
}

fn stamp_warning(steps: f64) -> Warning {
    let message = format!(
        "The timestamps jitter by up to {steps:.1} of a step, and the signals do not follow that. The samples were \
         taken to be evenly spaced."
    );
    Warning::new(WarningCode::UnevenStamps, message)
}

fn jump_warning(found: &[BadReadings], log: &Log) -> Option<Warning> {
    let first @ &BadReadings { episode, times: [time, _], .. } = found.first()?;
    let message = format!(
        "A column jumps or freezes at {} samples, first {} at {} s into episode {}. The plant cannot have done that, so they \
         were left out. Look there for a bad reading, or for two runs joined without an episode column.",
        found.iter().map(|bad| bad.samples).sum::<usize>(),
        first.column(log),
        show(time),
        episode + 1
    );
    Some(Warning::new(WarningCode::StateJumps, message))
}
