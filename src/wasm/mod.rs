//! The JS boundary: convert, call, map errors.

mod api;
mod chart;
mod convert;
mod internal;
#[cfg(feature = "logs")]
mod log;
mod results;
mod settings;
