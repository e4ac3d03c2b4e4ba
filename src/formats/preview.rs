//! A first look at a file, for choosing the roles of its columns.

use serde::Serialize;

use super::binary::Budget;
use super::roles::{Assigned, Roles, propose, reference};
use super::table::{Kind, Table};
use super::{Reading, source, topics, total_size};
use crate::error::Result;
use crate::samples::{Column, Columns};

/// The values in a column's sketch.
const SKETCH: usize = 160;

#[derive(Debug, Serialize)]
pub(crate) struct Preview {
    has_header: bool,
    columns: Vec<ColumnPreview>,
    /// The roles that were given, and those that the names give.
    roles: Assigned,
    /// If those do not suffice, likely roles that do, but for a time that the log may lack.
    proposal: Option<Proposal>,
}

#[derive(Debug, Serialize)]
struct Proposal {
    roles: Assigned,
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
    let mut budget = Budget::beyond(total_size(files)?);
    if let Some((table, _)) = topics::join(files, given, &mut budget)? {
        return describe(&table, given);
    }
    source::open(files[0], &mut budget)?.0[0].with_table(&given.columns, |table| describe(table, given))
}

fn describe(table: &dyn Table, given: &Reading) -> Result<Preview> {
    let (header, excerpt) = (table.header(), table.excerpt());
    let roles = Assigned::new(header, &given.columns, given.step.is_none())?;
    let column = |i: usize| {
        let values: Vec<_> = excerpt[i].iter().copied().filter(|value| !value.is_nan()).collect();
        ColumnPreview {
            name: header.names[i].clone(),
            id: reference(header, i),
            is_numeric: header.kinds[i] != Kind::Text,
            first: table.first(i).chars().take(40).collect(),
            sketch: values.iter().copied().step_by(values.len().div_ceil(SKETCH).max(1)).collect(),
        }
    };
    let is_settled = Roles::resolve(table, given).is_ok();
    let proposal = Some(propose(header, &excerpt, &roles)).filter(|found| !is_settled && found.is_whole());
    Ok(Preview {
        has_header: header.is_named,
        columns: (0..header.names.len()).map(column).collect(),
        proposal: proposal.map(|roles| Proposal { columns: roles.to_columns(header), roles }),
        roles,
    })
}
