//! An opened log becomes one that can be fitted: bad readings and gaps are marked, and each channel is measured.

use super::clock;
use super::jumps::{BadReadings, remove_bad_readings};
use super::signals::{Signal, statistics};
use crate::error::{Error, Result, Warning, WarningCode, quoted};
use crate::learn::{MAX_DISTURBANCES, check_dimensions};
use crate::logs::read::Log;
use crate::numerics::decimal::show;
use crate::samples::{Shape, Trajectory, rollouts};
use crate::settings::{LogOptions, read_cost};

pub(crate) struct Cleaned {
    /// With NaN over its bad readings and in its gaps.
    pub log: Log,
    /// The options that read it again.
    pub reading: LogOptions,
    /// With windows of one step, and no channel yet taken to be held.
    pub shape: Shape,
    /// Each channel's statistics.
    pub signals: Vec<Signal>,
    /// The number of gaps in time that are too long to integrate across.
    pub gaps: usize,
    pub bad_readings: Vec<BadReadings>,
    /// The first episodes as they were logged, thinned for charts.
    pub rollouts: Vec<Trajectory>,
}

pub(crate) fn clean(mut log: Log, reading: LogOptions, given: &LogOptions) -> Result<Cleaned> {
    let shape = shape_of(&log)?;
    // A fault in the weights should not wait for the model.
    read_cost(given.q.as_ref(), given.r.as_ref(), shape.states, shape.inputs)?;
    let rollouts = rollouts(&shape, &log.episodes);

    let bad_readings = remove_bad_readings(&mut log.episodes, shape.states, shape.inputs);
    let gaps = clock::break_gaps(&mut log.episodes, &[]);
    let signals = statistics(&log.episodes, shape.channels());
    Ok(Cleaned { log, reading, shape, signals, gaps, bad_readings, rollouts })
}

impl Cleaned {
    /// The warnings from reading and cleaning.
    pub fn warnings(&self) -> impl Iterator<Item = Warning> {
        self.log.warnings.iter().cloned().chain(jump_warning(&self.bad_readings, &self.log.state_names))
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

fn jump_warning(found: &[BadReadings], states: &[String]) -> Option<Warning> {
    let BadReadings { episode, state, times: [time, _], .. } = *found.first()?;
    let message = format!(
        "A state jumps or freezes at {} samples, first {} at {} s into episode {}. A plant cannot do that, so they \
         were left out. Look there for a bad reading, or for two runs joined without an episode column.",
        found.iter().map(|bad| bad.samples).sum::<usize>(),
        quoted(&states[state]),
        show(time),
        episode + 1
    );
    Some(Warning::new(WarningCode::StateJumps, message))
}
