//! Tables whose signals are on different clocks become one: a file for each topic, or a time column for
//! each group of signals. Each part is read by itself, and `signals::merge` joins them.

mod clocks;
mod group;
mod topics;

pub(super) use clocks::clocks;
pub(super) use topics::topics;
