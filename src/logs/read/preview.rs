//! A first look at a file, for choosing the roles of its columns.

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

/// The values in a column's sketch.
const SKETCH: usize = 160;

#[derive(Debug, Serialize)]
pub(crate) struct Preview {
    has_header: bool,
    columns: Vec<ColumnPreview>,
    /// The roles that were given, and those that the names give.
    roles: PartialRoles,
    /// If those do not suffice, likely roles that do, but for a time that the log may lack.
    proposal: Option<Proposal>,
}

#[derive(Debug, Serialize)]
struct Proposal {
    roles: PartialRoles,
    columns: Columns,
}

#[derive(Debug, Serialize)]
struct ColumnPreview {
    name: String,
    /// What to call it in [`Columns`].
    id: Column,
    is_numeric: bool,
    /// Its first cell, as written.
    first: String,
    /// Some of its values, from all over the file.
    sketch: Vec<f64>,
}

/// Unlike [`super::read`], this accepts roles that are incomplete and cells that are faulty.
pub(crate) fn preview(files: &[&[u8]], given: &Reading) -> Result<Preview> {
    let opened_file = open(files, given)?.swap_remove(0);
    describe(&*opened_file.tables[0], given).map_err(|error| note_unused(error, &opened_file.unused))
}

/// The sheets of the first file, or none if it is no sound workbook.
pub(crate) fn sheets(files: &[&[u8]]) -> Result<Vec<SheetTitle>> {
    let mut budget = Budget::after_files(total_size(files)? - files[0].len());
    // Its true size is checked before `calamine` unpacks any of it.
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
