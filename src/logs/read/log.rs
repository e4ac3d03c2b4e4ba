//! The options and the result of reading a log, and the limits on its size.

use crate::error::{Error, Result, Warning};
use crate::samples::{Columns, Episode, MAX_BYTES};

pub(super) const MAX_COLUMNS: usize = 2000;
/// The most time columns in one table or struct. Each costs a pass over all of the table.
pub(super) const MAX_CLOCKS: usize = 64;
/// The most numbers in a log. The limit on bytes does not bound memory, since the cell `1,` becomes 8 bytes.
pub(super) const MAX_VALUES: usize = 50_000_000;

/// The user's options for reading a log.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reading {
    pub columns: Columns,
    /// The rows are this many seconds apart, and no time is read.
    pub step: Option<f64>,
    /// How many units of the time column make a second, for a column that states no unit.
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
    /// For each state that is `rate(NAME)`, the name of that column. The state's channel holds the column as
    /// it was logged, not yet differentiated.
    pub rate_of: Vec<Option<String>>,
    /// Each state's column in the first table, counted from 0.
    pub state_columns: Vec<usize>,
    pub input_names: Vec<String>,
    /// The number of disturbance channels, which follow the states and the inputs.
    pub disturbances: usize,
    /// The number of probe channels, which come last: one for each input, or none.
    pub probes: usize,
    pub episodes: Vec<Episode>,
    /// When each episode starts, in seconds from the first row. Where time starts again, as in a new
    /// file, an episode follows the last by one step.
    pub starts: Vec<f64>,
    /// The number of rows that were read as samples.
    pub rows: usize,
    pub warnings: Vec<Warning>,
    /// Numbers that look like a state, an input or the time were left out. The warning `unused_columns` names
    /// them.
    pub lacks_signal: bool,
}

impl Log {
    /// The samples as one CSV file, with times in seconds and the names `episode,t,x1..,u1..`.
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
