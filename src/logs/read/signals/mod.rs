//! A file's variables become named signals, and those become a table for each run.
//!
//! `layouts` knows what some tools write, and `samples` turns records of one sample each into signals.
//! `gather` walks the variables, `runs` splits cells and third dimensions, `line_up` gives each signal its
//! clock, and `merge` puts several clocks in one table of `numbers`.

mod gather;
mod layouts;
mod line_up;
mod merge;
mod numbers;
mod runs;
mod samples;

pub(super) use gather::{ExtractedTables, extract_tables};
pub(super) use merge::merge;
pub(super) use numbers::{NumericColumn, NumericTable};
pub(super) use runs::RunAxisConvention;
pub(super) use samples::{SampleAccumulator, is_sample};
