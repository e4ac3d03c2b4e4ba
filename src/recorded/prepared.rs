//! A log that has been read, cleaned and identified: all that does not depend on the cost.

use super::fit::Predictions;
use super::identifying::Identification;
use super::learner_data::LearnerData;
use super::notes;
use crate::error::{Error, Result, Warning};
use crate::formats::Log;
use crate::learn::{MAX_DISTURBANCES, check_dimensions};
use crate::prepare::clock;
use crate::prepare::jumps::{BadReadings, remove_bad_readings};
use crate::prepare::signals::statistics;
use crate::samples::{Episode, ROLLOUTS, Shape, Trajectory};
use crate::settings::{LogOptions, read_cost};

/// The length of the search is not known ahead. Each of its stages is shown as this share of what is left.
const STAGE: f64 = 0.15;

pub(crate) struct Prepared {
    /// As logged, less the bad readings.
    pub log: Log,
    pub bad_readings: Vec<BadReadings>,
    /// The options that read it again.
    pub(super) reading: LogOptions,
    pub(super) rollouts: Vec<Trajectory>,
    pub(super) identification: Identification,
    pub(super) data: LearnerData,
    pub(super) predictions: Predictions,
}

impl Prepared {
    /// `log` and `reading` are as [`crate::prepare::open::open`] gave them. `progress` gets the share that is done.
    pub fn new(
        mut log: Log,
        reading: LogOptions,
        given: &LogOptions,
        progress: &mut dyn FnMut(f64),
    ) -> Result<Self> {
        let shape = first_shape(&log)?;
        // A fault in the weights should not wait for the model.
        read_cost(given.q.as_ref(), given.r.as_ref(), shape.states, shape.inputs)?;
        let traced = |episode: &Episode| Trajectory::thinned(&shape, &episode.times, &episode.channels);
        let rollouts = log.episodes.iter().take(ROLLOUTS).map(traced).collect();

        let bad_readings = remove_bad_readings(&mut log.episodes, shape.states, shape.inputs);
        let gaps = clock::break_gaps(&mut log.episodes, &[]);
        let signals = statistics(&log.episodes, shape.channels());

        let mut done = 0.0;
        let identification = Identification::new(&log, &shape, &signals, given, &mut || {
            done += STAGE * (1.0 - done);
            progress(done);
        })?;
        let data = LearnerData::new(&mut log.episodes, shape, signals, gaps, &identification, given.offset)?;

        let predictions = Predictions::default();
        let mut prepared = Self { log, bad_readings, reading, rollouts, identification, data, predictions };
        prepared.predictions = prepared.predict().unwrap_or_default();
        Ok(prepared)
    }

    /// The learner's episodes.
    pub fn episodes(&self) -> &[Episode] {
        self.data.derived.as_ref().unwrap_or(&self.log.episodes)
    }

    /// What reading, cleaning and identifying had to say.
    pub(super) fn warnings(&self) -> Vec<Warning> {
        let found = &self.identification;
        let mismatches = found.mismatches().iter().map(|mismatch| mismatch.warning(&found.labels));
        let bad_readings = notes::bad_readings(&self.bad_readings, &self.log.state_names);
        mismatches.chain(self.log.warnings.iter().cloned()).chain(bad_readings).collect()
    }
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
    Ok(Shape { states, inputs, disturbances, probes: log.probes, steps: 1, step, held: 0 })
}
