//! What reading takes and gives, and its limits.

use crate::error::{Error, Result, Warning};
use crate::samples::{Columns, Episode, MAX_BYTES};

pub(super) const MAX_COLUMNS: usize = 2000;
/// In one table or struct. Each costs a pass over all of it.
pub(super) const MAX_CLOCKS: usize = 64;
/// Short cells make many numbers of few bytes, so the size of the files does not bound memory.
pub(super) const MAX_VALUES: usize = 50_000_000;

/// What the user says about a log.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reading {
    pub columns: Columns,
    /// The rows are this many seconds apart, and no time is read.
    pub step: Option<f64>,
    /// How many of the time column's unit make a second, where it states none.
    pub per_second: Option<f64>,
    /// The one sheet of a workbook to read.
    pub sheet: Option<String>,
}

/// The samples of one or more files.
#[derive(Clone, Debug, Default)]
pub(crate) struct Log {
    /// The roles that were used. Passing them back reads the same samples.
    pub columns: Columns,
    pub state_names: Vec<String>,
    /// For each state that is `rate(NAME)`, that column's name. Its channel holds the column as logged.
    pub rate_of: Vec<Option<String>>,
    /// Each state's column in the first table, counted from 0.
    pub state_columns: Vec<usize>,
    pub input_names: Vec<String>,
    pub disturbances: usize,
    /// The last channels, which hold the probe that was added to each input: as many as the inputs, or none.
    pub probes: usize,
    pub episodes: Vec<Episode>,
    /// When each episode starts, in seconds from the first row. Where time starts again, as in a new
    /// file, an episode follows the last by one step.
    pub starts: Vec<f64>,
    pub rows: usize,
    pub warnings: Vec<Warning>,
    /// Numbers that look like a state, an input or the time were left out. `unused_columns` names them.
    pub lacks_signal: bool,
}

impl Log {
    /// The samples as they were read: one file, in seconds, with the usual names.
    #[cfg(any(target_arch = "wasm32", test, fuzzing))]
    pub fn to_csv(&self) -> String {
        let counts = [self.state_names.len(), self.input_names.len(), self.disturbances, self.probes];
        let mut writer = crate::samples::Writer::new(counts, &|state| self.rate_of[state].is_some());
        for (episode, label) in self.episodes.iter().zip(1..) {
            for (i, &t) in episode.times.iter().enumerate() {
                writer.row(label, t, episode.channels.iter().map(|channel| channel[i]));
            }
        }
        writer.finish()
    }
}

/// Refuses a log by its size alone, so that a caller can do so before it copies one.
pub(crate) fn check_size(bytes: usize) -> Result<()> {
    if bytes <= MAX_BYTES {
        return Ok(());
    }
    let message = format!(
        "The log holds {} MB and the limit is {} MB. Keep fewer rows, columns or digits.",
        bytes.div_ceil(1_000_000),
        MAX_BYTES / 1_000_000
    );
    Err(Error::too_large("log", message))
}
