//! Tells what kind a file is by its content, and makes tables of it.

use super::binary::{archive, mat, npy};
use super::budget::Budget;
use super::log::Reading;
use super::node::Value;
use super::signals::{Convention, Gathered, gather};
use super::table::Table;
use super::text::{Sheet, decode, keyed};
use super::unused::Unused;
use super::{join, json, workbook};
use crate::error::{Error, Result, Warning};

const OTHER_FORMATS: [(&[u8], &str); 6] = [
    (b"\xd0\xcf\x11\xe0", "an old or locked Excel workbook. Save it as .xlsx without a password, or as CSV"),
    (b"\x1f\x8b", "a gzip archive. Unpack it first"),
    (b"PAR1\x15", "a Parquet table. Export the samples as CSV text"),
    (b"\x89HDF", "in HDF5. Export the samples as CSV text, or with np.savez"),
    (b"TDSm", "in LabVIEW's TDMS. Export the samples as .lvm, .xlsx or CSV text"),
    (b"WPILOG", "a WPILib data log. Export it as CSV text, with AdvantageScope or the Data Log Tool"),
];

/// A file that has been opened.
#[derive(Default)]
pub(super) struct Source<'a> {
    /// At least one. A workbook's sheets and a MAT-file's runs are one each.
    pub tables: Vec<Box<dyn Table + 'a>>,
    /// What is in none of them.
    pub unused: Vec<Unused>,
    pub warnings: Vec<Warning>,
    pub is_workbook: bool,
}

pub(super) fn open<'a>(file: &'a [u8], given: &Reading, budget: &mut Budget) -> Result<Source<'a>> {
    let mut source = Source::default();
    if archive::is_zip(file) {
        budget.bytes += file.len();
        let arrays = archive::unpack(file, budget)?;
        if archive::is_workbook(file) {
            let sheets;
            (sheets, source.unused) = workbook::read(file, given)?;
            source.is_workbook = true;
            sheets.into_iter().try_for_each(|sheet| source.add_sheet(sheet, given, budget))?;
        } else {
            source.add_value(arrays, Convention::RunsFirst, budget)?;
        }
    } else if mat::is_mat(file) {
        source.add_value(mat::read(file, budget)?, Convention::RunsLast, budget)?;
    } else if file.starts_with(npy::MAGIC) {
        let arrays = Value::Record(vec![(String::new(), npy::read(file, budget)?)]);
        source.add_value(arrays, Convention::RunsFirst, budget)?;
    } else if let Some((_, what)) = OTHER_FORMATS.iter().find(|(mark, _)| file.starts_with(mark)) {
        return Err(Error::data(format!("The file is {what}.")).at_line(1));
    } else {
        let text = decode(file)?;
        if let Some((value, warnings)) = json::read(&text, budget)? {
            source.warnings = warnings;
            source.add_value(Value::Record(vec![(String::new(), value)]), Convention::RunsFirst, budget)?;
        } else {
            source.add_sheet(Sheet::new(text, &given.columns)?, given, budget)?;
        }
    }
    Ok(source)
}

impl<'a> Source<'a> {
    pub fn add(&mut self, Gathered { tables, unused, warnings }: Gathered) {
        self.tables.extend(tables.into_iter().map(|table| Box::new(table) as Box<dyn Table>));
        self.unused.extend(unused);
        self.warnings.extend(warnings);
    }

    fn add_value(&mut self, value: Value, convention: Convention, budget: &mut Budget) -> Result<()> {
        gather(value, convention, budget).map(|gathered| self.add(gathered))
    }

    fn add_sheet(&mut self, sheet: Sheet<'a>, given: &Reading, budget: &mut Budget) -> Result<()> {
        if let Some((value, warnings)) = keyed(&sheet, budget)? {
            self.warnings.extend(warnings);
            self.add_value(value, Convention::RunsFirst, budget)?;
        } else if let Some(joined) = join::clocks(&sheet, given, budget)? {
            self.add(joined);
        } else {
            self.tables.push(Box::new(sheet));
        }
        Ok(())
    }
}
