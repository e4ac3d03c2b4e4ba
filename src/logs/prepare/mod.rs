//! Preprocessing: turns a log's samples into episodes that are fit to learn from. Each file does one job.
//!
//! | Module | Job |
//! |---|---|
//! | [`open`] | Reads the files, keeps the stretches in the `range` option, and unwraps angles |
//! | [`jumps`] | Removes outliers and dropouts |
//! | [`command`] | Tests whether a state is really a controller's command |
//! | [`stamps`] | Evens timestamps that jitter while the samples do not |
//! | [`clock`] | Estimates the sampling interval (the *step*), and marks gaps |
//! | [`rest`] | Puts a rest before each episode of a step test |
//! | [`signals`] | Computes each channel's statistics, and detects a zero-order hold |
//! | [`spans`] | Selects the samples for identification |
//! | [`probe`] | Tests whether an input is pure feedback |
//! | [`actuator`] | Applies the estimated saturation, rate limit and delay to the inputs |
//! | [`rates`] | Differentiates the signals whose rates are states |
//! | [`window`] | Chooses the length of the learner's integration windows |
//! | `overview` | Summarises a log for the page's plot |
//!
//! NaN is the only mark of an unusable sample. [`jumps`] writes it over bad readings, and [`clock`] inserts it in gaps.
//! The learner drops any window that contains a NaN, and [`spans`] gives the identification the stretches between them.

pub(crate) mod actuator;
mod angles;
pub(crate) mod clean;
pub(crate) mod clock;
pub(crate) mod command;
pub(crate) mod jumps;
pub(crate) mod open;
#[cfg(any(target_arch = "wasm32", test))]
pub(crate) mod overview;
pub(crate) mod probe;
mod range;
pub(crate) mod rates;
pub(crate) mod rest;
pub(crate) mod signals;
pub(crate) mod spans;
mod stamps;
pub(crate) mod window;
