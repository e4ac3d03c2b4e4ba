//! Reads delimited text: CSV and its relatives, and what serial monitors and loggers print.
//!
//! The text passes through these steps, which `table` ties together:
//!
//! 1. `decode` turns bytes into text.
//! 2. `dialect` rewrites special forms as plain rows, with `lvm`, `prefix` and `labelled`.
//! 3. `records` splits rows into cells.
//! 4. `layout` finds the separator, the header and the first sample.
//! 5. `rows` parses the cells as numbers. `key_value` does that if each row is a key and its value.

mod decode;
mod dialect;
mod key_value;
mod labelled;
mod layout;
mod lvm;
mod prefix;
mod records;
mod rows;
mod table;

pub(super) use decode::decode;
pub(super) use key_value::read_key_values;
pub(super) use records::{lines, most_opening_lines};
pub(super) use table::TextTable;
