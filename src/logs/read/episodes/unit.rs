//! The unit of a time that states none, as far as its size shows it.

use std::ops::Range;

use super::Episodes;
use crate::error::{Warning, WarningCode};
use crate::logs::read::time::Form;

/// Unix times from 2001 to 2096, in seconds.
const UNIX: Range<f64> = 1e9..4e9;
/// About the same years in days, as a spreadsheet counts them and as MATLAB's `datenum` does.
const SPREADSHEET: Range<f64> = 3e4..8e4;
const DATENUM: Range<f64> = 7.2e5..7.7e5;
/// As seconds a shorter step would be a rate above 10 kHz, and as days it is under 9 s.
const STEP_OF_DAYS: f64 = 1e-4;
const DAY: f64 = 86_400.0;

/// How many of its unit make a second, if `time` is a Unix time in less than seconds.
pub(super) fn of_unix_time(time: f64) -> Option<f64> {
    [1e3, 1e6, 1e9].into_iter().find(|unit| UNIX.contains(&(time / unit)))
}

impl Episodes<'_> {
    /// The first time as written and the mean step in seconds, if the unit is not stated.
    fn unstated(&self) -> Option<(f64, f64)> {
        (self.form == Some(Form::Number) && self.unit == Ok(None)).then_some(())?;
        let episodes = &self.log.episodes[self.first..];
        let span: f64 = episodes.iter().filter_map(|episode| episode.times.last()).sum();
        let steps = episodes.iter().map(|episode| episode.times.len() - 1).sum::<usize>();
        Some((self.origins.last()?.value(), span / steps as f64))
    }

    /// Turns dates that count days into seconds.
    pub(super) fn settle_days(&mut self) -> Option<Warning> {
        let (first, step) = self.unstated().filter(|&(_, step)| step < STEP_OF_DAYS)?;
        (SPREADSHEET.contains(&first) || DATENUM.contains(&first)).then_some(())?;
        self.per_second = 1.0 / DAY;
        let episodes = &mut self.log.episodes[self.first..];
        episodes.iter_mut().flat_map(|episode| &mut episode.times).for_each(|time| *time *= DAY);
        Some(assumed("days, as MATLAB and spreadsheets count dates", step * DAY))
    }

    /// Long steps suggest a counter, or a smaller unit.
    pub(super) fn doubtful_unit(&self) -> Option<Warning> {
        let (first, step) = self.unstated()?;
        let unit = match self.per_second {
            1e3 => "Unix milliseconds",
            1e6 => "Unix microseconds",
            1e9 => return None,
            _ => "seconds",
        };
        let may_be_days = DATENUM.contains(&first) && step < 10.0 * STEP_OF_DAYS;
        (step >= 1.0 || may_be_days).then(|| assumed(unit, step))
    }
}

fn assumed(unit: &str, step: f64) -> Warning {
    let step = if step >= 1.0 { format!("{step:.1}") } else { format!("{step:.2e}") };
    let message = format!(
        "Time has no stated unit and was read as {unit}, which puts samples {step} s apart. \
         If that is wrong, give `time_unit`, or put the unit in the column's name, as in time_ms."
    );
    Warning::new(WarningCode::TimeUnit, message)
}
