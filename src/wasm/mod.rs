//! The JS boundary: convert, call, map errors.

mod api;
mod chart;
mod convert;
mod internal;
mod log;
mod results;
mod settings;
