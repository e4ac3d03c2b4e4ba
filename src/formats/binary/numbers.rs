//! A table whose cells are already numbers.

use super::gather::Recording;
use crate::error::{Error, Result};
use crate::formats::episodes::Episodes;
use crate::formats::roles::{Clock, Roles};
use crate::formats::table::{EXCERPT_RUNS, Findings, Header, Kind, Table, excerpt_rows};
use crate::formats::time::Instant;

pub(in crate::formats) struct Numbers {
    header: Header,
    /// At least one, and all of one length.
    columns: Vec<Vec<f64>>,
}

impl Numbers {
    pub(super) fn new(recording: Recording) -> Self {
        let (names, columns): (Vec<_>, Vec<_>) = recording.into_iter().unzip();
        let is_named = names.iter().any(|name| !name.is_empty());
        Self {
            header: Header { kinds: vec![Kind::Value; names.len()], names, is_named, ..Header::default() },
            columns,
        }
    }

    /// The first column is the time, in seconds, and takes the name `clock`.
    pub fn in_seconds(mut recording: Recording, clock: String) -> Self {
        recording[0].0 = clock;
        let Self { header, columns } = Self::new(recording);
        Self { header: Header { host_time: Some(0), is_in_seconds: true, ..header }, columns }
    }

    fn value(&self, row: usize, column: usize) -> Result<f64> {
        let value = self.columns[column][row];
        if value.is_infinite() {
            let label = self.header.label(column);
            return Err(Error::data(format!(
                "Sample {}: {label} is not finite. Mark it as missing to skip it.",
                row + 1
            )));
        }
        Ok(value)
    }
}

impl Table for Numbers {
    fn header(&self) -> &Header {
        &self.header
    }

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
