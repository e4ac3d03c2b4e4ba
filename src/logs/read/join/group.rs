//! A group of signals on one clock, and the merging of several such groups into one table.

use crate::error::{Result, Warning};
use crate::logs::read::budget::Budget;
use crate::logs::read::log::{Log, Reading};
use crate::logs::read::names::ColumnRole;
use crate::logs::read::roles::Roles;
use crate::logs::read::signals::{NumericColumn, NumericTable, merge};
use crate::logs::read::table::{self, Table};
use crate::logs::read::time::StartTime;
use crate::logs::read::unused::Unused;
use crate::samples::Episode;

/// Times are rounded to nanoseconds after an offset is added, so that stamps which were equal stay equal.
const TICKS: f64 = 1e9;

/// The signals that share one clock.
pub(super) struct ClockGroup {
    /// The name of the time column.
    clock: String,
    /// The names of the signals.
    pub names: Vec<String>,
    /// Each run's start time, and its samples with times counted from that start.
    pub runs: Vec<(StartTime, Episode)>,
    /// The columns that were blank in the opening rows, and so were put in no group.
    pub late_columns: Vec<Unused>,
}

impl ClockGroup {
    /// Reads the columns that `roles` has as states. Also returns the warnings from reading them.
    pub fn read(
        table: &dyn Table,
        roles: &Roles,
        given: &Reading,
        budget: &mut Budget,
    ) -> Result<(Self, Vec<Warning>)> {
        let (header, mut log) = (table.header(), Log::default());
        let (findings, origins) = table::read(table, roles, given.per_second, &mut log, &mut |_| {})?;
        let names: Vec<_> = roles.states.iter().map(|&column| header.names[column].clone()).collect();
        budget.reserve_values(log.rows * (names.len() + 1))?;
        let clock = roles.time().map(|column| header.names[column].clone()).unwrap_or_default();
        let late_columns = |&column: &usize| Unused::Array {
            name: header.names[column].clone(),
            shape: vec![log.rows],
            why: "has no value in the opening rows".into(),
        };
        let late_columns = findings.late_columns.iter().map(late_columns).collect();
        Ok((
            Self { clock, names, late_columns, runs: origins.into_iter().zip(log.episodes).collect() },
            findings.warnings,
        ))
    }
}

/// When each group starts run number `run`, in seconds after the earliest. There must be a moment at which
/// all are recording. Otherwise the error holds the indices of two groups that do not overlap.
pub(super) fn offsets(groups: &[ClockGroup], run: usize) -> std::result::Result<Vec<f64>, [usize; 2]> {
    let starts: Vec<_> = groups.iter().map(|group| group.runs[run].0.since(groups[0].runs[run].0)).collect();
    let end = |i: usize| starts[i] + groups[i].runs[run].1.times.last().unwrap_or(&0.0);
    let last = (0..groups.len())
        .max_by(|&a, &b| starts[a].is_nan().cmp(&starts[b].is_nan()).then(starts[a].total_cmp(&starts[b])))
        .unwrap_or(0);
    if let Some(early) = (0..groups.len())
        .find(|&i| i != last && starts[last].partial_cmp(&end(i)) != Some(std::cmp::Ordering::Less))
    {
        return Err([early.min(last), early.max(last)]);
    }
    let earliest = starts.iter().copied().fold(0.0, f64::min);
    Ok(starts.iter().map(|start| start - earliest).collect())
}

/// Merges run number `run` of all the groups, shifted by their `offsets`. The values are moved out of
/// `parts`.
pub(super) fn merge_groups(
    groups: &mut [ClockGroup],
    run: usize,
    offsets: &[f64],
    budget: &mut Budget,
) -> Result<NumericTable> {
    let recording = |(group, offset): (&mut ClockGroup, &f64)| {
        let Episode { times, channels } = &mut group.runs[run].1;
        let values = times.iter().map(|time| ((time + offset) * TICKS).round() / TICKS).collect();
        let clock = NumericColumn {
            name: group.clock.clone(),
            values,
            role: Some(ColumnRole::Time),
            is_in_seconds: true,
        };
        let signal = |(name, values): (&String, _)| NumericColumn {
            name: name.clone(),
            values,
            role: None,
            is_in_seconds: false,
        };
        [clock].into_iter().chain(group.names.iter().zip(std::mem::take(channels)).map(signal)).collect()
    };
    Ok(merge(groups.iter_mut().zip(offsets).map(recording).collect(), budget)?.swap_remove(0))
}
