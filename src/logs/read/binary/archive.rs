//! Reads zip archives with the `zip` crate. NumPy's `.npz` is an archive of `.npy` files. An `.xlsx` workbook
//! is an archive too, and is unpacked here only to check its size before `calamine` opens it.

use std::io::{Cursor, sink};

use zip::ZipArchive;

use super::npy;
use crate::error::{Error, Result};
use crate::logs::read::budget::Budget;
use crate::logs::read::location::damaged;
use crate::logs::read::node::DataNode;

const WHAT: &str = "a workbook or a zip archive";

pub(in crate::logs::read) fn is_zip(file: &[u8]) -> bool {
    file.starts_with(b"PK\x03\x04")
}

/// Whether the archive has a member named `workbook.xml`. Nothing is unpacked.
pub(in crate::logs::read) fn is_workbook(file: &[u8]) -> bool {
    let Ok(mut archive) = ZipArchive::new(Cursor::new(file)) else { return false };
    (0..archive.len()).any(|index| {
        archive.by_index_raw(index).is_ok_and(|member| member.name_raw().ends_with(b"workbook.xml"))
    })
}

/// A record of the `.npy` members. Every member is unpacked and counts against the budget, whatever its name.
pub(in crate::logs::read) fn unpack(file: &[u8], budget: &mut Budget) -> Result<DataNode> {
    let mut archive = ZipArchive::new(Cursor::new(file)).map_err(|_| damaged(WHAT))?;
    let mut arrays = Vec::new();
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(|_| damaged(WHAT))?;
        let name = String::from_utf8_lossy(member.name_raw()).into_owned();

        if let Some(name) = name.strip_suffix(".npy") {
            let mut bytes = Vec::new();
            budget.unpack(member, &mut bytes, WHAT)?;
            arrays.push((name.to_owned(), npy::read(&bytes, budget)?));
        } else {
            budget.unpack(member, &mut sink(), WHAT)?;
        }
    }
    if arrays.is_empty() && !is_workbook(file) {
        return Err(Error::data(
            "The file is a zip archive, but neither an .xlsx workbook nor NumPy's .npz. Unpack it, or \
             export the samples as CSV text.",
        ));
    }
    Ok(DataNode::Record(arrays))
}
