//! A log's samples become episodes that are fit to learn from, one step to a file.

mod angles;
pub(crate) mod choices;
pub(crate) mod clock;
pub(crate) mod jumps;
pub(crate) mod open;
mod range;
pub(crate) mod signals;
