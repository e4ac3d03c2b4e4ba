//! Detects a file's format from its content, and parses it into tables.

use super::binary::{archive, mat, npy};
use super::budget::Budget;
use super::log::Reading;
use super::node::DataNode;
use super::signals::{ExtractedTables, RunAxisConvention, extract_tables};
use super::table::Table;
use super::text::{TextTable, decode, read_key_values};
use super::unused::Unused;
use super::{join, json, workbook};
use crate::error::{Error, Result, Warning};

/// Formats that are recognised only to be refused: each one's signature, and the words after "The file is".
const OTHER_FORMATS: [(&[u8], &str); 6] = [
    (b"\xd0\xcf\x11\xe0", "an old or locked Excel workbook. Save it as .xlsx without a password, or as CSV"),
    (b"\x1f\x8b", "a gzip archive. Unpack it first"),
    (b"PAR1\x15", "a Parquet table. Export the samples as CSV text"),
    (b"\x89HDF", "in HDF5. Export the samples as CSV text, or with np.savez"),
    (b"TDSm", "in LabVIEW's TDMS. Export the samples as .lvm, .xlsx or CSV text"),
    (b"WPILOG", "a WPILib data log. Export it as CSV text, with AdvantageScope or the Data Log Tool"),
];

/// The tables of one file, whose rows have not yet been read into episodes.
#[derive(Default)]
pub(super) struct OpenedFile<'a> {
    /// At least one. Each sheet of a workbook is a table, and so is each run in a file of arrays.
    pub tables: Vec<Box<dyn Table + 'a>>,
    /// The arrays and the sheets that are in no table.
    pub unused: Vec<Unused>,
    pub warnings: Vec<Warning>,
    pub is_workbook: bool,
}

pub(super) fn open<'a>(file: &'a [u8], given: &Reading, budget: &mut Budget) -> Result<OpenedFile<'a>> {
    let mut opened = OpenedFile::default();
    if archive::is_zip(file) {
        // The archive counts at its unpacked size, in place of its size as a file.
        budget.bytes += file.len();
        let arrays = archive::unpack(file, budget)?;
        if archive::is_workbook(file) {
            let sheets;
            (sheets, opened.unused) = workbook::read(file, given)?;
            opened.is_workbook = true;
            sheets.into_iter().try_for_each(|sheet| opened.add_sheet(sheet, given, budget))?;
        } else {
            opened.add_value(arrays, RunAxisConvention::RunsFirst, budget)?;
        }
    } else if mat::is_mat(file) {
        opened.add_value(mat::read(file, budget)?, RunAxisConvention::RunsLast, budget)?;
    } else if file.starts_with(npy::MAGIC) {
        let arrays = DataNode::Record(vec![(String::new(), npy::read(file, budget)?)]);
        opened.add_value(arrays, RunAxisConvention::RunsFirst, budget)?;
    } else if let Some((_, what)) = OTHER_FORMATS.iter().find(|(mark, _)| file.starts_with(mark)) {
        return Err(Error::data(format!("The file is {what}.")).at_line(1));
    } else {
        let text = decode(file)?;
        if let Some((value, warnings)) = json::read(&text, budget)? {
            opened.warnings = warnings;
            opened.add_value(
                DataNode::Record(vec![(String::new(), value)]),
                RunAxisConvention::RunsFirst,
                budget,
            )?;
        } else {
            opened.add_sheet(TextTable::new(text, &given.columns)?, given, budget)?;
        }
    }
    Ok(opened)
}

impl<'a> OpenedFile<'a> {
    pub fn add(&mut self, ExtractedTables { tables, unused, warnings }: ExtractedTables) {
        self.tables.extend(tables.into_iter().map(|table| Box::new(table) as Box<dyn Table>));
        self.unused.extend(unused);
        self.warnings.extend(warnings);
    }

    fn add_value(
        &mut self,
        value: DataNode,
        convention: RunAxisConvention,
        budget: &mut Budget,
    ) -> Result<()> {
        extract_tables(value, convention, budget).map(|gathered| self.add(gathered))
    }

    /// Adds a table of text, after reshaping it if it has a key and a value on each row, or several clocks.
    fn add_sheet(&mut self, sheet: TextTable<'a>, given: &Reading, budget: &mut Budget) -> Result<()> {
        if let Some((value, warnings)) = read_key_values(&sheet, budget)? {
            self.warnings.extend(warnings);
            self.add_value(value, RunAxisConvention::RunsFirst, budget)?;
        } else if let Some(joined) = join::clocks(&sheet, given, budget)? {
            self.add(joined);
        } else {
            self.tables.push(Box::new(sheet));
        }
        Ok(())
    }
}
