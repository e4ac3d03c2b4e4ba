//! Opens a log: parses its files, keeps the stretches in the `range` option, and unwraps its angles.

use super::{angles, range};
use crate::error::Result;
use crate::logs::options::stretches;
use crate::logs::read::{self, Log, Reading, per_second};
use crate::settings::{LogOptions, unknown};

/// [`read()`] and then [`choose`]. Returns the log, and the options that reproduce it from the same files.
/// `progress` is called with the fraction that is done.
pub(crate) fn open(
    files: &[&[u8]],
    given: &LogOptions,
    progress: &mut dyn FnMut(f64),
) -> Result<(Log, LogOptions)> {
    choose(read(files, given, progress)?, given)
}

/// Parses the files. Every row is kept, and no angle is unwrapped.
pub(crate) fn read(files: &[&[u8]], given: &LogOptions, progress: &mut dyn FnMut(f64)) -> Result<Log> {
    read::read(files, &reading(given)?, progress)
}

/// The subset of the options that affects [`read()`].
pub(crate) fn reading(given: &LogOptions) -> Result<Reading> {
    const UNITS: [&str; 7] = ["s", "ms", "us", "ns", "min", "h", "d"];
    let unit =
        |word: &str| per_second(word).ok_or_else(|| unknown("time_unit", "unit of time", word, &UNITS));
    Ok(Reading {
        columns: given.columns.clone().unwrap_or_default(),
        step: given.step,
        per_second: given.time_unit.as_deref().map(unit).transpose()?,
        sheet: given.sheet.clone(),
    })
}

/// Applies `range` and `wraps` to a log from [`read()`]. Returns what [`open`] does.
pub(crate) fn choose(mut log: Log, given: &LogOptions) -> Result<(Log, LogOptions)> {
    if let Some(chosen) = &given.range {
        (log.episodes, log.starts) = range::keep(&log.episodes, &log.starts, &stretches(chosen)?)?;
    }
    let wraps = angles::unwrap(&mut log, given.wraps.as_ref())?;
    let LogOptions { sheet, range, step, time_unit, .. } = given.clone();
    let used =
        LogOptions { sheet, range, step, time_unit, wraps, ..LogOptions::new() }.columns(log.columns.clone());
    Ok((log, used))
}
