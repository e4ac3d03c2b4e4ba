//! Joins files that each hold some of the signals, as when ROS writes a file for each topic.
//!
//! Files that share their signals are episodes instead. They count as topics only if some file has none of
//! the first file's signals or has a single one whose name gives no role, or if `columns` refers to a signal by
//! its file.

use super::group::{ClockGroup, merge_groups, offsets};
use crate::error::{Error, Result};
use crate::logs::read::budget::Budget;
use crate::logs::read::header::Header;
use crate::logs::read::location::in_file;
use crate::logs::read::log::Reading;
use crate::logs::read::names::count_occurrences;
use crate::logs::read::roles::{Roles, find, reference};
use crate::logs::read::signals::ExtractedTables;
use crate::logs::read::table::Table;
use crate::samples::{Column, Columns};

/// The joined table, with what was left out and the warnings. `None` if the files are not topics.
pub(in crate::logs::read) fn topics(
    files: &[&[Box<dyn Table + '_>]],
    given: &Reading,
    budget: &mut Budget,
) -> Result<Option<ExtractedTables>> {
    let roles = |tables: &[Box<dyn Table + '_>]| match tables {
        [table] => Roles::of_topic(table.header(), given.columns.time.as_ref()),
        _ => None,
    };
    let Some(first) = roles(files[0]).filter(|_| files.len() > 1 && given.step.is_none()) else {
        return Ok(None);
    };
    let signals: Vec<_> = first.states.iter().map(|&i| reference(files[0][0].header(), i)).collect();
    let is_apart = |tables: &&[Box<dyn Table + '_>]| {
        let header = tables[0].header();
        // An episode needs a state and an input. So a lone signal is a part of a recording, even if every
        // file has the same default name for it, such as Simulink's `ans` or ROS's `data`.
        let is_lone = |roles: Roles| {
            matches!(roles.states[..], [only] if header.role(only).is_none())
                && roles.unused(header).next().is_none()
        };
        signals.iter().all(|signal| find(header, signal).is_err())
            || roles(tables).is_some_and(is_lone)
            || refers_to_file(&given.columns, header)
    };
    if !files
        .iter()
        .position(is_apart)
        .is_some_and(|apart| files[..=apart].iter().all(|tables| roles(tables).is_some()))
    {
        return Ok(None);
    }
    let (mut groups, mut warnings) = (Vec::new(), Vec::new());
    for (i, tables) in files.iter().enumerate() {
        let read = roles(tables)
            .ok_or_else(not_joinable)
            .and_then(|roles| ClockGroup::read(&*tables[0], &roles, given, budget));
        let read = read.and_then(|(group, warnings)| {
            let is_one_run = group.runs.len() == 1;
            groups.push(group);
            if is_one_run { Ok(warnings) } else { Err(goes_back()) }
        });
        warnings.extend(in_file(read, i, files.len())?);
    }
    let namesakes = count_occurrences(groups.iter().flat_map(|group| &group.names).cloned());
    for (group, file) in groups.iter_mut().zip(1..) {
        group
            .names
            .iter_mut()
            .filter(|name| namesakes[&**name] > 1)
            .for_each(|name| *name = format!("file{file}.{name}"));
    }
    let offsets = offsets(&groups, 0).map_err(|[first, second]| {
        Error::data(format!(
            "Files {} and {} hold different signals, and their times do not overlap. To be joined, \
             they must be of one run and on one clock. To be episodes, they must have the same columns.",
            first + 1,
            second + 1
        ))
    })?;
    let tables = vec![merge_groups(&mut groups, 0, &offsets, budget)?];
    Ok(Some(ExtractedTables {
        tables,
        unused: groups.into_iter().flat_map(|group| group.late_columns).collect(),
        warnings,
    }))
}

/// Whether a state or an input is given as `file2.NAME`, a name that only joining the files makes.
fn refers_to_file(columns: &Columns, header: &Header) -> bool {
    let has_file = |name: &str| {
        let file = name.strip_prefix("file").and_then(|rest| rest.split_once('.'));
        file.is_some_and(|(number, _)| number.parse::<usize>().is_ok())
    };
    let mut given = columns.states.iter().chain(&columns.inputs).flatten();
    given
        .any(|column| matches!(column, Column::Name(name) if has_file(name)) && find(header, column).is_err())
}

fn not_joinable() -> Error {
    Error::data(
        "The files hold different signals, so they are joined by time. For that, each must be one table \
         with a named time column and named signals.",
    )
}

fn goes_back() -> Error {
    Error::data(
        "Its time goes back, so it cannot be joined with the other files' signals. Sort its rows by \
         time, or pass one run at a time.",
    )
}
