//! What a table says of its columns.

use super::cell::CellKind;
use super::location::line_error;
use super::names::{ColumnRole, mentions_time_unit, role_of_name, split_unit, time_unit};
use crate::error::{Error, Result, quoted};

#[derive(Default)]
pub(super) struct Header {
    /// One for each column; empty where the column has none.
    pub names: Vec<String>,
    /// What each column mostly holds in the opening rows.
    pub kinds: Vec<CellKind>,
    /// Rows of units or types beside the names.
    pub extra_rows: Vec<Vec<String>>,
    pub is_named: bool,
    /// The line of the names, or else of the first sample. Arrays have no lines.
    pub line: Option<usize>,
    /// A last resort for the time, such as the column of times at which a serial monitor received each line.
    pub host_time: Option<usize>,
    /// The columns that are in seconds, whatever their names say.
    pub in_seconds: Vec<usize>,
    /// The role that the file's format gives each column. Empty for text.
    pub declared_roles: Vec<Option<ColumnRole>>,
    /// The columns were on different clocks, so a blank is no missing value.
    pub is_joined: bool,
}

impl Header {
    pub fn declared_role(&self, column: usize) -> Option<ColumnRole> {
        *self.declared_roles.get(column)?
    }

    /// The role that the format or else the name gives a column, and the number in that name.
    pub fn role(&self, column: usize) -> Option<(ColumnRole, Option<usize>)> {
        self.declared_role(column).map(|role| (role, None)).or_else(|| role_of_name(&self.names[column]))
    }

    pub fn row_error(&self, line: usize, cause: &str) -> Error {
        Error { line: self.line.and(Some(line)), ..Error::data(format!("{} {line}: {cause}", self.place())) }
    }

    /// The unit in a column's name, or else in the row beside it.
    pub fn unit(&self, column: usize) -> Option<&str> {
        let cell = self.extra_cells(column).next().unwrap_or("").trim_matches(['(', ')', '[', ']']);
        split_unit(&self.names[column]).1.or(cell.contains(char::is_alphabetic).then_some(cell))
    }

    fn extra_cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.extra_rows.iter().map(move |row| row.get(column).map_or("", String::as_str))
    }

    /// A column, as a message names it.
    pub fn label(&self, column: usize) -> String {
        match self.names[column].as_str() {
            "" => format!("column {}", column + 1),
            name => format!("column {}", quoted(name)),
        }
    }

    /// A fault of the whole file.
    pub fn error(&self, cause: &str) -> Error {
        self.line.map_or_else(
            || Error::data(format!("In the file's arrays, {cause}")),
            |line| line_error(line, cause),
        )
    }

    /// What a message calls the place of a sample.
    pub fn place(&self) -> &'static str {
        if self.line.is_some() { "Line" } else { "Sample" }
    }

    /// How many of the time column's unit make a second, if the file or else `given` states that.
    pub fn time_unit(&self, column: usize, given: Option<f64>) -> Result<Option<f64>> {
        if self.in_seconds.contains(&column) {
            return Ok(Some(1.0));
        }
        let (stem, bracketed) = split_unit(&self.names[column]);
        let mut units =
            [stem].into_iter().chain(bracketed).chain(self.extra_cells(column)).filter_map(time_unit);
        let (unit, label) = (units.next(), self.label(column));
        if units.any(|other| Some(other) != unit) {
            return Err(self.error(&format!("{label} is given two different units. Keep one.")));
        }
        if unit.zip(given).is_some_and(|(stated, given)| stated != given) {
            let message = format!("time_unit is not the unit that {label} states. Leave time_unit out.");
            return Err(Error::config("time_unit", message));
        }
        match self.unknown_unit(column).filter(|_| unit.or(given).is_none()) {
            Some(unknown) => Err(self.error(&format!(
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
