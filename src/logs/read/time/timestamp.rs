//! Parses timestamps: ISO 8601 and RFC 3339, local forms such as `3/17/25 9:30:00 AM`, times of day and durations.

use super::date::{DateOrder, ORDERS, date, digits};
use super::instant::{Instant, TimeFormat, fraction};

/// As [`timestamp`], with the date read in the first order in which it is valid.
pub(in crate::logs::read) fn any_timestamp(cell: &str) -> Option<Instant> {
    cell.contains(':').then(|| ORDERS.iter().find_map(|&order| timestamp(cell, order)))?
}

/// Reads a date and a time (`2024-03-01T12:00:00.25+01:00`, `1-Mar-2024 12:00 PM`), a time of day, or
/// pandas' `0 days 00:00:01`.
pub(in crate::logs::read) fn timestamp(cell: &str, order: DateOrder) -> Option<Instant> {
    let (days, clock, form) = if let Some((days, clock)) = date(cell, order) {
        (days, clock, TimeFormat::Local)
    } else if let Some((days, clock)) = cell.split_once(" days ") {
        (digits(days)?, clock, TimeFormat::Clock)
    } else {
        (0, cell, TimeFormat::Clock)
    };
    let in_clock = |b: &u8| b.is_ascii_digit() || b":.,".contains(b);
    let (clock, zone) = clock.split_at(clock.bytes().take_while(in_clock).count());
    let (clock, decimals) =
        clock.split_once(['.', ',']).or_else(|| split_millis(clock)).unwrap_or((clock, ""));
    let mut parts = clock.split(':').map(digits);
    let (hour, minute) = (parts.next()??, parts.next()??);
    // Seconds may be left out only after a date. Alone, `12:30` could be hours and minutes or minutes and
    // seconds.
    let second = parts.next().unwrap_or((form == TimeFormat::Local && decimals.is_empty()).then_some(0))?;
    if parts.next().is_some() || minute > 59 || second > 60 || (form == TimeFormat::Local && hour > 24) {
        return None;
    }
    let (hour, zone) = match zone.trim_start().split_at_checked(2) {
        Some(("AM" | "am", zone)) if hour <= 12 => (hour % 12, zone),
        Some(("PM" | "pm", zone)) if hour <= 12 => (hour % 12 + 12, zone),
        _ => (hour, zone),
    };
    let (offset, form) = match zone.trim_start() {
        "" => (0, form),
        zone if form == TimeFormat::Local => (zone_minutes(zone)?, TimeFormat::Zoned),
        _ => return None,
    };
    let whole = ((days * 24 + hour) * 60 + minute - offset) * 60 + second;
    Some(Instant { whole, rest: fraction(decimals)?, form })
}

/// Splits off the decimals of `09:30:00:020` or `09:30:00::020`. Only 3, 6 or 9 digits are accepted: two
/// could be hundredths, video frames or unpadded milliseconds.
fn split_millis(clock: &str) -> Option<(&str, &str)> {
    let (clock, decimals) = clock.rsplit_once(':')?;
    matches!(decimals.len(), 3 | 6 | 9).then_some((clock.strip_suffix(':').unwrap_or(clock), decimals))
}

/// The UTC offset in minutes of `Z`, `UTC`, `GMT`, `+01`, `+0100` or `+01:00`.
fn zone_minutes(zone: &str) -> Option<i64> {
    if matches!(zone, "Z" | "z" | "UTC" | "GMT") {
        return Some(0);
    }
    let (hours, minutes) = zone.strip_prefix(['+', '-'])?.split_at_checked(2)?;
    let minutes = match minutes.strip_prefix(':').unwrap_or(minutes) {
        "" => 0,
        minutes => digits(minutes)?,
    };
    let sign = if zone.starts_with('-') { -1 } else { 1 };
    (minutes < 60).then_some(sign * (digits(hours)? * 60 + minutes))
}

/// Detects the order of day, month and year from a file's timestamps, one after another.
pub(in crate::logs::read) struct DateOrderDetector {
    /// Each order in which every date so far is valid, with the latest time as read in that order.
    viable: Vec<(DateOrder, Option<Instant>)>,
    /// The first line whose step from the previous time depends on the order, while that is undecided.
    pub first_ambiguous: Option<usize>,
}

impl DateOrderDetector {
    pub fn new() -> Self {
        Self { viable: ORDERS.map(|order| (order, None)).to_vec(), first_ambiguous: None }
    }

    /// Rules out the orders in which `cell` is no date. Where the date changes, it also prefers the orders in
    /// which time runs on through midnight. Returns false once the order is decided.
    pub fn see(&mut self, line: usize, cell: &str) -> bool {
        /// The longest step, in seconds, of a recording that runs through midnight.
        const RUNNING: f64 = 3600.0;
        let read = |&(order, last): &(DateOrder, Option<Instant>)| {
            let time = timestamp(cell, order)?;
            Some((order, time, last.map_or(0.0, |last| time.since(last))))
        };
        let mut readings: Vec<_> = self.viable.iter().filter_map(read).collect();
        let Some(&(_, _, first_step)) = readings.first() else {
            return true;
        };
        if readings.iter().any(|reading| reading.2 != first_step) {
            if readings.iter().any(|reading| (0.0..RUNNING).contains(&reading.2)) {
                readings.retain(|reading| (0.0..RUNNING).contains(&reading.2));
            } else {
                self.first_ambiguous.get_or_insert(line);
            }
        }
        self.viable = readings.iter().map(|&(order, time, _)| (order, Some(time))).collect();
        // A year of four digits in front, as in ISO 8601, reads alike in every order.
        let is_settled = self.viable.len() == 1 || cell.bytes().take_while(u8::is_ascii_digit).count() == 4;
        if is_settled {
            self.first_ambiguous = None;
        }
        !is_settled
    }

    pub fn best(&self) -> DateOrder {
        self.viable[0].0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn iso_times_that_chrono_refuses_are_read() {
        let midnight = timestamp("2024-03-02T00:00:00", DateOrder::Dmy).unwrap();
        for (cell, seconds) in [("2024-03-02T00:00:00,25", 0.25), ("2024-03-01T24:00:00", 0.0)] {
            assert!(cell.parse::<chrono::NaiveDateTime>().is_err(), "{cell}");
            assert_eq!(timestamp(cell, DateOrder::Dmy).unwrap().since(midnight), seconds);
        }
    }
}
