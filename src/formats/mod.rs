//! CSV to samples, and back.
//!
//! A file passes through `decode` (bytes to text), `layout` (separator, header, first sample),
//! `roles` (what each column is), `rows` (cells to numbers) and `episodes` (time to episodes).
//! Where a file has two readings it is refused, with the line and the cause.

mod cell;
mod decode;
mod episodes;
mod layout;
mod names;
#[cfg_attr(not(target_arch = "wasm32"), allow(dead_code))]
mod preview;
mod records;
mod roles;
mod rows;
#[cfg(test)]
mod tests;
mod time;

#[cfg_attr(not(target_arch = "wasm32"), allow(unused_imports))]
pub(crate) use preview::preview;

use crate::error::{Error, Result, Warning, quoted};
use crate::samples::{Columns, Episode, MAX_BYTES, Writer};
use layout::Layout;
use roles::Roles;

/// The samples of one or more files.
#[derive(Debug, Default)]
pub(crate) struct Log {
    /// The roles that were used. Passing them back reads the same samples.
    pub columns: Columns,
    pub state_names: Vec<String>,
    /// For each state that is `rate(NAME)`, that column's name. Its channel holds the column as logged.
    pub rate_of: Vec<Option<String>>,
    pub input_names: Vec<String>,
    pub disturbances: usize,
    pub episodes: Vec<Episode>,
    /// When each episode starts, in seconds from the first row. Where time starts again, as in a new
    /// file, an episode follows the last by one step.
    pub starts: Vec<f64>,
    pub rows: usize,
    pub warnings: Vec<Warning>,
}

impl Log {
    /// The samples as they were read: one file, in seconds, with the usual names.
    #[cfg_attr(not(target_arch = "wasm32"), allow(dead_code))]
    pub fn to_csv(&self) -> String {
        let mut writer = Writer::new(self.state_names.len(), self.input_names.len(), self.disturbances);
        for state in (0..self.rate_of.len()).filter(|&i| self.rate_of[i].is_some()) {
            writer.mark_integral(state);
        }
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

/// Reads each file as one episode or more. `progress` gets the share of the bytes that is done.
pub(crate) fn read(files: &[&[u8]], columns: &Columns, progress: &mut dyn FnMut(f64)) -> Result<Log> {
    let total = files.iter().fold(0usize, |sum, file| sum.saturating_add(file.len()));
    check_size(total)?;
    if files.is_empty() {
        return Err(Error::data("No file was given. Pass at least one log."));
    }
    let mut reader = Reader::default();
    let mut done = 0;
    for (i, file) in files.iter().enumerate() {
        let locate = |message: &mut String| {
            if files.len() > 1 {
                *message = format!("File {}: {message}", i + 1);
            }
        };
        let mut report = |share| progress((done as f64 + share * file.len() as f64) / total as f64);
        let warnings = reader.add(file, columns, &mut report).map_err(|mut error| {
            locate(&mut error.message);
            error
        })?;
        for mut warning in warnings {
            if reader.log.warnings.iter().all(|seen| seen.code != warning.code) {
                locate(&mut warning.message);
                reader.log.warnings.push(warning);
            }
        }
        done += file.len();
    }
    progress(1.0);
    Ok(reader.log)
}

#[derive(Default)]
struct Reader {
    log: Log,
    /// The unit of each channel, from the first file that states one.
    units: Vec<Option<String>>,
}

impl Reader {
    fn add(&mut self, file: &[u8], given: &Columns, progress: &mut dyn FnMut(f64)) -> Result<Vec<Warning>> {
        let text = decode::decode(file)?;
        let layout = Layout::of(&text)?;
        let log = &mut self.log;
        let roles = if log.episodes.is_empty() {
            let roles = Roles::resolve(&layout, given)?;
            log.columns = roles.to_columns(&layout);
            (log.state_names, log.rate_of) = roles.state_names(&layout);
            log.input_names = roles.input_names(&layout);
            log.disturbances = roles.disturbances.len();
            roles
        } else {
            Roles::resolve_like(&layout, &log.columns)?
        };
        self.check_units(&layout, &roles)?;
        rows::read(&layout, &roles, &mut self.log, progress)
    }

    fn check_units(&mut self, layout: &Layout, roles: &Roles) -> Result<()> {
        self.units.resize(roles.channels().count(), None);
        for (earlier, column) in self.units.iter_mut().zip(roles.channels()) {
            let Some(unit) = layout.unit(column) else {
                continue;
            };
            let earlier = earlier.get_or_insert_with(|| unit.to_owned());
            if earlier != unit {
                let cause = format!(
                    "{} is in {}, but in {} in an earlier file. Use one unit in all files.",
                    layout.label(column),
                    quoted(unit),
                    quoted(earlier)
                );
                return Err(fault(layout.line, &cause));
            }
        }
        Ok(())
    }
}

fn fault(line: usize, cause: &str) -> Error {
    Error::data(format!("Line {line}: {cause}")).at_line(line)
}
