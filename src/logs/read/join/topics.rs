//! Files that each hold some of the signals, as ROS writes a file for each topic.
//!
//! Files that share their signals are episodes instead. So it takes a file with none of the first one's.

use super::group::{Part, joined, offsets};
use crate::error::{Error, Result};
use crate::logs::read::budget::Budget;
use crate::logs::read::location::in_file;
use crate::logs::read::log::Reading;
use crate::logs::read::names::counts;
use crate::logs::read::roles::{Roles, find, reference};
use crate::logs::read::signals::Gathered;
use crate::logs::read::table::Table;

/// The joined table and what reading had to say, or `None` if the files are not topics.
pub(in crate::logs::read) fn topics(
    files: &[&[Box<dyn Table + '_>]],
    given: &Reading,
    budget: &mut Budget,
) -> Result<Option<Gathered>> {
    let roles = |tables: &[Box<dyn Table + '_>]| match tables {
        [table] => Roles::of_topic(table.header(), given.columns.time.as_ref()),
        _ => None,
    };
    let Some(first) = roles(files[0]).filter(|_| files.len() > 1 && given.step.is_none()) else {
        return Ok(None);
    };
    let signals: Vec<_> = first.states.iter().map(|&i| reference(files[0][0].header(), i)).collect();
    let is_apart = |tables: &&[Box<dyn Table + '_>]| {
        signals.iter().all(|signal| find(tables[0].header(), signal).is_err())
    };
    if !files
        .iter()
        .position(is_apart)
        .is_some_and(|apart| files[..=apart].iter().all(|tables| roles(tables).is_some()))
    {
        return Ok(None);
    }
    let (mut parts, mut warnings) = (Vec::new(), Vec::new());
    for (i, tables) in files.iter().enumerate() {
        let read =
            roles(tables).ok_or_else(unfit).and_then(|roles| Part::read(&*tables[0], &roles, given, budget));
        let read = read.and_then(|(part, warnings)| {
            let is_one_run = part.runs.len() == 1;
            parts.push(part);
            if is_one_run { Ok(warnings) } else { Err(goes_back()) }
        });
        warnings.extend(in_file(read, i, files.len())?);
    }
    let namesakes = counts(parts.iter().flat_map(|part| &part.names).cloned());
    for (part, file) in parts.iter_mut().zip(1..) {
        part.names
            .iter_mut()
            .filter(|name| namesakes[&**name] > 1)
            .for_each(|name| *name = format!("file{file}.{name}"));
    }
    let offsets = offsets(&parts, 0).map_err(|[first, second]| {
        Error::data(format!(
            "Files {} and {} hold different signals, and their times do not overlap. To be joined, \
             they must be of one run and on one clock. To be episodes, they must have the same columns.",
            first + 1,
            second + 1
        ))
    })?;
    let tables = vec![joined(&mut parts, 0, &offsets, budget)?];
    Ok(Some(Gathered { tables, unused: parts.into_iter().flat_map(|part| part.late).collect(), warnings }))
}

fn unfit() -> Error {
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
