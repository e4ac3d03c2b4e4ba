//! A table whose cells are already numbers.

use crate::error::{Error, Result};
use crate::logs::read::budget::Budget;
use crate::logs::read::cell::Kind;
use crate::logs::read::episodes::Episodes;
use crate::logs::read::header::Header;
use crate::logs::read::log::MAX_COLUMNS;
use crate::logs::read::names::{Role, is_time};
use crate::logs::read::roles::{Clock, Roles};
use crate::logs::read::table::{EXCERPT_RUNS, Findings, Table, excerpt_rows};
use crate::logs::read::time::Instant;

/// One named signal, or a clock.
pub(in crate::logs::read) struct Column {
    pub name: String,
    pub values: Vec<f64>,
    /// What the file's format says that it is, whatever its name.
    pub role: Option<Role>,
    pub is_in_seconds: bool,
}

impl Column {
    pub(super) fn is_time(&self) -> bool {
        self.role.map_or_else(|| is_time(&self.name), |role| role == Role::Time)
    }

    pub(super) fn with_values(&self, values: Vec<f64>) -> Self {
        Self { name: self.name.clone(), values, role: self.role, is_in_seconds: self.is_in_seconds }
    }
}

pub(super) fn too_wide() -> Error {
    Error::too_large("log", format!("The log has more than {MAX_COLUMNS} columns. Save only the signals."))
}

pub(in crate::logs::read) struct Numbers {
    header: Header,
    /// At least one, and all of one length.
    columns: Vec<Vec<f64>>,
}

impl Numbers {
    pub(super) fn new(columns: Vec<Column>, is_joined: bool) -> Self {
        let header = Header {
            names: columns.iter().map(|column| column.name.clone()).collect(),
            kinds: vec![Kind::Value; columns.len()],
            is_named: columns.iter().any(|column| !column.name.is_empty()),
            in_seconds: (0..columns.len()).filter(|&i| columns[i].is_in_seconds).collect(),
            stated: columns.iter().map(|column| column.role).collect(),
            is_joined,
            ..Header::default()
        };
        Self { header, columns: columns.into_iter().map(|column| column.values).collect() }
    }

    /// A merged table under other `names`, each over the column that `sources` gives it. The time may
    /// stand several times. A column without a source is zero, and counts as text.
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
            budget.hold(if is_signal { 0 } else { rows } + Budget::VARIABLE)?;
            let values = match source {
                None => vec![0.0; rows],
                Some(0) => self.columns[0].clone(),
                Some(source) => std::mem::take(&mut self.columns[source]),
            };
            columns.push(Column {
                name: name.clone(),
                values,
                role: is_time.then_some(Role::Time),
                is_in_seconds: is_time,
            });
        }
        let mut table = Self::new(columns, self.header.is_joined);
        let first_time = sources.iter().position(|&source| source == Some(0));
        for (column, kind) in table.header.kinds.iter_mut().enumerate() {
            match sources[column] {
                None => *kind = Kind::Text,
                Some(0) if Some(column) != first_time => *kind = Kind::Missing,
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
            return Err(self.header.row_fault(row + 1, &cause));
        }
        Ok(value)
    }
}

impl Table for Numbers {
    fn header(&self) -> &Header {
        &self.header
    }

    #[cfg(any(target_arch = "wasm32", test, fuzzing))]
    fn first(&self, column: usize) -> String {
        format!("{:?}", self.columns[column][0])
    }

    fn excerpt(&self) -> Vec<Vec<f64>> {
        let rows = excerpt_rows(self.columns.len());
        let excerpt = |values: &Vec<f64>| {
            let runs = values.chunks(values.len().div_ceil(EXCERPT_RUNS).max(rows));
            let sound = |&value: &f64| if value.is_finite() { value } else { f64::NAN };
            runs.flat_map(|run| run.iter().take(rows).map(sound).chain([f64::NAN])).collect()
        };
        self.columns.iter().map(excerpt).collect()
    }

    fn play(&self, roles: &Roles, episodes: &mut Episodes, _: &mut dyn FnMut(f64)) -> Result<Findings> {
        let mut values = vec![0.0; roles.channels().count()];
        for row in 0..self.columns[0].len() {
            for (value, column) in values.iter_mut().zip(roles.channels()) {
                *value = self.value(row, column)?;
            }
            // The row is that of a signal which is not used.
            if self.header.is_joined && values.iter().all(|value| value.is_nan()) {
                continue;
            }
            let time = match roles.clock {
                Clock::Step(_) => None,
                Clock::Column(column) => Instant::of_value(self.value(row, column)?),
                Clock::Split { seconds, fraction, per_second } => {
                    Instant::of_parts(self.value(row, seconds)?, self.value(row, fraction)?, per_second)
                }
            };
            let label = roles.episode.map(|column| self.columns[column][row].to_string());
            episodes.push(row + 1, label.as_deref(), time, &values)?;
        }
        Ok(Findings::default())
    }
}
