//! Turns the tree of variables from a MAT-file, a NumPy file or JSON into a table for each run.
//!
//! - `extract` walks the tree and groups the arrays into recordings. It calls the rest.
//! - `tool_formats` recognises the fixed layouts of some tools.
//! - `sample_records` turns a list of records that each hold one sample into signals.
//! - `runs` splits cell arrays and third dimensions into runs.
//! - `clocks` matches each signal with its time vector.
//! - `merge` joins signals on different clocks.
//! - `numeric_table` is the result.

mod clocks;
mod extract;
mod merge;
mod numeric_table;
mod runs;
mod sample_records;
mod tool_formats;

pub(super) use extract::{ExtractedTables, extract_tables};
pub(super) use merge::merge;
pub(super) use numeric_table::{NumericColumn, NumericTable};
pub(super) use runs::RunAxisConvention;
pub(super) use sample_records::{SampleAccumulator, is_sample};
