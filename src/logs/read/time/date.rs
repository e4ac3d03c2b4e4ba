//! Parses the date at the start of a timestamp.
//!
//! `chrono` supplies the calendar and the months' names. Its parsers need the format beforehand, and refuse a
//! decimal comma and 24:00, so the fields are split here.

use chrono::{Datelike, Month, NaiveDate};

/// The order of day, month and year in a date such as `01/02/03`. It does not apply if a four-digit year or a
/// month's name comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::logs::read) enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

pub(super) const ORDERS: [DateOrder; 3] = [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd];

/// The date at the start of `cell` as a count of days, with 0001-01-01 as day 1, and the text after it.
pub(super) fn date(cell: &str, order: DateOrder) -> Option<(i64, &str)> {
    const MARKS: [char; 5] = ['-', '/', '.', ' ', ','];
    let (first, rest) = cell.split_once(MARKS)?;
    let (second, rest) = rest.split_once(MARKS)?;
    let (third, clock) = rest.trim_start().split_once([' ', 'T', 't', ',', '-', '/', '_'])?;
    let is_name = |field: &str| field.starts_with(char::is_alphabetic);
    let (year, month, day) = match order {
        _ if first.len() == 4 && !is_name(first) => (first, second, third),
        _ if is_name(first) => (third, first, second),
        DateOrder::Ymd if third.len() == 2 && !is_name(second) => (first, second, third),
        DateOrder::Ymd => return None,
        DateOrder::Mdy if !is_name(second) => (third, first, second),
        DateOrder::Dmy | DateOrder::Mdy => (third, second, first),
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

/// The value of one to nine decimal digits.
pub(super) fn digits(text: &str) -> Option<i64> {
    let add = |sum, b: u8| b.is_ascii_digit().then(|| sum * 10 + i64::from(b - b'0'));
    (1..=9).contains(&text.len()).then(|| text.bytes().try_fold(0, add))?
}
