//! Files that each hold some of the signals, as ROS writes a file for each topic, become one table.
//!
//! Files that share their signals are episodes instead. So it takes a file with none of the first one's.

use super::binary::{Budget, Numbers, Recording, merge};
use super::roles::{Roles, find, reference};
use super::table::{self, Table};
use super::time::Origin;
use super::{Log, Reading, located, source};
use crate::error::{Error, Result, Warning, WarningCode};

/// Times are rounded to this many a second, so that stamps which were equal stay so.
const TICKS: f64 = 1e9;

struct Topic {
    /// The name of the time column.
    clock: String,
    names: Vec<String>,
    log: Log,
    origin: Origin,
}

/// The joined table and what reading had to say, or `None` if the files are not topics.
pub(super) fn join(
    files: &[&[u8]],
    given: &Reading,
    budget: &mut Budget,
) -> Result<Option<(Numbers, Vec<Warning>)>> {
    if files.len() < 2 || given.step.is_some() || !are_topics(files, given, budget.clone()) {
        return Ok(None);
    }
    let (mut topics, mut warnings) = (Vec::new(), Vec::new());
    for (i, file) in files.iter().enumerate() {
        let read = with_topic(file, given, budget, |table, roles| Topic::read(table, roles, given));
        warnings.extend(located(
            read.map(|(topic, warnings)| {
                topics.push(topic);
                warnings
            }),
            "File",
            i,
            files.len(),
        )?);
        budget.hold(topics[i].log.rows * (topics[i].names.len() + 1))?;
    }
    let offsets = offsets(&topics)?;
    let clock = topics[0].clock.clone();
    let all: Vec<_> = topics.iter().flat_map(|topic| topic.names.clone()).collect();
    let recording = |(i, (topic, offset)): (usize, (Topic, f64))| -> Recording {
        let Topic { names, mut log, .. } = topic;
        let episode = log.episodes.swap_remove(0);
        let times = episode.times.iter().map(|time| ((time + offset) * TICKS).round() / TICKS).collect();
        let distinct = |name: String| {
            if all.iter().filter(|other| **other == name).count() > 1 {
                format!("file{}.{name}", i + 1)
            } else {
                name
            }
        };
        [("t".to_owned(), times)]
            .into_iter()
            .chain(names.into_iter().map(distinct).zip(episode.channels))
            .collect()
    };
    let merged = merge(topics.into_iter().zip(offsets).enumerate().map(recording).collect(), budget)?;
    Ok(Some((Numbers::in_seconds(merged, clock), warnings)))
}

/// A file that cannot be opened is left for the usual reading to explain.
fn are_topics(files: &[&[u8]], given: &Reading, mut budget: Budget) -> bool {
    let mut first = None;
    let mut is_apart = |table: &dyn Table, roles: &Roles| {
        let header = table.header();
        let signals = first
            .get_or_insert_with(|| roles.states.iter().map(|&i| reference(header, i)).collect::<Vec<_>>());
        Ok(signals.iter().all(|signal| find(header, signal).is_err()))
    };
    files.iter().map_while(|file| with_topic(file, given, &mut budget, &mut is_apart).ok()).any(|apart| apart)
}

fn with_topic<T>(
    file: &[u8],
    given: &Reading,
    budget: &mut Budget,
    read: impl FnOnce(&dyn Table, &Roles) -> Result<T>,
) -> Result<T> {
    let unfit = || {
        Error::data(
            "The files hold different signals, so they are joined by time. For that, each must be one table \
             with a named time column and named signals.",
        )
    };
    let (sources, _) = source::open(file, budget)?;
    let [source] = &sources[..] else { return Err(unfit()) };
    source.with_table(&Default::default(), |table| {
        read(table, &Roles::of_topic(table.header(), given.columns.time.as_ref()).ok_or_else(unfit)?)
    })
}

impl Topic {
    fn read(table: &dyn Table, roles: &Roles, given: &Reading) -> Result<(Self, Vec<Warning>)> {
        let (header, mut log) = (table.header(), Log::default());
        let (mut warnings, origin) = table::read(table, roles, given.per_second, &mut log, &mut |_| {})?;
        // Only counters and other clocks have no role.
        warnings.retain(|warning| !warning.is(WarningCode::UnusedColumns));
        let origin = origin.filter(|_| log.episodes.len() == 1).ok_or_else(|| {
            Error::data(
                "Its time goes back, so it cannot be joined with the other files' signals. Sort its rows by \
                 time, or pass one run at a time.",
            )
        })?;
        let clock = roles.time().map(|column| header.names[column].clone()).unwrap_or_default();
        Ok((Self { clock, names: roles.state_names(header).0, log, origin }, warnings))
    }
}

/// When each topic starts, in seconds from the earliest. All must be running at some moment.
fn offsets(topics: &[Topic]) -> Result<Vec<f64>> {
    let starts: Vec<_> = topics.iter().map(|topic| topic.origin.since(topics[0].origin)).collect();
    let end = |i: usize| starts[i] + topics[i].log.episodes[0].times.last().unwrap_or(&0.0);
    let overlap =
        |i: usize| (0..topics.len()).position(|other| !(starts[i] < end(other) && starts[other] < end(i)));
    if let Some((first, second)) = (0..topics.len()).find_map(|i| Some((i + 1, overlap(i)? + 1))) {
        return Err(Error::data(format!(
            "Files {first} and {second} hold different signals, and their times do not overlap. To be joined, \
             they must be of one run and on one clock. To be episodes, they must have the same columns."
        )));
    }
    let earliest = starts.iter().copied().fold(0.0, f64::min);
    Ok(starts.iter().map(|start| start - earliest).collect())
}
