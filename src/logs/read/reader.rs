//! Reads the tables of all of a log's files into one [`Log`].

use super::budget::Budget;
use super::header::Header;
use super::join;
use super::location::{in_file, in_table};
use super::log::{Log, Reading, check_size};
use super::opened_file::{self, OpenedFile};
use super::roles::Roles;
use super::table::{self, Table};
use super::unused::{self, Unused, note_unused};
use crate::error::{Error, Result, Warning, quoted};

/// The files' size in bytes. It is an error if there are none, or if they are past the limit.
pub(super) fn total_size(files: &[&[u8]]) -> Result<usize> {
    if files.is_empty() {
        return Err(Error::data("No file was given. Pass at least one log."));
    }
    let total = files.iter().fold(0usize, |sum, file| sum.saturating_add(file.len()));
    check_size(total).map(|()| total)
}

/// Parses each file into its tables. If the files are topics (see [`join`]), the result is a single joined
/// one.
pub(super) fn open<'a>(files: &[&'a [u8]], given: &Reading) -> Result<Vec<OpenedFile<'a>>> {
    let (mut budget, mut opened_files) = (Budget::after_files(total_size(files)?), Vec::new());
    for (i, file) in files.iter().enumerate() {
        let opened = opened_file::open(file, given, &mut budget).map(|mut opened_file| {
            let warnings = std::mem::take(&mut opened_file.warnings);
            opened_files.push(opened_file);
            warnings
        });
        opened_files[i].warnings = in_file(opened, i, files.len())?;
    }
    if given.sheet.is_some() && !opened_files.iter().any(|opened_file| opened_file.is_workbook) {
        return Err(Error::config(
            "sheet",
            "sheet is given, but the log is not a workbook. Leave sheet out.",
        ));
    }
    let tables: Vec<_> = opened_files.iter().map(|opened_file| &opened_file.tables[..]).collect();
    let Some(topics) = join::topics(&tables, given, &mut budget)? else {
        return Ok(opened_files);
    };
    let mut joined = OpenedFile::default();
    joined.add(topics);
    for opened_file in opened_files {
        joined.unused.extend(opened_file.unused);
        joined.warnings.extend(opened_file.warnings);
    }
    Ok(vec![joined])
}

/// Reads each file as one or more episodes, or all the files as one episode if they are topics. `progress`
/// gets the share of the bytes that has been read.
pub(crate) fn read(files: &[&[u8]], given: &Reading, progress: &mut dyn FnMut(f64)) -> Result<Log> {
    let (opened_files, total) = (open(files, given)?, total_size(files)?);
    let mut builder =
        LogBuilder { log: Log::default(), reading: given.clone(), units: Vec::new(), unused: Vec::new() };
    let (count, mut done) = (opened_files.len(), 0);
    for (i, mut opened_file) in opened_files.into_iter().enumerate() {
        let size = if count == 1 { total } else { files[i].len() };
        let mut report = |share| progress((done as f64 + share * size as f64) / total as f64);
        let added = builder
            .add_tables(opened_file.tables, &mut report)
            .map_err(|error| note_unused(error, &opened_file.unused));
        builder.warn(opened_file.warnings.into_iter().chain(in_file(added, i, count)?));
        builder.unused.append(&mut opened_file.unused);
        done += size;
    }
    unused::report(&builder.unused, given, &mut builder.log);
    progress(1.0);
    Ok(Log { columns: builder.reading.columns, ..builder.log })
}

/// Collects the episodes and the warnings of one table after another.
struct LogBuilder {
    log: Log,
    /// The user's options. After the first table, `columns` holds the roles found in it, which later tables
    /// must match.
    reading: Reading,
    /// The unit of each channel, from the first file that states one.
    units: Vec<Option<String>>,
    unused: Vec<Unused>,
}

impl LogBuilder {
    /// Adds warnings to the log, keeping only the first with each code.
    fn warn(&mut self, warnings: impl IntoIterator<Item = Warning>) {
        for warning in warnings {
            if self.log.warnings.iter().all(|seen| seen.code != warning.code) {
                self.log.warnings.push(warning);
            }
        }
    }

    fn add_tables(
        &mut self,
        tables: Vec<Box<dyn Table + '_>>,
        progress: &mut dyn FnMut(f64),
    ) -> Result<Vec<Warning>> {
        let (count, mut warnings) = (tables.len(), Vec::new());
        for (i, table) in tables.into_iter().enumerate() {
            let mut report = |share| progress((i as f64 + share) / count as f64);
            warnings.extend(in_table(self.add_table(&*table, &mut report), i, count)?);
        }
        Ok(warnings)
    }

    fn add_table(&mut self, table: &dyn Table, progress: &mut dyn FnMut(f64)) -> Result<Vec<Warning>> {
        let (header, excerpt, log) = (table.header(), &|| table.excerpt(), &mut self.log);
        let roles = if log.episodes.is_empty() {
            let roles = Roles::resolve(header, excerpt, &self.reading)?;
            self.reading.columns = roles.to_columns(header);
            (log.state_names, log.rate_of) = roles.state_names(header);
            log.input_names = roles.input_names(header);
            log.state_columns.clone_from(&roles.states);
            (log.disturbances, log.probes) = (roles.disturbances(), roles.probes());
            roles
        } else {
            Roles::resolve_like(header, excerpt, &self.reading)?
        };
        self.check_units(header, &roles)?;
        let (findings, _) = table::read(table, &roles, self.reading.per_second, &mut self.log, progress)?;
        self.unused.extend(unused::columns(header, excerpt, &roles, findings.late_columns));
        Ok(findings.warnings)
    }

    /// Refuses a table that states another unit for a signal than an earlier table did.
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
                return Err(header.error(&cause));
            }
        }
        Ok(())
    }
}
