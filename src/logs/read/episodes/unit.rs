//! Infers the unit of a time column that states none, from the size of its values and steps.

use std::ops::Range;

use crate::error::{Warning, WarningCode};

/// Unix times from 2001 to 2096, in seconds.
const UNIX: Range<f64> = 1e9..4e9;
/// About the same years in days, as a spreadsheet counts them and as MATLAB's `datenum` does.
const SPREADSHEET: Range<f64> = 3e4..8e4;
const DATENUM: Range<f64> = 7.2e5..7.7e5;
/// Times in those ranges are days only if their step is below this. As seconds, such a step would mean a rate
/// above 10 kHz. As days, it is under 9 s.
const STEP_OF_DAYS: f64 = 1e-4;
pub(super) const DAY: f64 = 86_400.0;

/// If `time` is a Unix time in milliseconds, microseconds or nanoseconds, how many of that unit make a
/// second.
pub(super) fn of_unix_time(time: f64) -> Option<f64> {
    [1e3, 1e6, 1e9].into_iter().find(|unit| UNIX.contains(&(time / unit)))
}

/// What is known of a time column that holds plain numbers and states no unit.
pub(super) struct UnitlessTimes {
    /// The time at which the last episode starts, as written.
    pub start: f64,
    /// The mean step, in seconds as the times have been read so far.
    pub step: f64,
}

impl UnitlessTimes {
    /// If the times are dates that count days, the warning that they were read so.
    pub fn warning_if_days(&self) -> Option<Warning> {
        let are_days =
            self.step < STEP_OF_DAYS && (SPREADSHEET.contains(&self.start) || DATENUM.contains(&self.start));
        are_days.then(|| assumed("days, as MATLAB and spreadsheets count dates", self.step * DAY))
    }

    /// A warning if the times, read at `per_second` units a second, are 1 s or more apart, which suggests a counter
    /// or a smaller unit; or if they could be a `datenum` whose step is a little too long to be sure of.
    pub fn doubt(&self, per_second: f64) -> Option<Warning> {
        let Self { start, step } = *self;
        let unit = match per_second {
            1e3 => "Unix milliseconds",
            1e6 => "Unix microseconds",
            1e9 => return None,
            _ => "seconds",
        };
        let may_be_days = DATENUM.contains(&start) && step < 10.0 * STEP_OF_DAYS;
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
