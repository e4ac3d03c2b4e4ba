//! The JS boundary: convert, call, map errors.

mod api;
mod chart;
mod convert;
#[cfg(feature = "logs")]
mod desk;
mod internal;
#[cfg(feature = "logs")]
mod log;
mod results;
mod settings;
