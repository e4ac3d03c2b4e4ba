//! A first look at a file, for choosing the roles of its columns.

use serde::Serialize;

use super::cell::{Kind, number};
use super::layout::Layout;
use super::names::Role;
use super::records::Record;
use super::roles::{ROLES, assign, reference};
use super::rows::stated_unit;
use super::time::{Form, Instant, timestamp};
use crate::error::Result;
use crate::samples::{Column, Columns};

const PLOTTED_ROWS: usize = 2000;
const PLOTTED_VALUES: usize = 100_000;

#[derive(Debug, Serialize)]
pub(crate) struct Preview {
    has_header: bool,
    columns: Vec<ColumnPreview>,
    /// Seconds for the first rows of the first episode; `None` until time can be read.
    t: Option<Vec<f64>>,
}

#[derive(Debug, Serialize)]
struct ColumnPreview {
    name: String,
    /// What to call it in [`Columns`].
    id: Column,
    role: Option<Role>,
    /// Its place among the columns of that role, from 0.
    order: usize,
    is_numeric: bool,
    /// Its first cell, as written.
    first: String,
    values: Vec<Option<f64>>,
}

/// Unlike [`super::read`], this accepts roles that are incomplete and cells that are faulty.
pub(crate) fn preview(file: &[u8], given: &Columns) -> Result<Preview> {
    super::check_size(file.len())?;
    let text = super::decode::decode(file)?;
    let layout = Layout::of(&text)?;
    let assigned = assign(&layout, given)?;
    let describe = |column: usize| {
        let mut roles = ROLES.iter().zip(&assigned);
        let role = roles.find_map(|(&role, all)| Some((role, all.iter().position(|&c| c == column)?)));
        ColumnPreview {
            name: layout.names[column].clone(),
            id: reference(&layout, column),
            role: role.map(|(role, _)| role),
            order: role.map_or(0, |(_, order)| order),
            is_numeric: layout.kinds[column] == Kind::Value,
            first: String::new(),
            values: Vec::new(),
        }
    };
    let mut columns: Vec<_> = (0..layout.names.len()).map(describe).collect();
    let rows = first_episode(&layout, assigned[0].first().copied(), assigned[1].first().copied());
    for (i, column) in columns.iter_mut().enumerate() {
        let cells = rows.iter().map(|row| row.cell(i));
        column.first = cells.clone().take(1).flat_map(str::chars).take(40).collect();
        column.values = cells.map(|cell| number(cell).filter(|value| value.is_finite())).collect();
    }
    Ok(Preview {
        has_header: !layout.headings.is_empty(),
        columns,
        t: assigned[0].first().and_then(|&time| seconds(&layout, &rows, time)),
    })
}

fn instant(cell: &str) -> Option<Instant> {
    let as_number = || Some(Instant::of_number(cell, number(cell).filter(|t| t.is_finite())?));
    timestamp(cell).or_else(as_number)
}

/// The opening rows, up to a change of episode.
fn first_episode<'a>(layout: &Layout<'a>, time: Option<usize>, episode: Option<usize>) -> Vec<Record<'a>> {
    let (mut records, mut row) = (layout.records(), Record::default());
    let mut rows: Vec<Record> = Vec::new();
    let most = PLOTTED_ROWS.min(PLOTTED_VALUES / layout.names.len().max(1));
    while rows.len() < most && records.read(&mut row) {
        if row.is_comment {
            continue;
        }
        if let Some(last) = rows.last() {
            let step = |i| Some(instant(row.cell(i))?.since(instant(last.cell(i))?));
            let relabelled = |i| !row.cell(i).is_empty() && row.cell(i) != rows[0].cell(i);
            if time.and_then(step).is_some_and(|step| step < 0.0) || episode.is_some_and(relabelled) {
                break;
            }
        }
        rows.push(row.clone());
    }
    rows
}

fn seconds(layout: &Layout, rows: &[Record], column: usize) -> Option<Vec<f64>> {
    let start = instant(rows.first()?.cell(column))?;
    let per_second = match start.form {
        Form::Number => stated_unit(layout, column).ok()?.unwrap_or(1.0),
        _ => 1.0,
    };
    let since_start = |row: &Record| Some(instant(row.cell(column))?.since(start) / per_second);
    let times: Vec<f64> = rows.iter().map(since_start).collect::<Option<_>>()?;
    times.is_sorted_by(|a, b| a <= b && b.is_finite()).then_some(times)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shows_the_first_episode_with_the_roles_known_so_far() {
        let file = b"time_ms;speed;u;note\n0;1,5;2;a\n10;;3;b\n20;x;4;c\n0;9;9;d";
        let Preview { columns, t, .. } = preview(file, &Columns::default()).unwrap();
        let roles: Vec<_> = columns.iter().map(|column| column.role).collect();
        assert_eq!(roles, [Some(Role::Time), None, Some(Role::Input), None]);
        assert_eq!(t, Some(vec![0.0, 0.01, 0.02]));
        assert_eq!(columns[1].values, [Some(1.5), None, None]);
    }
}
