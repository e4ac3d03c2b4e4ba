//! Zip archives: NumPy's `.npz`, and the check of a workbook's true size before it is opened.

use std::io::{Cursor, sink};

use zip::ZipArchive;

use super::{Budget, Value, damaged, npy};
use crate::error::{Error, Result};

const WHAT: &str = "a workbook or a zip archive";

pub(in crate::formats) struct Members {
    pub is_workbook: bool,
    /// A record of the `.npy` members.
    pub arrays: Value,
}

pub(in crate::formats) fn unpack(file: &[u8], budget: &mut Budget) -> Result<Members> {
    let mut archive = ZipArchive::new(Cursor::new(file)).map_err(|_| damaged(WHAT))?;
    let (mut is_workbook, mut arrays) = (false, Vec::new());
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(|_| damaged(WHAT))?;
        let name = String::from_utf8_lossy(member.name_raw()).into_owned();
        is_workbook |= name.ends_with("workbook.xml");
        if let Some(name) = name.strip_suffix(".npy") {
            let mut bytes = Vec::new();
            budget.unpack(member, &mut bytes, WHAT)?;
            arrays.push((name.to_owned(), npy::read(&bytes, budget)?));
        } else {
            budget.unpack(member, &mut sink(), WHAT)?;
        }
    }
    if !is_workbook && arrays.is_empty() {
        return Err(Error::data(
            "The file is a zip archive, but neither an .xlsx workbook nor NumPy's .npz. Unpack it, or \
             export the samples as CSV text.",
        ));
    }
    Ok(Members { is_workbook, arrays: Value::Record(arrays) })
}
