//! The JS boundary: convert, call, map errors.

mod api;
mod chart;
mod convert;
#[cfg(feature = "logs")]
mod export;
mod internal;
#[cfg(not(slim))]
mod later;
#[cfg(feature = "logs")]
mod log;
#[cfg(feature = "logs")]
mod open_log;
mod results;
mod settings;
