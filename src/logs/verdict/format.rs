//! Numbers, as a message gives them.

use crate::numerics::decimal::rounded;

/// To two significant digits, or three from 1 to 2, where margins are tight.
pub(super) fn number(value: f64) -> String {
    let rounded = rounded(value, if (1.0..2.0).contains(&value.abs()) { 3 } else { 2 });
    if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

pub(super) fn seconds(value: f64) -> String {
    if value < 1.0 { format!("{} ms", rounded(1e3 * value, 3)) } else { format!("{} s", rounded(value, 3)) }
}

/// To a whole percent. A share below 1 is never rounded up to 100%.
pub(super) fn percent(share: f64) -> String {
    format!(
        "{}%",
        if share < 1.0 { (100.0 * share).round().min(99.0) } else { (100.0 * share.min(1e4)).round() }
    )
}

pub(super) fn hertz(radians_a_second: f64) -> String {
    format!("{} Hz", number(radians_a_second / std::f64::consts::TAU))
}
