//! Merges a table that has several time columns, each for some of its signals, as in `time,x1,x2,time,u`.
//!
//! A second time column that only stamps the same rows again, such as the host's time, is not a clock of its
//! own.

use super::group::{ClockGroup, merge_groups, offsets};
use crate::error::{Result, WarningCode};
use crate::logs::read::budget::Budget;
use crate::logs::read::cell::CellKind;
use crate::logs::read::header::Header;
use crate::logs::read::log::{MAX_CLOCKS, Reading};
use crate::logs::read::names::{ColumnRole, clock_subject, is_capital_t, is_subject, split_unit};
use crate::logs::read::roles::{PartialRoles, Roles, find};
use crate::logs::read::signals::ExtractedTables;
use crate::logs::read::table::Table;
use crate::logs::read::time::{SAME_TIME, is_steady, median_step, steps};

/// A table for each run, on one merged clock and with the columns in their original places. `None` if `table`
/// has only one clock, or is to be read by only one.
pub(in crate::logs::read) fn clocks(
    table: &dyn Table,
    given: &Reading,
    budget: &mut Budget,
) -> Result<Option<ExtractedTables>> {
    let header = table.header();
    let Ok(assigned) = PartialRoles::new(header, &given.columns, true) else { return Ok(None) };
    let episode = assigned.episodes.first().copied();
    let clock_signals = if given.step.is_none() { clock_columns(table, &assigned) } else { Vec::new() };
    let chosen = given.columns.time.as_ref().and_then(|time| find(header, time).ok());
    if clock_signals.len() < 2 || chosen.is_some_and(|time| clock_signals.iter().all(|group| group.0 != time))
    {
        return Ok(None);
    }
    if clock_signals.len() > MAX_CLOCKS {
        return Err(header.error(&format!("there are more than {MAX_CLOCKS} time columns that differ. Keep only the signals that are needed.")));
    }
    let (mut groups, mut warnings) = (Vec::new(), Vec::new());
    for (clock, signals) in &clock_signals {
        let (group, own) = ClockGroup::read(
            table,
            &Roles::of_signals(header, *clock, episode, signals.clone()),
            given,
            budget,
        )?;
        groups.push(group);
        // A clock with fewer samples than the others is blank in the last rows, which is no fault.
        warnings.extend(own.into_iter().filter(|warning| !warning.is(WarningCode::MissingTime)));
    }
    // Long steps suggest a wrong unit only if every clock has them: one signal may simply be slow.
    if warnings.iter().filter(|warning| warning.is(WarningCode::TimeUnit)).count() < groups.len() {
        warnings.retain(|warning| !warning.is(WarningCode::TimeUnit));
    }
    let runs = groups[0].runs.len();
    if groups.iter().any(|group| group.runs.len() != runs) {
        return Err(header.error("the time columns do not start again equally often, so their runs cannot be matched. Pass one run at a time."));
    }
    // Clocks whose times do not overlap have different origins and cannot be merged. The table is then read
    // row by row, by one time column.
    let Ok(offsets) = (0..runs).map(|run| offsets(&groups, run)).collect::<std::result::Result<Vec<_>, _>>()
    else {
        return Ok(None);
    };
    // For each original column, its column in the merged table, where the time is column 0.
    let mut sources = vec![None; header.names.len()];
    clock_signals.iter().for_each(|&(clock, _)| sources[clock] = Some(0));
    clock_signals
        .iter()
        .flat_map(|(_, signals)| signals)
        .zip(1..)
        .for_each(|(&column, source)| sources[column] = Some(source));
    let table = |(run, offsets): (usize, &Vec<f64>)| {
        merge_groups(&mut groups, run, offsets, budget)?.arranged(&header.names, &sources, budget)
    };
    let tables = offsets.iter().enumerate().map(table).collect::<Result<_>>()?;
    Ok(Some(ExtractedTables { tables, unused: groups.swap_remove(0).late_columns, warnings }))
}

