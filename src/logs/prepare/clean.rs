//! A log that has been read, cleaned and identified: all that does not depend on the cost.

use std::mem::replace;

use crate::error::{Error, Result, Warning};
use crate::learn::{MAX_DISTURBANCES, Method, Outcome, REJECTED, check_dimensions};
use crate::logs::gain::data::LearnerData;
use crate::logs::gain::notes;
use crate::logs::identification::Identification;
use crate::logs::prepare::clock;
use crate::logs::prepare::jumps::{BadReadings, remove_bad_readings};
use crate::logs::prepare::signals::{Signal, statistics};
use crate::logs::read::Log;
use crate::logs::report::fit::Predictions;
use crate::samples::{Episode, ROLLOUTS, Shape, Trajectory};
use crate::settings::{LogOptions, read_cost};

/// The length of the search is not known ahead. Each of its stages is shown as this share of what is left.
const STAGE: f64 = 0.15;

pub(crate) struct Prepared {
    /// As logged, less the bad readings.
    pub log: Log,
    pub bad_readings: Vec<BadReadings>,
    /// The options that read it again.
    pub(crate) reading: LogOptions,
    pub(crate) rollouts: Vec<Trajectory>,
    pub(crate) identification: Identification,
    pub(crate) data: LearnerData,
    pub(crate) predictions: Predictions,
    /// Whether it holds disturbances, and would bias a fit that left them out.
    pub(crate) needs_disturbances: bool,
}

impl Prepared {
    /// `log` and `reading` are as [`crate::logs::prepare::open::open`] gave them. `progress` gets the share that is done.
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
        let data =
            LearnerData::new(&mut log.episodes, shape, signals.clone(), gaps, &identification, given.offset)?;

        let predictions = Predictions::default();
        let mut prepared = Self {
            log,
            bad_readings,
            reading,
            rollouts,
            identification,
            data,
            predictions,
            needs_disturbances: false,
        };
        prepared.check_timing(shape, signals, gaps, given)?;
        prepared.needs_disturbances = (1..=MAX_DISTURBANCES).contains(&prepared.log.disturbances)
            && prepared
                .direct_fit()
                .is_some_and(|fit| fit.is_coloured || prepared.identification.is_coloured());
        prepared.predictions = prepared.predict().unwrap_or_default();
        Ok(prepared)
    }

    /// The model can take a disturbance with memory for a lag in the input. The probe is independent of that
    /// disturbance, so the timing goes back to the logged one if the probe rejects the model's.
    fn check_timing(
        &mut self,
        shape: Shape,
        signals: Vec<Signal>,
        gaps: usize,
        given: &LogOptions,
    ) -> Result<()> {
        let Some(logged) = self.identification.logged_timing.take() else { return Ok(()) };
        let Some(with_found) = self.direct_fit().and_then(|fit| fit.sargan) else { return Ok(()) };
        let found = replace(&mut self.identification.timing, logged);
        let data = LearnerData::new(
            &mut self.log.episodes,
            shape,
            signals,
            gaps,
            &self.identification,
            given.offset,
        )?;
        let data = replace(&mut self.data, data);
        let with_logged = self.direct_fit().filter(|fit| fit.is_coloured).and_then(|fit| fit.sargan);
        // A model that failed its own checks gets no benefit of the doubt.
        let is_valid = self.identification.identified.as_ref().is_some_and(|model| model.invalid.is_none());
        let margin = if is_valid { REJECTED } else { 1.0 };
        if !with_logged.is_some_and(|with_logged| with_found > margin * with_logged) {
            (self.identification.timing, self.data) = (found, data);
        }
        Ok(())
    }

    /// `identified` on the whole log, with no weights of the user's.
    fn direct_fit(&self) -> Option<Outcome> {
        let shape = self.shape_for(Method::Identified, None).ok()?;
        let options = self.options(&LogOptions::new().seed(0)).ok()?;
        Some(self.identify(self.episodes(), &self.data.even, shape, &options))
    }

    /// The learner's episodes.
    pub fn episodes(&self) -> &[Episode] {
        self.data.derived.as_ref().unwrap_or(&self.log.episodes)
    }

    /// What reading, cleaning and identifying had to say.
    pub(crate) fn warnings(&self) -> Vec<Warning> {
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
