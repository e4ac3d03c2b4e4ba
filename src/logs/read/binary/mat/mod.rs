//! Reads MAT-files of versions 4 to 7.3.
//!
//! `v4`, `v5` and `v73` each parse a file into `Variable`s, which mirror MATLAB's own types. `convert` turns
//! those into [`DataNode`]s. It looks objects up in the file's `subsystem`, and `classes` knows their
//! properties.
//!
//! The HDF5 of version 7.3 is read by `hdf5-pure`, which has no C code and limits what it unpacks. No crate
//! can do the rest: `matfile` 0.5 reads no structs, `matrw` 0.1 unpacks without a limit and panics on a
//! damaged file, and `hdf5-pure` decodes objects only in version 7.3.

mod classes;
mod convert;
mod subsystem;
mod v4;
mod v5;
mod v73;
mod variable;

use crate::error::Result;
use crate::logs::read::budget::Budget;
use crate::logs::read::node::DataNode;
use v5::HEADER;
use variable::damaged;

enum Version {
    Four,
    Five { big_endian: bool },
    SevenThree,
}

fn version(file: &[u8]) -> Option<Version> {
    match file.get(HEADER - 4..HEADER) {
        _ if v4::is_v4(file) => Some(Version::Four),
        Some(b"\0\x01IM") => Some(Version::Five { big_endian: false }),
        Some(b"\x01\0MI") => Some(Version::Five { big_endian: true }),
        Some(b"\0\x02IM" | b"\x02\0MI") => Some(Version::SevenThree),
        _ => None,
    }
}

/// Whether the file is a MAT-file. The usual opening text is accepted too, only so that a file that is cut
/// off within its header is reported as a damaged MAT-file.
pub(in crate::logs::read) fn is_mat(file: &[u8]) -> bool {
    version(file).is_some() || file.starts_with(b"MATLAB 5.0 MAT") || file.starts_with(b"MATLAB 7.3 MAT")
}

/// A record of the file's variables.
pub(in crate::logs::read) fn read(file: &[u8], budget: &mut Budget) -> Result<DataNode> {
    let contents = match version(file).ok_or_else(damaged)? {
        Version::Four => v4::read(file, budget)?,
        Version::Five { big_endian } => v5::read(file, big_endian, budget)?,
        Version::SevenThree => v73::read(file, budget)?,
    };
    convert::record(contents, classes::object, budget)
}
