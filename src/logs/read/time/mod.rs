//! Times as numbers or timestamps, kept exact whatever their epoch.

mod date;
mod instant;
mod steps;
mod timestamp;
mod unit;

pub(super) use date::Order;
pub(super) use instant::{Form, Instant, Origin};
pub(super) use steps::{SAME_TIME, is_steady, median_step, steps};
pub(super) use timestamp::{Orders, any_timestamp, timestamp};
pub(crate) use unit::per_second;
