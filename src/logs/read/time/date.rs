//! The date at the start of a timestamp, and the order of its fields where a file leaves that open.
//!
//! `chrono` knows the calendar and the months' names. Its parsers need the format beforehand, and
//! refuse a decimal comma and 24:00, so the fields are split here.

use chrono::{Datelike, Month, NaiveDate};

use super::{Instant, digits, timestamp};

/// The order of day, month and year, where a year of four digits or a month's name does not fix it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::logs::read) enum Order {
    Dmy,
    Mdy,
    Ymd,
}

pub(super) const ORDERS: [Order; 3] = [Order::Dmy, Order::Mdy, Order::Ymd];

/// Days from a fixed date to the one that `cell` starts with, and the text after it.
pub(super) fn date(cell: &str, order: Order) -> Option<(i64, &str)> {
    const MARKS: [char; 5] = ['-', '/', '.', ' ', ','];
    let (first, rest) = cell.split_once(MARKS)?;
    let (second, rest) = rest.split_once(MARKS)?;
    let (third, clock) = rest.trim_start().split_once([' ', 'T', 't', ',', '-', '/', '_'])?;
    let is_name = |field: &str| field.starts_with(char::is_alphabetic);
    let (year, month, day) = match order {
        _ if first.len() == 4 && !is_name(first) => (first, second, third),
        _ if is_name(first) => (third, first, second),
        Order::Ymd if third.len() == 2 && !is_name(second) => (first, second, third),
        Order::Ymd => return None,
        Order::Mdy if !is_name(second) => (third, first, second),
        Order::Dmy | Order::Mdy => (third, second, first),
    };
    let year = match year.len() {
        2 => 2000 + digits(year)?,
        4 => digits(year)?,
        _ => return None,
    };
    let month = digits(month).or_else(|| Some(month.parse::<Month>().ok()?.number_from_month().into()))?;
    let date = NaiveDate::from_ymd_opt(year as i32, month as u32, digits(day)? as u32)?;
    Some((date.num_days_from_ce().into(), clock.trim_start()))
}

/// Settles the order from a file's timestamps, one after another.
pub(in crate::logs::read) struct Orders {
    /// Each order in which every date so far exists, and the last time as it reads it.
    viable: Vec<(Order, Option<Instant>)>,
    /// The first line whose distance from the one before depends on the order.
    pub first_ambiguous: Option<usize>,
}

impl Orders {
    pub fn new() -> Self {
        Self { viable: ORDERS.map(|order| (order, None)).to_vec(), first_ambiguous: None }
    }

    /// Returns false once the order is settled.
    pub fn see(&mut self, line: usize, cell: &str) -> bool {
        /// A recording that runs through midnight has samples closer than this, in seconds.
        const RUNNING: f64 = 3600.0;
        let read = |&(order, last): &(Order, Option<Instant>)| {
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

    pub fn best(&self) -> Order {
        self.viable[0].0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn iso_times_that_chrono_refuses_are_read() {
        let midnight = timestamp("2024-03-02T00:00:00", Order::Dmy).unwrap();
        for (cell, seconds) in [("2024-03-02T00:00:00,25", 0.25), ("2024-03-01T24:00:00", 0.0)] {
            assert!(cell.parse::<chrono::NaiveDateTime>().is_err(), "{cell}");
            assert_eq!(timestamp(cell, Order::Dmy).unwrap().since(midnight), seconds);
        }
    }
}
