//! Reads tables in long format, with a time, a key and a value on each row, as AdvantageScope, InfluxDB and
//! pandas' `melt` write them:
//!
//! ```text
//! Timestamp,Key,Value
//! 0.00,x1,1.5
//! 0.00,u,3
//! ```

use std::collections::BTreeMap;

use super::records::Record;
use super::table::TextTable;
use crate::error::{Result, Warning};
use crate::logs::read::budget::Budget;
use crate::logs::read::cell::{CellKind, DecimalMarks, is_missing, starts_like_a_number};
use crate::logs::read::names::{ColumnRole, has_word, is_index, words};
use crate::logs::read::node::{DataNode, truncate_name};
use crate::logs::read::tally::{LineTally, left_out_lines};
use crate::logs::read::time::any_timestamp;

/// Words in the name of the keys' column.
const KEYS: &str = "key name signal variable channel topic tag field sensor entry metric";
/// Names of the values' column.
const VALUES: [&str; 4] = ["value", "val", "data", "reading"];

/// The indices of a long-format table's columns.
struct KeyValueColumns {
    time: usize,
    episode: Option<usize>,
    key: usize,
    value: usize,
}

/// The samples of one key in one episode.
#[derive(Default)]
struct KeySeries {
    times: Vec<f64>,
    values: Vec<f64>,
    /// The first line on which the key's value is neither a finite number nor missing.
    fault: Option<usize>,
}

/// The columns of the time, the key and the value, if the table is in long format.
fn find_columns(table: &TextTable) -> Option<KeyValueColumns> {
    let header = &table.header;
    if !header.is_named {
        let is_keyed = header.kinds == [CellKind::Value, CellKind::Text, CellKind::Value];
        return is_keyed.then_some(KeyValueColumns { time: 0, episode: None, key: 1, value: 2 });
    }
    let columns = || 0..table.layout.width;
    let with = |role| columns().find(|&i| header.role(i).is_some_and(|found| found.0 == role));
    let value = columns().find(|&i| VALUES.contains(&words(&header.names[i]).concat().as_str()))?;
    let key = columns().find(|&i| header.kinds[i] == CellKind::Text && has_word(&header.names[i], KEYS))?;
    // A further numeric column with a role, such as `x1`, makes it an ordinary table that happens to have
    // these names.
    let (time, episode) = (with(ColumnRole::Time)?, with(ColumnRole::Episode));
    let is_signal = |&i: &usize| {
        header.kinds[i] == CellKind::Value && header.role(i).is_some() && i != time && Some(i) != episode
    };
    columns().find(is_signal).is_none().then_some(KeyValueColumns { time, episode, key, value })
}

/// A record with a field for each key that has numbers, and warnings. `None` unless the table is in long
/// format and has at least two such keys.
pub(in crate::logs::read) fn read_key_values(
    table: &TextTable,
    budget: &mut Budget,
) -> Result<Option<(DataNode, Vec<Warning>)>> {
    let Some(layout) = find_columns(table) else { return Ok(None) };
    let (mut found, mut order) = (Vec::<(String, KeySeries)>::new(), BTreeMap::<_, usize>::new());
    let (mut among, mut after, mut is_stamped) = (LineTally::default(), LineTally::default(), false);
    let (mut records, mut row, mut marks) = (table.records(), Record::default(), DecimalMarks::default());
    while records.read(&mut row) {
        if row.is_comment || table.layout.headings.iter().any(|heading| row.cells == *heading) {
            continue;
        }
        let (time, key, cell) = (row.cell(layout.time), row.cell(layout.key), row.cell(layout.value));
        let stamp = any_timestamp(time).map(|stamp| stamp.since_epoch());
        let time = stamp
            .or_else(|| marks.number(time, row.line))
            .filter(|time| time.is_finite() && row.cells.len() > layout.value);
        let Some(time) = time else {
            after.add(row.line);
            continue;
        };
        among.join(std::mem::take(&mut after));
        is_stamped |= stamp.is_some();
        let run = layout.episode.map_or("", |column| row.cell(column));
        for (name, cell) in entries(key, cell) {
            let place = (run.to_owned(), name);
            let value = marks
                .number(cell, row.line)
                .filter(|value| !value.is_infinite() && row.filled().len() <= table.layout.width);
            let index = match order.get(&place) {
                Some(&index) => index,
                None if value.is_none() && !starts_like_a_number(cell) => continue,
                None => {
                    budget.reserve_values(Budget::NODE_COST * 4)?;
                    found.push((place.1.clone(), KeySeries::default()));
                    *order.entry(place).or_insert(found.len() - 1)
                }
            };
            if value.is_none() && !is_missing(cell) {
                found[index].1.fault.get_or_insert(row.line);
            }
            budget.reserve_values(2)?;
            found[index].1.times.push(time);
            found[index].1.values.push(value.unwrap_or(f64::NAN));
        }
    }
    if found.len() <= 1 {
        return Ok(None);
    }
    marks.check_grouping(table.layout.separator)?;
    let clock =
        Some(table.header.names[layout.time].as_str()).filter(|name| !name.is_empty()).unwrap_or("time");
    let record = |(key, KeySeries { times, values, fault }): (String, KeySeries)| {
        if let Some(line) = fault {
            return (key, DataNode::unread(format!("not a finite number on line {line}"), &[times.len()]));
        }
        let (count, values) = (times.len(), DataNode::array(&[times.len()], values));
        if count == 1 {
            return (key, values);
        }
        let times = DataNode::array(&[count], times).with_role(Some(ColumnRole::Time));
        let times = if is_stamped { times.in_seconds() } else { times };
        (key, DataNode::Record(vec![(clock.to_owned(), times), ("values".into(), values)]))
    };
    let KeyValueColumns { time, episode, value, .. } = layout;
    let is_extra = |&i: &usize| {
        table.header.kinds[i] == CellKind::Value && ![Some(time), episode, Some(value)].contains(&Some(i))
    };
    let beside = || DataNode::unread("a column beside the keys and their values", &[row.line]);
    let extra = (0..table.layout.width)
        .filter(is_extra)
        .filter(|&i| !is_index(&table.header.names[i]) && !table.header.names[i].is_empty())
        .map(|i| (table.header.names[i].clone(), beside()));
    let record = DataNode::Record(found.into_iter().map(record).chain(extra).collect());
    Ok(Some((record, left_out_lines(among, after, None))))
}

/// The key with its cell. A list gives an entry for each item: `x` with `[1; 2]` gives `x[0]` and `x[1]`.
fn entries<'a>(key: &'a str, cell: &'a str) -> impl Iterator<Item = (String, &'a str)> {
    let list = cell.strip_prefix('[').and_then(|list| list.strip_suffix(']'));
    let items = list.into_iter().flat_map(|list| list.split([';', ',']).enumerate());
    let key = truncate_name(key);
    items
        .map(move |(i, item)| (format!("{key}[{i}]"), item.trim()))
        .chain(list.is_none().then(|| (key.to_owned(), cell)))
}
