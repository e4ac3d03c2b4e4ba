//! Files to samples, and samples to CSV.
//!
//! Imports run down this list. Where a file has two readings it is refused, with the line and the cause.
//!
//! - `reader` and `preview` go through a log's files.
//! - `source` tells a file's kind, and opens it once.
//! - `join` makes one table of several clocks or topics.
//! - `workbook`, `json`, `text` and `binary` read the formats; `signals` makes tables of variables.
//! - `unused` decides what is said of the numbers that were left out.
//! - `table` is what every file becomes. `episodes` sorts its rows by their time, and aligns them.
//! - `roles` says what each column is.
//! - `header`, `names`, `cell`, `time`, `tally` and `log` are what all of those share.

mod array;
mod binary;
mod budget;
mod cell;
mod episodes;
mod header;
mod join;
mod json;
mod location;
mod log;
mod names;
mod node;
#[cfg(any(target_arch = "wasm32", test, fuzzing))]
mod preview;
mod reader;
mod roles;
mod signals;
mod source;
mod table;
mod tally;
#[cfg(test)]
mod tests;
mod text;
mod time;
mod unused;
mod workbook;

#[cfg(target_arch = "wasm32")]
pub(crate) use log::check_size;
pub(crate) use log::{Log, Reading};
pub(crate) use names::split_unit;
#[cfg(any(target_arch = "wasm32", test, fuzzing))]
pub(crate) use preview::{preview, sheets};
pub(crate) use reader::read;
pub(crate) use time::per_second;
