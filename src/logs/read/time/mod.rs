//! Times as numbers or timestamps, their units, and the steps between them.

mod date;
mod instant;
mod steps;
mod timestamp;
mod unit;

pub(super) use date::DateOrder;
pub(super) use instant::{Instant, StartTime, TimeFormat};
pub(super) use steps::{SAME_TIME, is_steady, median_step, steps};
pub(super) use timestamp::{DateOrderDetector, any_timestamp, timestamp};
pub(crate) use unit::per_second;
