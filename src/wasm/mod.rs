//! The JS boundary: convert, call, map errors.

mod api;
mod chart;
mod convert;
#[cfg(feature = "logs")]
mod desk;
#[cfg(feature = "logs")]
mod export;
mod internal;
#[cfg(feature = "logs")]
mod log;
mod results;
mod settings;
