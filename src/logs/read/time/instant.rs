//! A point in time that keeps its precision however far it is from its epoch.

/// A time as the sum of an integer and a float, since a single `f64` resolves a Unix time only to 0.2 µs. It
/// is in the column's unit, or in seconds for a timestamp.
#[derive(Clone, Copy, Debug)]
pub(in crate::logs::read) struct Instant {
    pub(super) whole: i64,
    pub(super) rest: f64,
    pub form: TimeFormat,
}

/// How a time was written. Times can be compared only if they have the same format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::logs::read) enum TimeFormat {
    /// A plain number.
    Number,
    /// A time of day or a duration, without a date.
    Clock,
    /// A date and a time, without a UTC offset.
    Local,
    /// A date and a time, with a UTC offset.
    Zoned,
}

impl Instant {
    /// The time in `cell`, which has been parsed as `value`. A large one is parsed again in two parts, to
    /// keep all its decimals.
    pub fn of_number(cell: &str, value: f64) -> Self {
        let exact = || {
            let (whole, digits) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
            Some((whole.parse().ok()?, fraction(digits)?.copysign(value)))
        };
        let (whole, rest) = (value.abs() >= 1e5).then(exact).flatten().unwrap_or((0, value));
        Self { whole, rest, form: TimeFormat::Number }
    }

    /// `None` for NaN.
    pub fn of_value(value: f64) -> Option<Self> {
        (!value.is_nan()).then_some(Self { whole: 0, rest: value, form: TimeFormat::Number })
    }

    /// Whole `seconds`, plus a `fraction` in units of which `per_second` make a second. If `seconds` has
    /// decimals, it is the whole time already.
    pub fn of_parts(seconds: f64, fraction: f64, per_second: f64) -> Option<Self> {
        if seconds.fract() != 0.0 || seconds.abs() > 1e15 {
            return Self::of_value(seconds);
        }
        Some(Self { whole: seconds as i64, ..Self::of_value(fraction % per_second / per_second)? })
    }

    /// The time since `earlier`, in the column's unit, or in seconds for a timestamp.
    pub fn since(self, earlier: Self) -> f64 {
        match self.whole.checked_sub(earlier.whole) {
            Some(whole) => whole as f64 + (self.rest - earlier.rest),
            None => self.value() - earlier.value(),
        }
    }

    pub fn value(self) -> f64 {
        self.whole as f64 + self.rest
    }

    /// As [`Self::value`], but a date counts from 1970 and not from the year 1, which leaves more digits for
    /// the fraction of a second.
    pub fn since_epoch(self) -> f64 {
        const EPOCH: i64 = 719_163 * 86_400;
        let is_dated = matches!(self.form, TimeFormat::Local | TimeFormat::Zoned);
        (self.whole - if is_dated { EPOCH } else { 0 }) as f64 + self.rest
    }
}

/// The time of an episode's first row, and how many of its unit make a second.
#[derive(Clone, Copy)]
pub(in crate::logs::read) struct StartTime(pub Instant, pub f64);

impl StartTime {
    /// The seconds since an earlier start. NaN if the two have different formats.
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

/// The value of the digits after a decimal mark: "25" gives 0.25.
pub(super) fn fraction(digits: &str) -> Option<f64> {
    let (mut numerator, mut denominator) = (0.0, 1.0);
    for digit in digits.bytes().take(15) {
        numerator = numerator * 10.0 + f64::from(digit.wrapping_sub(b'0'));
        denominator *= 10.0;
    }
    digits.bytes().all(|b| b.is_ascii_digit()).then_some(numerator / denominator)
}
