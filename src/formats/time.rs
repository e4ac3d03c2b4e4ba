//! Times as numbers or timestamps, kept exact whatever their epoch.

/// A time in two parts: one `f64` resolves a Unix time only to 0.2 µs.
#[derive(Clone, Copy, Debug)]
pub(super) struct Instant {
    whole: i64,
    rest: f64,
    pub form: Form,
}

/// Times can be compared only within one form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Number,
    Clock,
    Local,
    Zoned,
}

impl Instant {
    /// `value` is `cell` as a number.
    pub fn of_number(cell: &str, value: f64) -> Self {
        let exact = || {
            let (whole, digits) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
            Some((whole.parse().ok()?, fraction(digits)?.copysign(value)))
        };
        let (whole, rest) = (value.abs() >= 1e5).then(exact).flatten().unwrap_or((0, value));
        Self { whole, rest, form: Form::Number }
    }

    /// In the column's unit; in seconds for a timestamp.
    pub fn since(self, earlier: Self) -> f64 {
        match self.whole.checked_sub(earlier.whole) {
            Some(whole) => whole as f64 + (self.rest - earlier.rest),
            None => self.value() - earlier.value(),
        }
    }

    pub fn value(self) -> f64 {
        self.whole as f64 + self.rest
    }
}

/// Reads ISO 8601 (`2024-03-01T12:00:00.25+01:00`), a time of day, or pandas' `0 days 00:00:01`.
pub(super) fn timestamp(cell: &str) -> Option<Instant> {
    let (days, clock, form) = if let Some((days, clock)) = date(cell) {
        (days, clock, Form::Local)
    } else if let Some((days, clock)) = cell.split_once(" days ") {
        (digits(days)?, clock, Form::Clock)
    } else {
        (0, cell, Form::Clock)
    };
    let in_clock = |b: &u8| b.is_ascii_digit() || b":.,".contains(b);
    let (clock, zone) = clock.split_at(clock.bytes().take_while(in_clock).count());
    let (clock, decimals) = clock.split_once(['.', ',']).unwrap_or((clock, ""));
    let mut parts = clock.split(':').map(digits);
    let (hour, minute) = (parts.next()??, parts.next()??);
    // Without a date, `12:30` could be hours or minutes.
    let second = parts.next().unwrap_or((form == Form::Local && decimals.is_empty()).then_some(0))?;
    if parts.next().is_some() || minute > 59 || second > 60 || (form == Form::Local && hour > 24) {
        return None;
    }
    let (offset, form) = match zone.trim_start() {
        "" => (0, form),
        zone if form == Form::Local => (zone_minutes(zone)?, Form::Zoned),
        _ => return None,
    };
    let whole = ((days * 24 + hour) * 60 + minute - offset) * 60 + second;
    Some(Instant { whole, rest: fraction(decimals)?, form })
}

/// Days from a fixed date to the one that `cell` starts with, and the text after it.
fn date(cell: &str) -> Option<(i64, &str)> {
    let bytes = cell.as_bytes().get(..11)?;
    if !matches!((bytes[4], bytes[7], bytes[10]), (b'-' | b'/', b'-' | b'/', b'T' | b't' | b' ')) {
        return None;
    }
    let (year, month, day) = (digits(&cell[..4])?, digits(&cell[5..7])?, digits(&cell[8..10])?);
    // Years that start in March end with their leap day.
    let first_of = |month: i64| {
        let (year, month) = (year + 400 - i64::from(month < 3), (month - 3).rem_euclid(12));
        365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5
    };
    let length = first_of(month + 1) - first_of(month);
    let valid = (1..=12).contains(&month) && (1..=length).contains(&day);
    valid.then(|| (first_of(month) + day, &cell[11..]))
}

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

fn digits(text: &str) -> Option<i64> {
    let add = |sum, b: u8| b.is_ascii_digit().then(|| sum * 10 + i64::from(b - b'0'));
    (1..=9).contains(&text.len()).then(|| text.bytes().try_fold(0, add))?
}

/// The value of the digits after a decimal mark.
fn fraction(digits: &str) -> Option<f64> {
    let (mut numerator, mut denominator) = (0.0, 1.0);
    for digit in digits.bytes().take(15) {
        numerator = numerator * 10.0 + f64::from(digit.wrapping_sub(b'0'));
        denominator *= 10.0;
    }
    digits.bytes().all(|b| b.is_ascii_digit()).then_some(numerator / denominator)
}

/// How many of a unit of time make a second. `word` is in lower case.
pub(super) fn per_second(word: &str) -> Option<f64> {
    const UNITS: [(&str, f64); 8] = [
        ("s sec secs second seconds sek sekunden", 1.0),
        ("ms msec msecs millis millisec millisecond milliseconds", 1e3),
        ("us µs μs usec usecs µsec μsec micros microsec microsecond microseconds", 1e6),
        ("ns nsec nsecs nanos nanosec nanosecond nanoseconds", 1e9),
        ("ps picoseconds", 1e12),
        ("min mins minute minutes", 1.0 / 60.0),
        ("h hr hrs hour hours", 1.0 / 3600.0),
        ("d day days", 1.0 / 86400.0),
    ];
    let spells = |spellings: &str| spellings.split(' ').any(|spelling| spelling == word);
    UNITS.iter().find(|(spellings, _)| spells(spellings)).map(|&(_, count)| count)
}
