//! A log that has been read, prepared and identified: all that does not depend on the cost.

use super::notes;
use super::result::{Fit, Prediction};
use super::timing::Timing;
use crate::error::Warning;
use crate::formats::Log;
use crate::identify::{Flaw, Identified, Plain, State};
use crate::prepare::jumps::BadReadings;
use crate::prepare::signals::Signal;
use crate::samples::{Episode, Shape, Trajectory};
use crate::settings::LogOptions;
use crate::verdict::Labels;

pub(crate) struct Prepared {
    /// As logged, less the bad readings.
    pub log: Log,
    /// The options that read it again.
    pub(super) reading: LogOptions,
    /// The learner's episodes, where they differ: with the inputs as they acted, and with rates.
    pub(super) derived: Option<Vec<Episode>>,
    /// Whether each of the learner's episodes is evenly sampled, and each channel's statistics there.
    pub(super) even: Vec<bool>,
    pub(super) signals: Vec<Signal>,
    /// With windows of one step, and the disturbances.
    pub(super) shape: Shape,
    pub(super) timing: Timing,
    pub(super) offset: bool,
    /// An input that is only feedback.
    pub(super) feedback: Option<usize>,
    pub(super) gaps: usize,
    pub bad_readings: Vec<BadReadings>,
    pub(super) rollouts: Vec<Trajectory>,
    /// The channel of each signal that the model has, and each state in their terms.
    pub(super) logged: Vec<usize>,
    pub(super) states: Vec<State>,
    pub(super) labels: Labels,
    pub(super) identified: Option<Identified>,
    /// With the learner's model, and then with the plain one if that may take its place.
    pub(super) fits: Vec<(Fit, Vec<Prediction>)>,
    pub(super) whole_run: Option<Prediction>,
}

impl Prepared {
    /// The learner's episodes.
    pub fn episodes(&self) -> &[Episode] {
        self.derived.as_ref().unwrap_or(&self.log.episodes)
    }

    pub(super) fn plain(&self) -> Option<&Plain> {
        self.identified.as_ref()?.plain.as_ref()
    }

    pub(super) fn flaws(&self) -> &[Flaw] {
        self.identified.as_ref().map_or(&[], |found| &found.flaws)
    }

    /// What reading, preparing and identifying had to say.
    pub(super) fn warnings(&self) -> impl Iterator<Item = Warning> {
        let flaws = self.flaws().iter().map(|flaw| flaw.warning(&self.labels));
        let bad_readings = notes::bad_readings(&self.bad_readings, &self.log.state_names);
        flaws.chain(self.log.warnings.iter().cloned()).chain(bad_readings)
    }
}
