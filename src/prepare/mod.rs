//! A log's samples become episodes that are fit to learn from, one step to a file.

pub(crate) mod actuator;
mod angles;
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
