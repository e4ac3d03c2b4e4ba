//! The interface of a table, which every kind of file becomes: named columns, and rows to read into episodes.

use super::episodes::EpisodeBuilder;
use super::header::Header;
use super::log::Log;
use super::roles::Roles;
use super::time::StartTime;
use crate::error::{Error, Result, Warning};

/// An excerpt has this many blocks of successive rows. They are spread over the file, since a log may start
/// at rest.
pub(super) const EXCERPT_BLOCKS: usize = 8;

pub(super) trait Table {
    fn header(&self) -> &Header;

    /// A column's first cell, as written.
    #[cfg(any(target_arch = "wasm32", test, fuzzing))]
    fn first_cell(&self, column: usize) -> String;

    /// A sample of each column's values: [`EXCERPT_BLOCKS`] blocks of rows, each followed by a NaN so that no
    /// step is taken across two blocks. A cell that is no finite number is NaN too.
    fn excerpt(&self) -> Vec<Vec<f64>>;

    /// Passes every row to `episodes`. `progress` gets the share that is done.
    fn read_rows(
        &self,
        roles: &Roles,
        episodes: &mut EpisodeBuilder,
        progress: &mut dyn FnMut(f64),
    ) -> Result<RowFindings>;
}

/// What is learned about a table only by reading all of its rows.
#[derive(Default)]
pub(super) struct RowFindings {
    pub warnings: Vec<Warning>,
    /// The columns without a role that were blank in the opening rows, and hold a number further down.
    pub late_columns: Vec<usize>,
    /// The error in an incomplete last row, which was left out. It is reported if a column is then left
    /// without values.
    pub cut_row: Option<Error>,
}

/// Adds a table's episodes to `log`, and returns the time at which each starts. `unit` is the `time_unit`
/// option, in units per second.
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

/// The rows in each block of an excerpt: few enough to keep the excerpt to about 100,000 numbers.
pub(super) fn excerpt_rows(columns: usize) -> usize {
    (100_000 / (EXCERPT_BLOCKS * columns.max(1))).min(250)
}
