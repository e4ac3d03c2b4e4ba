//! The header of a table: the names, kinds and units of its columns, and errors that point into the table.

use super::cell::CellKind;
use super::location::line_error;
use super::names::{ColumnRole, mentions_time_unit, role_of_name, split_unit, time_unit};
use crate::error::{Error, Result, quoted};

/// What is known of a table's columns before its rows are read.
#[derive(Default)]
pub(super) struct Header {
    /// The name of each column, or "" if it has none.
    pub names: Vec<String>,
    /// What each column mostly holds in the opening rows.
    pub kinds: Vec<CellKind>,
    /// The heading rows other than the names, such as `s,m,m/s,V` or `double,double,int`.
    pub extra_rows: Vec<Vec<String>>,
    /// Whether the file gives names at all.
    pub is_named: bool,
    /// The line of the names, or else of the first sample. `None` for a table made of arrays, which has no
    /// lines.
    pub line: Option<usize>,
    /// The column to use as the time if no other is named so: the times in the lines' prefixes, at which a
    /// serial monitor or a logger received them.
    pub host_time: Option<usize>,
    /// The columns that have already been converted to seconds, so that a unit in their names does not apply.
    pub in_seconds: Vec<usize>,
    /// The role that the file's format gives each column, as `iddata` does its inputs. Empty for text.
    pub declared_roles: Vec<Option<ColumnRole>>,
    /// The table was merged from several clocks. A blank then means that the signal has no sample at that
    /// time, and not that a sample is missing.
    pub is_joined: bool,
}

impl Header {
    /// The role that the file's format gives a column, whatever its name.
    pub fn declared_role(&self, column: usize) -> Option<ColumnRole> {
        *self.declared_roles.get(column)?
    }

    /// A column's declared role, or else the role and the index that its name gives: `x2` is state 2.
    pub fn role(&self, column: usize) -> Option<(ColumnRole, Option<usize>)> {
        self.declared_role(column).map(|role| (role, None)).or_else(|| role_of_name(&self.names[column]))
    }

    /// An error in one row. `line` is the sample's number if the table has no lines.
    pub fn row_error(&self, line: usize, cause: &str) -> Error {
        Error { line: self.line.and(Some(line)), ..Error::data(format!("{} {line}: {cause}", self.place())) }
    }

    /// The unit in a column's name, as in `x1 (m)`, or else in the row of units.
    pub fn unit(&self, column: usize) -> Option<&str> {
        let cell = self.extra_cells(column).next().unwrap_or("").trim_matches(['(', ')', '[', ']']);
        split_unit(&self.names[column]).1.or(cell.contains(char::is_alphabetic).then_some(cell))
    }

    fn extra_cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.extra_rows.iter().map(move |row| row.get(column).map_or("", String::as_str))
    }

    /// How messages refer to a column: `column "x1"`, or `column 2` if it has no name.
    pub fn label(&self, column: usize) -> String {
        match self.names[column].as_str() {
            "" => format!("column {}", column + 1),
            name => format!("column {}", quoted(name)),
        }
    }

    /// An error of the whole table, which points at its header.
    pub fn error(&self, cause: &str) -> Error {
        self.line.map_or_else(
            || Error::data(format!("In the file's arrays, {cause}")),
            |line| line_error(line, cause),
        )
    }

    /// The word for a row in messages.
    pub fn place(&self) -> &'static str {
        if self.line.is_some() { "Line" } else { "Sample" }
    }

    /// How many units of the time column make a second, if the header or the option `given` states the unit.
    /// It is an error if they disagree, or if the only unit stated is unknown.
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

    /// The text that seems to state a column's unit, for the error when that is no known unit of time.
    fn unknown_unit(&self, column: usize) -> Option<&str> {
        // The row under the names may give types, such as `double`, instead of units.
        let is_type = |unit: &&str| ["float", "double", "int", "real"].iter().any(|t| unit.contains(t));
        let name = self.names[column].as_str();
        self.unit(column).filter(|unit| !is_type(unit)).or(mentions_time_unit(name).then_some(name))
    }
}
