//! Files to samples, and samples to CSV.
//!
//! `source` tells a file's kind, and `text` or `binary` makes a `table` of it. `roles` says what each
//! column is, and `episodes` sorts the rows by their time. `topics` joins files of different signals.
//! Where a file has two readings it is refused, with the line and the cause.

mod binary;
mod episodes;
#[cfg_attr(not(target_arch = "wasm32"), allow(dead_code))]
mod preview;
mod roles;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod time;
mod topics;

#[cfg_attr(not(target_arch = "wasm32"), allow(unused_imports))]
pub(crate) use preview::preview;
pub(crate) use roles::names::split_unit;
pub(crate) use time::per_second;

use crate::error::{Error, Result, Warning, quoted};
use crate::samples::{Columns, Episode, MAX_BYTES, Writer};
use binary::Budget;
use roles::Roles;
use table::{Header, Table};

/// Short cells make many numbers of few bytes, so the size of the files does not bound memory.
const MAX_VALUES: usize = 50_000_000;

/// What the user says about a log.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reading {
    pub columns: Columns,
    /// The rows are this many seconds apart, and no time is read.
    pub step: Option<f64>,
    /// How many of the time column's unit make a second, where it states none.
    pub per_second: Option<f64>,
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
}

impl Log {
    /// The samples as they were read: one file, in seconds, with the usual names.
    #[cfg_attr(not(target_arch = "wasm32"), allow(dead_code))]
    pub fn to_csv(&self) -> String {
        let mut writer = Writer::new(self.state_names.len(), self.input_names.len(), self.disturbances);
        writer.add_probes(self.probes);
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

fn total_size(files: &[&[u8]]) -> Result<usize> {
    if files.is_empty() {
        return Err(Error::data("No file was given. Pass at least one log."));
    }
    let total = files.iter().fold(0usize, |sum, file| sum.saturating_add(file.len()));
    check_size(total).map(|()| total)
}

/// Reads each file as one episode or more, or all as one if they are topics. `progress` gets the share of the bytes that is done.
pub(crate) fn read(files: &[&[u8]], given: &Reading, progress: &mut dyn FnMut(f64)) -> Result<Log> {
    let total = total_size(files)?;
    let mut reader = Reader {
        log: Log::default(),
        reading: given.clone(),
        units: Vec::new(),
        budget: Budget::beyond(total),
    };
    if let Some((table, warnings)) = topics::join(files, given, &mut reader.budget)? {
        let own = reader.add_table(&table, progress)?;
        reader.warn(warnings.into_iter().chain(own));
    } else {
        let mut done = 0;
        for (i, file) in files.iter().enumerate() {
            let mut report = |share| progress((done as f64 + share * file.len() as f64) / total as f64);
            let warnings = located(reader.add_file(file, &mut report), "File", i, files.len())?;
            reader.warn(warnings);
            done += file.len();
        }
    }
    progress(1.0);
    Ok(Log { columns: reader.reading.columns, ..reader.log })
}

/// Says which of `count` parts each message is about, if there are several.
fn located(
    mut outcome: Result<Vec<Warning>>,
    part: &str,
    index: usize,
    count: usize,
) -> Result<Vec<Warning>> {
    let locate = |message: &mut String| *message = format!("{part} {}: {message}", index + 1);
    match &mut outcome {
        _ if count == 1 => {}
        Ok(warnings) => warnings.iter_mut().for_each(|warning| locate(&mut warning.message)),
        Err(error) => locate(&mut error.message),
    }
    outcome
}

struct Reader {
    log: Log,
    /// As given, and after the first table with the roles that it had.
    reading: Reading,
    /// The unit of each channel, from the first file that states one.
    units: Vec<Option<String>>,
    budget: Budget,
}

impl Reader {
    /// Keeps the first of each kind.
    fn warn(&mut self, warnings: impl IntoIterator<Item = Warning>) {
        for warning in warnings {
            if self.log.warnings.iter().all(|seen| seen.code != warning.code) {
                self.log.warnings.push(warning);
            }
        }
    }

    fn add_file(&mut self, file: &[u8], progress: &mut dyn FnMut(f64)) -> Result<Vec<Warning>> {
        let (sources, warning) = source::open(file, &mut self.budget)?;
        let mut warnings = Vec::from_iter(warning);
        for (i, source) in sources.iter().enumerate() {
            let mut report = |share| progress((i as f64 + share) / sources.len() as f64);
            let added =
                source.with_table(&self.reading.columns.clone(), |table| self.add_table(table, &mut report));
            warnings.extend(located(added, "Table", i, sources.len())?);
        }
        Ok(warnings)
    }

    fn add_table(&mut self, table: &dyn Table, progress: &mut dyn FnMut(f64)) -> Result<Vec<Warning>> {
        let (header, log) = (table.header(), &mut self.log);
        let roles = if log.episodes.is_empty() {
            let roles = Roles::resolve(table, &self.reading)?;
            self.reading.columns = roles.to_columns(header);
            (log.state_names, log.rate_of) = roles.state_names(header);
            log.input_names = roles.input_names(header);
            log.state_columns.clone_from(&roles.states);
            (log.disturbances, log.probes) = (roles.disturbances(), roles.probes());
            roles
        } else {
            Roles::resolve_like(table, &self.reading)?
        };
        self.check_units(header, &roles)?;
        Ok(table::read(table, &roles, self.reading.per_second, &mut self.log, progress)?.0)
    }

    fn check_units(&mut self, header: &Header, roles: &Roles) -> Result<()> {
        self.units.resize(roles.channels().count(), None);
        for (earlier, column) in self.units.iter_mut().zip(roles.channels()) {
            let Some(unit) = header.unit(column) else {
                continue;
            };
            let earlier = earlier.get_or_insert_with(|| unit.to_owned());
            if earlier != unit {
                let cause = format!(
                    "{} is in {}, but in {} in an earlier file. Use one unit in all files.",
                    header.label(column),
                    quoted(unit),
                    quoted(earlier)
                );
                return Err(header.fault(&cause));
            }
        }
        Ok(())
    }
}

fn fault(line: usize, cause: &str) -> Error {
    Error::data(format!("Line {line}: {cause}")).at_line(line)
}
