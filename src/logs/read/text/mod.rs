//! Delimited text as a table.
//!
//! It passes through `decode` (bytes to text), `dialect` (what monitors, loggers and LabVIEW write, to
//! plain rows), `records` (rows to cells), `layout` (separator, header, first sample) and `rows` (cells to
//! numbers). `keyed` takes the place of `rows` where each row is a key and its value.

mod decode;
mod dialect;
mod keyed;
mod labelled;
mod layout;
mod lvm;
mod prefix;
mod records;
mod rows;
mod table;

pub(super) use decode::decode;
pub(super) use keyed::keyed;
pub(super) use records::{lines, most_opening_lines};
pub(super) use table::TextTable;
