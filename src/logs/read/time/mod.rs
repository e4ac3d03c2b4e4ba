//! Times as numbers or timestamps, kept exact whatever their epoch.

mod date;

use date::{ORDERS, date};
pub(super) use date::{Order, Orders};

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

    /// `None` for NaN.
    pub fn of_value(value: f64) -> Option<Self> {
        (!value.is_nan()).then_some(Self { whole: 0, rest: value, form: Form::Number })
    }

    /// Whole seconds, and a count of which `per_second` make one. Seconds with decimals need no more.
    pub fn of_parts(seconds: f64, fraction: f64, per_second: f64) -> Option<Self> {
        if seconds.fract() != 0.0 || seconds.abs() > 1e15 {
            return Self::of_value(seconds);
        }
        Some(Self { whole: seconds as i64, ..Self::of_value(fraction % per_second / per_second)? })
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

    /// As [`Self::value`], but a date counts from 1970, which leaves more digits for its fraction.
    pub fn since_epoch(self) -> f64 {
        const EPOCH: i64 = 719_163 * 86_400;
        let is_dated = matches!(self.form, Form::Local | Form::Zoned);
        (self.whole - if is_dated { EPOCH } else { 0 }) as f64 + self.rest
    }
}

/// The time of a table's first row, and how many of its unit make a second.
#[derive(Clone, Copy)]
pub(super) struct Origin(pub Instant, pub f64);

impl Origin {
    /// In seconds. NaN if the two are not on one kind of clock.
    pub fn since(self, Self(earlier, per_second): Self) -> f64 {
        if self.0.form != earlier.form {
            f64::NAN
        } else if self.1 == per_second {
            self.0.since(earlier) / per_second
        } else {
            self.0.value() / self.1 - earlier.value() / per_second
        }
    }
}

/// As [`timestamp`], in the first order in which its date exists.
pub(super) fn any_timestamp(cell: &str) -> Option<Instant> {
    cell.contains(':').then(|| ORDERS.iter().find_map(|&order| timestamp(cell, order)))?
}

/// Reads a date and a time (`2024-03-01T12:00:00.25+01:00`, `1-Mar-2024 12:00 PM`), a time of day, or
/// pandas' `0 days 00:00:01`.
pub(super) fn timestamp(cell: &str, order: Order) -> Option<Instant> {
    let (days, clock, form) = if let Some((days, clock)) = date(cell, order) {
        (days, clock, Form::Local)
    } else if let Some((days, clock)) = cell.split_once(" days ") {
        (digits(days)?, clock, Form::Clock)
    } else {
        (0, cell, Form::Clock)
    };
    let in_clock = |b: &u8| b.is_ascii_digit() || b":.,".contains(b);
    let (clock, zone) = clock.split_at(clock.bytes().take_while(in_clock).count());
    let (clock, decimals) =
        clock.split_once(['.', ',']).or_else(|| split_millis(clock)).unwrap_or((clock, ""));
    let mut parts = clock.split(':').map(digits);
    let (hour, minute) = (parts.next()??, parts.next()??);
    // Without a date, `12:30` could be hours or minutes.
    let second = parts.next().unwrap_or((form == Form::Local && decimals.is_empty()).then_some(0))?;
    if parts.next().is_some() || minute > 59 || second > 60 || (form == Form::Local && hour > 24) {
        return None;
    }
    let (hour, zone) = match zone.trim_start().split_at_checked(2) {
        Some(("AM" | "am", zone)) if hour <= 12 => (hour % 12, zone),
        Some(("PM" | "pm", zone)) if hour <= 12 => (hour % 12 + 12, zone),
        _ => (hour, zone),
    };
    let (offset, form) = match zone.trim_start() {
        "" => (0, form),
        zone if form == Form::Local => (zone_minutes(zone)?, Form::Zoned),
        _ => return None,
    };
    let whole = ((days * 24 + hour) * 60 + minute - offset) * 60 + second;
    Some(Instant { whole, rest: fraction(decimals)?, form })
}

/// Splits `09:30:00:020` or `09:30:00::020`. Two digits could be hundredths, frames or unpadded milliseconds.
fn split_millis(clock: &str) -> Option<(&str, &str)> {
    let (clock, decimals) = clock.rsplit_once(':')?;
    matches!(decimals.len(), 3 | 6 | 9).then_some((clock.strip_suffix(':').unwrap_or(clock), decimals))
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

/// The steps between neighbouring values, but for those that touch a NaN.
pub(super) fn steps(values: &[f64]) -> impl Iterator<Item = f64> {
    values.windows(2).map(|pair| pair[1] - pair[0]).filter(|step| !step.is_nan())
}

/// Whether eight in ten steps are forward and within a factor of two of each other.
pub(super) fn is_steady(values: &[f64]) -> bool {
    let mut steps: Vec<_> = steps(values).collect();
    steps.sort_unstable_by(f64::total_cmp);
    let decile = |tenths: usize| steps.get(steps.len() * tenths / 10).copied().unwrap_or(0.0);
    decile(1) > 0.0 && decile(9) < 2.0 * decile(1)
}

/// The median of the steps forward, or 0 if there is none.
pub(super) fn median_step(values: &[f64]) -> f64 {
    let mut steps: Vec<_> = steps(values).filter(|&step| step > 0.0).collect();
    let middle = steps.len() / 2;
    if steps.is_empty() { 0.0 } else { *steps.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

/// Two clocks agree where they differ by less than this share of a step, as they do by rounding.
pub(super) const SAME_TIME: f64 = 0.01;

/// How many of a unit of time make a second. `word` is in lower case.
pub(crate) fn per_second(word: &str) -> Option<f64> {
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
