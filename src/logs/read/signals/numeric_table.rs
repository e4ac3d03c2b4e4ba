//! A table whose cells are already numbers: one made of arrays, or merged from several clocks.

use crate::error::{Error, Result};
use crate::logs::read::budget::Budget;
use crate::logs::read::cell::CellKind;
use crate::logs::read::episodes::EpisodeBuilder;
use crate::logs::read::header::Header;
use crate::logs::read::log::MAX_COLUMNS;
use crate::logs::read::names::{ColumnRole, is_time};
use crate::logs::read::roles::{Roles, TimeSource};
use crate::logs::read::table::{EXCERPT_BLOCKS, RowFindings, Table, excerpt_rows};
use crate::logs::read::time::Instant;

/// One signal or one clock, with its name.
pub(in crate::logs::read) struct NumericColumn {
    pub name: String,
    pub values: Vec<f64>,
    /// The role that the file's format declares, which overrules the name.
    pub role: Option<ColumnRole>,
    /// The values have been converted to seconds, so a unit in the name does not apply.
    pub is_in_seconds: bool,
}

impl NumericColumn {
    pub(super) fn is_time(&self) -> bool {
        self.role.map_or_else(|| is_time(&self.name), |role| role == ColumnRole::Time)
    }

    pub(super) fn with_values(&self, values: Vec<f64>) -> Self {
        Self { name: self.name.clone(), values, role: self.role, is_in_seconds: self.is_in_seconds }
    }
}

pub(super) fn too_wide() -> Error {
    Error::too_large("log", format!("The log has more than {MAX_COLUMNS} columns. Save only the signals."))
}

pub(in crate::logs::read) struct NumericTable {
    header: Header,
    /// At least one, and all of one length.
    columns: Vec<Vec<f64>>,
}

impl NumericTable {
    pub(super) fn new(columns: Vec<NumericColumn>, is_joined: bool) -> Self {
        let header = Header {
            names: columns.iter().map(|column| column.name.clone()).collect(),
            kinds: vec![CellKind::Value; columns.len()],
            is_named: columns.iter().any(|column| !column.name.is_empty()),
            in_seconds: (0..columns.len()).filter(|&i| columns[i].is_in_seconds).collect(),
            declared_roles: columns.iter().map(|column| column.role).collect(),
            is_joined,
            ..Header::default()
        };
        Self { header, columns: columns.into_iter().map(|column| column.values).collect() }
    }

    /// Rearranges a merged table into the columns of the text that it came from, so that positions in
    /// `columns` still apply. Column i is named `names[i]`, and holds column `sources[i]` of this table.
    ///
    /// The time, source 0, may appear several times, and only the first counts as holding values. A column
    /// without a source is filled with zeros, and counts as text.
    pub fn arranged(
        mut self,
        names: &[String],
        sources: &[Option<usize>],
        budget: &mut Budget,
    ) -> Result<Self> {
        let rows = self.columns[0].len();
        let mut columns = Vec::new();
        for (name, &source) in names.iter().zip(sources) {
            let (is_time, is_signal) = (source == Some(0), source > Some(0));
            budget.reserve_values(if is_signal { 0 } else { rows } + Budget::NODE_COST)?;
            let values = match source {
                None => vec![0.0; rows],
                Some(0) => self.columns[0].clone(),
                Some(source) => std::mem::take(&mut self.columns[source]),
            };
            columns.push(NumericColumn {
                name: name.clone(),
                values,
                role: is_time.then_some(ColumnRole::Time),
                is_in_seconds: is_time,
            });
        }
        let mut table = Self::new(columns, self.header.is_joined);
        let first_time = sources.iter().position(|&source| source == Some(0));
        for (column, kind) in table.header.kinds.iter_mut().enumerate() {
            match sources[column] {
                None => *kind = CellKind::Text,
                Some(0) if Some(column) != first_time => *kind = CellKind::Missing,
                Some(_) => {}
            }
        }
        Ok(table)
    }

    fn value(&self, row: usize, column: usize) -> Result<f64> {
        let value = self.columns[column][row];
        if value.is_infinite() {
            let cause =
                format!("{} is not finite. Mark it as missing to skip it.", self.header.label(column));
            return Err(self.header.row_error(row + 1, &cause));
        }
        Ok(value)
    }
}

impl Table for NumericTable {
    fn header(&self) -> &Header {
        &self.header
    }

    #[cfg(any(target_arch = "wasm32", test, fuzzing))]
    fn first_cell(&self, column: usize) -> String {
        format!("{:?}", self.columns[column][0])
    }

    fn excerpt(&self) -> Vec<Vec<f64>> {
        let rows = excerpt_rows(self.columns.len());
        let excerpt = |values: &Vec<f64>| {
            let runs = values.chunks(values.len().div_ceil(EXCERPT_BLOCKS).max(rows));
            let sound = |&value: &f64| if value.is_finite() { value } else { f64::NAN };
            runs.flat_map(|run| run.iter().take(rows).map(sound).chain([f64::NAN])).collect()
        };
        self.columns.iter().map(excerpt).collect()
    }

    fn read_rows(
        &self,
        roles: &Roles,
        episodes: &mut EpisodeBuilder,
        _: &mut dyn FnMut(f64),
    ) -> Result<RowFindings> {
        let mut values = vec![0.0; roles.channels().count()];
        for row in 0..self.columns[0].len() {
            for (value, column) in values.iter_mut().zip(roles.channels()) {
                *value = self.value(row, column)?;
            }
            // In a merged table, such a row is there only for a signal that is not in use.
            if self.header.is_joined && values.iter().all(|value| value.is_nan()) {
                continue;
            }
            let time = match roles.clock {
                TimeSource::Step(_) => None,
                TimeSource::Column(column) => Instant::of_value(self.value(row, column)?),
                TimeSource::Split { seconds, fraction, per_second } => {
                    Instant::of_parts(self.value(row, seconds)?, self.value(row, fraction)?, per_second)
                }
            };
            let label = roles.episode.map(|column| self.columns[column][row].to_string());
            episodes.push(row + 1, label.as_deref(), time, &values)?;
        }
        Ok(RowFindings::default())
    }
}
