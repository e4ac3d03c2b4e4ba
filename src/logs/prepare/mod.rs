//! A log's samples become episodes that are fit to learn from, one step to a file.
//!
//! NaN is the one mark of a sample that cannot be used. [`jumps`] writes it over bad readings and [`clock`] into gaps;
//! the learner drops the windows that hold one, and [`spans`] gives the identification what lies between them.

pub(crate) mod actuator;
mod angles;
pub(crate) mod clean;
pub(crate) mod clock;
pub(crate) mod jumps;
pub(crate) mod open;
#[cfg(any(target_arch = "wasm32", test))]
pub(crate) mod overview;
pub(crate) mod probe;
mod range;
pub(crate) mod rates;
pub(crate) mod signals;
pub(crate) mod spans;
pub(crate) mod window;
