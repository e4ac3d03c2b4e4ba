//! Describes the columns of a log's first table, so that the page can let the user choose their roles.

use serde::Serialize;

use super::binary::archive;
use super::budget::Budget;
use super::cell::CellKind;
use super::log::Reading;
use super::reader::{open, total_size};
use super::roles::{PartialRoles, Roles, propose, reference};
use super::table::Table;
use super::unused::note_unused;
use super::workbook::{self, SheetTitle};
use crate::error::Result;
use crate::samples::{Column, Columns};

/// The most values in a column's `sketch`.
const SKETCH: usize = 160;

#[derive(Debug, Serialize)]
pub(crate) struct Preview {
    has_header: bool,
    columns: Vec<ColumnPreview>,
    /// The roles that were given, and those that the names give.
    roles: PartialRoles,
    /// Guessed roles, if `roles` are not enough to read the log. They have states and inputs, but may lack a
    /// time.
    proposal: Option<Proposal>,
}

#[derive(Debug, Serialize)]
struct Proposal {
    roles: PartialRoles,
    /// The same roles, as a value for the `columns` option.
    columns: Columns,
}

#[derive(Debug, Serialize)]
struct ColumnPreview {
    name: String,
    /// The name or the position by which [`Columns`] can refer to the column.
    id: Column,
    is_numeric: bool,
    /// The column's first cell, as written.
    first: String,
    /// Values from all over the file, for a thumbnail plot.
    sketch: Vec<f64>,
}

/// Unlike [`super::read`], this accepts roles that are incomplete and cells that are faulty.
pub(crate) fn preview(files: &[&[u8]], given: &Reading) -> Result<Preview> {
    let opened_file = open(files, given)?.swap_remove(0);
    describe(&*opened_file.tables[0], given).map_err(|error| note_unused(error, &opened_file.unused))
}

/// The sheets of the first file. The list is empty if that is not a readable workbook.
pub(crate) fn sheets(files: &[&[u8]]) -> Result<Vec<SheetTitle>> {
    let mut budget = Budget::after_files(total_size(files)? - files[0].len());
    // `calamine` unpacks without a limit, so the archive's unpacked size is checked first.
    let is_workbook = archive::is_zip(files[0])
        && archive::is_workbook(files[0])
        && archive::unpack(files[0], &mut budget).is_ok();
    Ok(if is_workbook { workbook::titles(files[0]).unwrap_or_default() } else { Vec::new() })
}

fn describe(table: &dyn Table, given: &Reading) -> Result<Preview> {
    let (header, excerpt) = (table.header(), table.excerpt());
    let roles = PartialRoles::new(header, &given.columns, given.step.is_none())?;
    let column = |i: usize| {
        let values: Vec<_> = excerpt[i].iter().copied().filter(|value| !value.is_nan()).collect();
        ColumnPreview {
            name: header.names[i].clone(),
            id: reference(header, i),
            is_numeric: header.kinds[i] != CellKind::Text,
            first: table.first_cell(i).chars().take(40).collect(),
            sketch: values.iter().copied().step_by(values.len().div_ceil(SKETCH).max(1)).collect(),
        }
    };
    let is_settled = Roles::resolve(header, &|| excerpt.clone(), given).is_ok();
    let proposal =
        Some(propose(header, &excerpt, &roles)).filter(|found| !is_settled && found.has_states_and_inputs());
    Ok(Preview {
        has_header: header.is_named,
        columns: (0..header.names.len()).map(column).collect(),
        proposal: proposal.map(|roles| Proposal { columns: roles.to_columns(header), roles }),
        roles,
    })
}
