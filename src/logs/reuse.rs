//! Lets the tests try one log at several costs, and fit its model once.

use super::{Analysis, LogResult, analyse, prepare, synthesise};
use crate::error::Result;
use crate::settings::{LogOptions, check_numbers};

/// The steps of [`learn_from_data`](super::learn_from_data) that do not depend on the cost. It may change in any
/// release.
#[doc(hidden)]
pub struct InternalAnalysis(Analysis);

impl InternalAnalysis {
    /// Reads the log and identifies its plant.
    pub fn new(log: impl AsRef<[u8]>, options: &LogOptions) -> Result<Self> {
        check_numbers(&mut options.clone())?;
        let (log, reading) = prepare::open::open(&[log.as_ref()], options, &mut |_| {})?;
        analyse(log, reading, options, &mut |_| {}).map(Self)
    }

    /// What `learn_from_data` gives for the log. `options` may differ from those given to [`Self::new`] only in
    /// the learner's settings, `window`, `period` and `integral`.
    pub fn learn(&self, options: &LogOptions) -> Result<LogResult> {
        synthesise(&self.0, options, &mut |_| {})
    }
}