/// The column of each separate clock, with the columns of its signals. Empty if all the clocks agree.
fn clock_columns(table: &dyn Table, assigned: &PartialRoles) -> Vec<(usize, Vec<usize>)> {
    let (header, episode) = (table.header(), assigned.episodes.first().copied());
    let name = |column: usize| header.names[column].as_str();
    let columns = || {
        (0..header.names.len()).filter(|&i| {
            header.kinds[i] == CellKind::Value && Some(i) != header.host_time && Some(i) != episode
        })
    };
    let is_time = |column: usize| {
        header.role(column).is_some_and(|(role, _)| role == ColumnRole::Time) && !is_capital_t(name(column))
    };
    let mut clocks: Vec<_> = columns().filter(|&i| is_time(i) || clock_subject(name(i)).is_some()).collect();
    if clocks.len() < 2 {
        return Vec::new();
    }
    let excerpt = table.excerpt();
    // A clock goes forward on more than nine steps in ten.
    let rises = |times: &[f64]| steps(times).map(|step| if step > 0.0 { 1 } else { -9 }).sum::<isize>() > 0;
    // A temperature named `t1` may rise too. It is told from a clock by its uneven steps, or by its having a
    // role.
    let is_free = |column: usize| assigned.time == Some(column) || !assigned.uses(column);
    clocks.retain(|&i| {
        is_free(i)
            && rises(&excerpt[i])
            && (is_time(i)
                || is_steady(&excerpt[i])
                || clock_subject(name(i)).is_some_and(|subject| subject.parse::<usize>().is_err()))
    });
    let Some(&first) = clocks.first() else { return Vec::new() };
    let signals: Vec<_> = columns().filter(|i| !clocks.contains(i)).collect();
    let subjects: Vec<_> =
        (0..header.names.len()).map(|i| clock_subject(name(i)).filter(|_| clocks.contains(&i))).collect();
    let names_signal = |clock: usize, signal: usize| {
        subjects[clock].as_ref().is_some_and(|subject| is_subject(name(signal), subject))
    };

    let slack = SAME_TIME * median_step(&excerpt[first]);
    let rows = |clock: usize| excerpt[first].iter().zip(&excerpt[clock]);
    let blanks_differ = |clock| rows(clock).filter(|(a, b)| a.is_nan() != b.is_nan()).count() > 1;
    let differs = |clock| blanks_differ(clock) || rows(clock).any(|(a, b)| (a - b).abs() > slack);
    // A later time column is a separate clock if it is blank on other rows than the first, has the first
    // one's name, or is named after a signal.
    let is_own = |clock: usize| {
        blanks_differ(clock)
            || stem(header, clock) == stem(header, first)
            || signals.iter().any(|&signal| names_signal(clock, signal))
    };
    clocks.retain(|&clock| clock == first || is_own(clock));
    if !clocks.iter().any(|&clock| differs(clock)) {
        return Vec::new();
    }

    // A signal goes with the clock that is named after it, or else with the nearest clock on its left. If the
    // table begins with signals and ends with a clock, it is the nearest on its right.
    let is_trailing = signals.first() < Some(&first) && signals.last() < clocks.last();
    let mut clock_signals: Vec<_> = clocks.iter().map(|&clock| (clock, Vec::new())).collect();
    for signal in columns().filter(|i| !clocks.contains(i)) {
        let before = clocks.partition_point(|&clock| clock < signal);
        let nearest = if is_trailing { before.min(clocks.len() - 1) } else { before.saturating_sub(1) };
        let has_subject =
            |&i: &usize| signals.iter().any(|&other| names_signal(clocks[i], other)) && is_time(first);
        let named = clocks.iter().position(|&clock| names_signal(clock, signal));
        clock_signals[named.unwrap_or(if has_subject(&nearest) { 0 } else { nearest })].1.push(signal);
    }
    clock_signals.retain(|(_, signals)| !signals.is_empty());
    clock_signals
}

/// A column's name without its unit, and without the number that tells duplicate names apart: `Time.1 (s)`
/// gives "time".
fn stem(header: &Header, column: usize) -> String {
    split_unit(&header.names[column])
        .0
        .trim_end_matches(|c: char| c.is_ascii_digit() || "._ ".contains(c))
        .to_lowercase()
}
