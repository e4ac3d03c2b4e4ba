//! Finds the column that a name or a position in the `columns` option refers to, and the reverse.

use crate::error::{Error, Result, quoted};
use crate::logs::read::header::Header;
use crate::logs::read::names::{role_of_name, split_unit};
use crate::samples::Column;

/// How `columns` can refer to a column: by its name if that finds it, and otherwise by its position.
pub(in crate::logs::read) fn reference(header: &Header, column: usize) -> Column {
    let name = Column::from(header.names[column].as_str());
    if find(header, &name) == Ok(column) { name } else { Column::Position(column + 1) }
}

/// The column inside a state written `rate(NAME)` or `rate(2)`. `None` if a column has that whole name.
pub(super) fn rate_source(header: &Header, state: &Column) -> Option<Column> {
    let Column::Name(name) = state else {
        return None;
    };
    let is_named = |name: &str| header.names.iter().any(|other| other == name);
    let inside = name.trim().strip_prefix("rate(")?.strip_suffix(')')?.trim();
    let position = inside.parse().ok().filter(|_| !is_named(inside));
    (!is_named(name.trim())).then(|| position.map_or_else(|| inside.into(), Column::Position))
}

/// The index of a column, from 0. A name is matched exactly, then in any case, then without its unit, then by
/// its role and index (`x_1` finds `x[1]`). The first test that matches must match only one column.
pub(in crate::logs::read) fn find(header: &Header, column: &Column) -> Result<usize> {
    let width = header.names.len();
    let wanted = match column {
        Column::Position(position) if (1..=width).contains(position) => return Ok(position - 1),
        Column::Position(position) => {
            return Err(columns_error(format!(
                "There is no column {position}. Positions run from 1 to {width}."
            )));
        }
        Column::Name(name) => name.trim(),
    };
    let tests: [&dyn Fn(&str) -> bool; 4] = [
        &|name| name == wanted,
        &|name| name.eq_ignore_ascii_case(wanted),
        &|name| split_unit(name).0.eq_ignore_ascii_case(split_unit(wanted).0),
        &|name| role_of_name(name).is_some_and(|found| Some(found) == role_of_name(wanted)),
    ];
    for test in tests {
        let mut matches = (0..width).filter(|&i| !wanted.is_empty() && test(&header.names[i]));
        match (matches.next(), matches.next()) {
            (Some(column), None) => return Ok(column),
            (Some(first), Some(second)) => {
                return Err(columns_error(format!(
                    "Columns {} and {} both match {}. Give a position instead.",
                    first + 1,
                    second + 1,
                    quoted(wanted)
                )));
            }
            _ => {}
        }
    }
    let remedy = if !header.is_named {
        "The file has no header, so give positions, from 1".to_owned()
    } else {
        format!("The header has {}", listed(header))
    };
    Err(columns_error(format!("No column is named {}. {remedy}.", quoted(wanted))))
}

/// The header's first 20 names, for a message.
pub(super) fn listed(header: &Header) -> String {
    let names: Vec<String> = header.names.iter().take(20).map(|name| quoted(name)).collect();
    names.join(", ") + if header.names.len() > 20 { " and more" } else { "" }
}

pub(super) fn columns_error(message: String) -> Error {
    Error::config("columns", message)
}

/// Refuses numbered names that start past 1, or skip or repeat a number, as `x1, x3` do: a column was
/// probably lost or misnamed. `key` is the role's key in `columns`.
pub(super) fn check_numbering(header: &Header, columns: &[usize], key: &str) -> Result<()> {
    if columns.iter().all(|&column| header.declared_role(column).is_some()) {
        return Ok(());
    }
    let number = |column: usize| role_of_name(&header.names[column]).and_then(|found| found.1);
    let follows = |a, b| number(a).is_some_and(|a| number(b) == a.checked_add(1));
    let cause = if let Some(&first) = columns.first().filter(|&&first| number(first) > Some(1)) {
        format!("start at {}", header.label(first))
    } else if let Some(pair) = columns.windows(2).find(|pair| !follows(pair[0], pair[1])) {
        format!("go from {} to {}", header.label(pair[0]), header.label(pair[1]))
    } else {
        return Ok(());
    };
    let cause = format!("the {key} {cause}. Number them 1, 2, 3, or list them in `columns.{key}`.");
    Err(ambiguous_roles(header, &cause))
}

/// An error in the file's names, which the `columns` option can resolve.
pub(super) fn ambiguous_roles(header: &Header, cause: &str) -> Error {
    header.error(cause).in_field("columns")
}
