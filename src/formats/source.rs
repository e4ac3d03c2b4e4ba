//! Tells what kind a file is by its content, and unpacks it.

use std::borrow::Cow;

use super::binary::{Budget, Numbers, archive, mat, npy, tables, xlsx};
use super::table::Table;
use super::text::{Sheet, decode};
use crate::error::{Error, Result, Warning};
use crate::samples::Columns;

const OTHER_FORMATS: [(&[u8], &str); 4] = [
    (b"\xd0\xcf\x11\xe0", "an old or locked Excel workbook. Save it as .xlsx without a password, or as CSV"),
    (b"\x1f\x8b", "a gzip archive. Unpack it first"),
    (b"PAR1\x15", "a Parquet table. Export the samples as CSV text"),
    (b"\x89HDF", "in HDF5. Export the samples as CSV text, or with np.savez"),
];

/// One table's worth of a file. A workbook's sheets and a MAT-file's runs are one each.
pub(super) enum Source<'a> {
    Text(Cow<'a, str>),
    Numbers(Numbers),
}

impl Source<'_> {
    pub fn with_table<T>(&self, given: &Columns, read: impl FnOnce(&dyn Table) -> Result<T>) -> Result<T> {
        match self {
            Self::Text(text) => Sheet::with(text, given, |sheet| read(sheet)),
            Self::Numbers(numbers) => read(numbers),
        }
    }
}

/// A file's tables, of which there is at least one, and a warning if a part of it was left out.
pub(super) fn open<'a>(file: &'a [u8], budget: &mut Budget) -> Result<(Vec<Source<'a>>, Option<Warning>)> {
    let arrays = if file.starts_with(b"PK\x03\x04") {
        budget.bytes += file.len();
        let members = archive::unpack(file, budget)?;
        if members.is_workbook {
            let (sheets, warning) = xlsx::read(file)?;
            return Ok((sheets.into_iter().map(|text| Source::Text(text.into())).collect(), warning));
        }
        members.arrays
    } else if mat::is_mat(file) {
        mat::read(file, budget)?
    } else if file.starts_with(npy::MAGIC) {
        npy::read(file, budget)?
    } else if let Some((_, what)) = OTHER_FORMATS.iter().find(|(mark, _)| file.starts_with(mark)) {
        return Err(Error::data(format!("The file is {what}.")).at_line(1));
    } else {
        return Ok((vec![Source::Text(decode(file)?)], None));
    };
    Ok((tables(arrays, budget)?.into_iter().map(Source::Numbers).collect(), None))
}
