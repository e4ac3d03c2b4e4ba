//! What every kind of file becomes: named columns, and rows that can be read into episodes.

use super::episodes::Episodes;
use super::roles::Roles;
use super::roles::names::{mentions_time_unit, split_unit, time_unit};
use super::time::Origin;
use super::{Log, fault};
use crate::error::{Error, Result, Warning, WarningCode, quoted};

pub(super) const MAX_COLUMNS: usize = 2000;
/// An excerpt has this many runs of rows, spread over the file, since a log may start at rest.
pub(super) const EXCERPT_RUNS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A number or a timestamp.
    Value,
    Missing,
    Text,
}

pub(super) trait Table {
    fn header(&self) -> &Header;

    /// A column's first cell, as written.
    fn first(&self, column: usize) -> String;

    /// Each column over [`EXCERPT_RUNS`] runs of rows. NaN stands for a faulty cell, and between runs.
    fn excerpt(&self) -> Vec<Vec<f64>>;

    /// Passes every sample to `episodes`. `progress` gets the share that is done.
    fn play(&self, roles: &Roles, episodes: &mut Episodes, progress: &mut dyn FnMut(f64))
    -> Result<Findings>;
}

/// What only reading every row shows.
#[derive(Default)]
pub(super) struct Findings {
    pub warnings: Vec<Warning>,
    /// Columns without a role whose first number comes after the opening rows.
    pub late: Vec<usize>,
    /// Why the last rows were left out, which is the cause to give if too few remain.
    pub cut: Option<Error>,
}

#[derive(Default)]
pub(super) struct Header {
    /// One for each column; empty where the column has none.
    pub names: Vec<String>,
    /// What each column mostly holds in the opening rows.
    pub kinds: Vec<Kind>,
    /// Rows of units or types beside the names.
    pub beside: Vec<Vec<String>>,
    pub is_named: bool,
    /// The line of the names, or else of the first sample. Arrays have no lines.
    pub line: Option<usize>,
    /// A last resort for the time, such as the column of times at which a serial monitor received each line.
    pub host_time: Option<usize>,
    /// The times have been put in seconds, whatever their column's name says.
    pub is_in_seconds: bool,
}

impl Header {
    /// The unit in a column's name, or else in the row beside it.
    pub fn unit(&self, column: usize) -> Option<&str> {
        let cell = self.cells_beside(column).next().unwrap_or("").trim_matches(['(', ')', '[', ']']);
        split_unit(&self.names[column]).1.or(cell.contains(char::is_alphabetic).then_some(cell))
    }

    fn cells_beside(&self, column: usize) -> impl Iterator<Item = &str> {
        self.beside.iter().map(move |row| row.get(column).map_or("", String::as_str))
    }

    /// A column, as a message names it.
    pub fn label(&self, column: usize) -> String {
        match self.names[column].as_str() {
            "" => format!("column {}", column + 1),
            name => format!("column {}", quoted(name)),
        }
    }

    /// A fault of the whole file.
    pub fn fault(&self, cause: &str) -> Error {
        self.line
            .map_or_else(|| Error::data(format!("In the file's arrays, {cause}")), |line| fault(line, cause))
    }

    /// What a message calls the place of a sample.
    pub fn place(&self) -> &'static str {
        if self.line.is_some() { "Line" } else { "Sample" }
    }

    /// How many of the time column's unit make a second, if the file or else `given` states that.
    fn time_unit(&self, column: usize, given: Option<f64>) -> Result<Option<f64>> {
        if self.is_in_seconds {
            return Ok(Some(1.0));
        }
        let (stem, bracketed) = split_unit(&self.names[column]);
        let mut units =
            [stem].into_iter().chain(bracketed).chain(self.cells_beside(column)).filter_map(time_unit);
        let (unit, label) = (units.next(), self.label(column));
        if units.any(|other| Some(other) != unit) {
            return Err(self.fault(&format!("{label} is given two different units. Keep one.")));
        }
        if unit.zip(given).is_some_and(|(stated, given)| stated != given) {
            let message = format!("time_unit is not the unit that {label} states. Leave time_unit out.");
            return Err(Error::config("time_unit", message));
        }
        match self.unknown_unit(column).filter(|_| unit.or(given).is_none()) {
            Some(unknown) => Err(self.fault(&format!(
                "{} is not a known unit of time. Convert {label} to s, ms, us, ns, min or h, and say so \
                 in its name; or give `time_unit` or `step`.",
                quoted(unknown),
            ))),
            None => Ok(unit.or(given)),
        }
    }

    fn unknown_unit(&self, column: usize) -> Option<&str> {
        // A row under the names may give types instead.
        let is_type = |unit: &&str| ["float", "double", "int", "real"].iter().any(|t| unit.contains(t));
        let name = self.names[column].as_str();
        self.unit(column).filter(|unit| !is_type(unit)).or(mentions_time_unit(name).then_some(name))
    }
}

/// Adds a table's episodes to `log`, and returns its warnings and its first time. `unit` is the `time_unit` option.
pub(super) fn read(
    table: &dyn Table,
    roles: &Roles,
    unit: Option<f64>,
    log: &mut Log,
    progress: &mut dyn FnMut(f64),
) -> Result<(Vec<Warning>, Option<Origin>)> {
    let header = table.header();
    let unit = roles.time().map_or(Ok(None), |column| header.time_unit(column, unit));
    let mut episodes = Episodes::new(log, header, roles, unit);
    let Findings { mut warnings, late, cut } = table.play(roles, &mut episodes, progress)?;
    if let Some(column) = episodes.empty_column() {
        let label = header.label(column);
        let cause = format!("{label} has no values. Export it again, or choose another in `columns`.");
        return Err(cut.unwrap_or_else(|| header.fault(&cause)));
    }
    let origin = episodes.origin();
    warnings.extend(episodes.finish()?);
    let unused: Vec<_> =
        roles.unused(header).filter(|&i| header.kinds[i] == Kind::Value).chain(late).collect();
    if !unused.is_empty() {
        let labels: Vec<String> = unused.iter().take(10).map(|&i| header.label(i)).collect();
        let message = format!(
            "Numbers without a role were left out: {}{}. If any is a state or an input, give \
             it that role in `columns`: the gain is wrong without it.",
            labels.join(", "),
            if unused.len() > 10 { " and more" } else { "" }
        );
        warnings.push(Warning::new(WarningCode::UnusedColumns, message));
    }
    Ok((warnings, origin))
}

/// The rows in each run of an excerpt, which keep the whole to about 100,000 numbers.
pub(super) fn excerpt_rows(columns: usize) -> usize {
    (100_000 / (EXCERPT_RUNS * columns.max(1))).min(250)
}
