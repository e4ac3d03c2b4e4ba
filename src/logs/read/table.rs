//! What every kind of file becomes: named columns, and rows that can be read into episodes.

use super::episodes::EpisodeBuilder;
use super::header::Header;
use super::log::Log;
use super::roles::Roles;
use super::time::StartTime;
use crate::error::{Error, Result, Warning};

/// An excerpt has this many runs of rows, spread over the file, since a log may start at rest.
pub(super) const EXCERPT_BLOCKS: usize = 8;

pub(super) trait Table {
    fn header(&self) -> &Header;

    /// A column's first cell, as written.
    #[cfg(any(target_arch = "wasm32", test, fuzzing))]
    fn first_cell(&self, column: usize) -> String;

    /// Each column over [`EXCERPT_BLOCKS`] runs of rows. NaN stands for a faulty cell, and between runs.
    fn excerpt(&self) -> Vec<Vec<f64>>;

    /// Passes every sample to `episodes`. `progress` gets the share that is done.
    fn read_rows(
        &self,
        roles: &Roles,
        episodes: &mut EpisodeBuilder,
        progress: &mut dyn FnMut(f64),
    ) -> Result<RowFindings>;
}

/// What only reading every row shows.
#[derive(Default)]
pub(super) struct RowFindings {
    pub warnings: Vec<Warning>,
    /// Columns without a role whose first number comes after the opening rows.
    pub late_columns: Vec<usize>,
    /// Why the last rows were left out, which is the cause to give if too few remain.
    pub cut_row: Option<Error>,
}

/// Adds a table's episodes to `log`, and returns when each of them starts. `unit` is the `time_unit` option.
pub(super) fn read(
    table: &dyn Table,
    roles: &Roles,
    unit: Option<f64>,
    log: &mut Log,
    progress: &mut dyn FnMut(f64),
) -> Result<(RowFindings, Vec<StartTime>)> {
    let header = table.header();
    let unit = roles.time().map_or(Ok(None), |column| header.time_unit(column, unit));
    let mut episodes = EpisodeBuilder::new(log, header, roles, unit);
    let mut findings = table.read_rows(roles, &mut episodes, progress)?;
    if let Some(column) = episodes.empty_column() {
        let label = header.label(column);
        let cause = format!("{label} has no values. Export it again, or choose another in `columns`.");
        return Err(findings.cut_row.unwrap_or_else(|| header.error(&cause)));
    }
    let (warnings, origins) = episodes.finish()?;
    findings.warnings.extend(warnings);
    Ok((findings, origins))
}

/// The rows in each run of an excerpt, which keep the whole to about 100,000 numbers.
pub(super) fn excerpt_rows(columns: usize) -> usize {
    (100_000 / (EXCERPT_BLOCKS * columns.max(1))).min(250)
}
