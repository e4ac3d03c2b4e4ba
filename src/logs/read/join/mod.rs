//! Joins signals that are on different clocks into one table.
//!
//! They come either as a file for each topic (`topics`) or as one table with several time columns (`clocks`).
//! Each `group` of signals on one clock is read by itself, and `signals::merge` joins the groups.

mod clocks;
mod group;
mod topics;

pub(super) use clocks::clocks;
pub(super) use topics::topics;
