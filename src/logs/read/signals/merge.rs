//! Merges recordings that each have their own clock into one table: an outer join on time.
//!
//! The table has a row for each time that any recording has, and NaN where a signal has no sample. Once the
//! roles are known, `episodes::align` resamples the signals.

use super::numeric_table::{NumericColumn, NumericTable, too_wide};
use crate::error::{Error, Result};
use crate::logs::read::budget::Budget;
use crate::logs::read::log::MAX_COLUMNS;
use crate::logs::read::names::time_unit;
use crate::logs::read::time::{SAME_TIME, median_step};

/// A table for each run. Its first column is the time, and the recordings' other columns follow in order. A
/// run ends where a clock goes back, and all the clocks must have equally many runs.
pub(in crate::logs::read) fn merge(
    mut recordings: Vec<Vec<NumericColumn>>,
    budget: &mut Budget,
) -> Result<Vec<NumericTable>> {
    if recordings.iter().map(|columns| columns.len() - 1).sum::<usize>() >= MAX_COLUMNS {
        return Err(too_wide());
    }
    let take_clock = |columns: &mut Vec<NumericColumn>| {
        let clock = columns.remove(columns.iter().position(NumericColumn::is_time)?);
        clock.values.iter().all(|time| time.is_finite()).then_some(clock)
    };
    let mut clocks =
        recordings.iter_mut().map(take_clock).collect::<Option<Vec<_>>>().ok_or_else(unmatched)?;
    let unit = |clock: &NumericColumn| time_unit(&clock.name).filter(|_| !clock.is_in_seconds).unwrap_or(1.0);
    if clocks.iter().any(|clock| unit(clock) != unit(&clocks[0])) {
        for clock in &mut clocks {
            let unit = unit(clock);
            clock.values.iter_mut().for_each(|time| *time /= unit);
            clock.is_in_seconds = true;
        }
    }
    let mut runs: Vec<_> = clocks.iter().map(|clock| (0, clock.values.chunk_by(|a, b| a <= b))).collect();
    let mut tables = Vec::new();
    loop {
        let times: Vec<_> = runs.iter_mut().filter_map(|(_, runs)| runs.next()).collect();
        if times.len() < runs.len() {
            return if times.is_empty() { Ok(tables) } else { Err(unmatched()) };
        }
        let (union, rows) = union(&times);
        let is_joined = rows.iter().any(|rows| !rows.iter().copied().eq(0..union.len()));
        let (length, mut merged) = (union.len(), vec![clocks[0].with_values(union)]);
        for (((done, _), rows), columns) in runs.iter_mut().zip(rows).zip(&recordings) {
            for column in columns {
                budget.reserve_values(length + Budget::NODE_COST)?;
                let mut spread = vec![f64::NAN; length];
                rows.iter().zip(&column.values[*done..]).for_each(|(&row, &value)| spread[row] = value);
                merged.push(column.with_values(spread));
            }
            *done += rows.len();
        }
        tables.push(NumericTable::new(merged, is_joined));
    }
}

/// The sorted union of the clocks' times, and for each clock the row in it of each of its samples. Times that
/// differ only by rounding share a row, which takes its time from the first of those clocks.
fn union(clocks: &[&[f64]]) -> (Vec<f64>, Vec<Vec<usize>>) {
    let steps = clocks.iter().map(|times| median_step(times)).filter(|&step| step > 0.0);
    // Copies of one clock need no slack, which would merge the shortest steps of a variable-step solver.
    let are_copies = clocks.iter().all(|times| *times == clocks[0]);
    let slack = if are_copies { 0.0 } else { SAME_TIME * steps.reduce(f64::min).unwrap_or(0.0) };
    let mut all: Vec<_> = clocks
        .iter()
        .enumerate()
        .flat_map(|(clock, times)| times.iter().map(move |&time| (time, clock)))
        .collect();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut union, mut rows) = (Vec::new(), vec![Vec::new(); clocks.len()]);
    let (mut start, mut source) = (f64::NEG_INFINITY, 0);
    for (time, clock) in all {
        if union.is_empty() || time - start > slack {
            (start, source) = (time, clock);
            union.push(time);
        }
        let row = union.len() - 1;
        if clock < source {
            (union[row], source) = (time, clock);
        }
        rows[clock].push(row);
    }
    (union, rows)
}

fn unmatched() -> Error {
    Error::data(
        "The file holds several recordings whose times cannot be matched. Give each a time that rises, \
         or save the signals on one clock as t, x and u.",
    )
}
