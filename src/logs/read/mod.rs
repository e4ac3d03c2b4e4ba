//! Reads log files into samples, and writes samples back as CSV. docs/logs.md lists what is accepted.
//!
//! A file that could be read in two ways is refused, with the line and the cause. Each file becomes one or
//! more tables; the columns of a table get their roles; and its rows become episodes. Imports run down this
//! list:
//!
//! - `reader` reads all the files of a log. `preview` describes the first one for the page.
//! - `opened_file` detects a file's format and calls its parser.
//! - `join` makes one table of signals that are on several clocks or in several files.
//! - `workbook`, `json`, `text` and `binary` parse the formats. Text and workbooks give tables at once. The
//!   others give a tree (`node`, `array`), from which `signals` extracts tables.
//! - `unused` words the warnings about numbers that were left out.
//! - `table` is the interface of every table. `episodes` sorts a table's rows into episodes.
//! - `roles` decides which columns are the time, the states and the inputs.
//! - `header`, `names`, `cell`, `time`, `tally`, `budget`, `location` and `log` are shared by all of those.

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
mod opened_file;
#[cfg(any(target_arch = "wasm32", test, fuzzing))]
mod preview;
mod reader;
mod roles;
mod signals;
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
