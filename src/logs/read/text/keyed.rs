//! Tables with a time, a key and a value on each row, as AdvantageScope, InfluxDB and pandas' `melt` write them.

use std::collections::BTreeMap;

use super::records::Record;
use super::table::Sheet;
use crate::error::{Result, Warning};
use crate::logs::read::budget::Budget;
use crate::logs::read::cell::{Kind, Marks, is_missing, starts_like_a_number};
use crate::logs::read::names::{Role, has_word, is_index, words};
use crate::logs::read::node::{Value, short};
use crate::logs::read::tally::{Tally, left_out_lines};
use crate::logs::read::time::any_timestamp;

const KEYS: &str = "key name signal variable channel topic tag field sensor entry metric";
const VALUES: [&str; 4] = ["value", "val", "data", "reading"];

struct Places {
    time: usize,
    episode: Option<usize>,
    key: usize,
    value: usize,
}

#[derive(Default)]
struct Series {
    times: Vec<f64>,
    values: Vec<f64>,
    /// The first line on which it is not a number.
    fault: Option<usize>,
}

fn places(table: &Sheet) -> Option<Places> {
    let header = &table.header;
    if !header.is_named {
        let is_keyed = header.kinds == [Kind::Value, Kind::Text, Kind::Value];
        return is_keyed.then_some(Places { time: 0, episode: None, key: 1, value: 2 });
    }
    let columns = || 0..table.layout.width;
    let with = |role| columns().find(|&i| header.meaning(i).is_some_and(|meaning| meaning.0 == role));
    let value = columns().find(|&i| VALUES.contains(&words(&header.names[i]).concat().as_str()))?;
    let key = columns().find(|&i| header.kinds[i] == Kind::Text && has_word(&header.names[i], KEYS))?;
    // Further numbers make it a plain table that happens to have such names.
    let (time, episode) = (with(Role::Time)?, with(Role::Episode));
    let is_signal = |&i: &usize| {
        header.kinds[i] == Kind::Value && header.meaning(i).is_some() && i != time && Some(i) != episode
    };
    columns().find(is_signal).is_none().then_some(Places { time, episode, key, value })
}

/// If each row is a key and its value: a record for each key that has numbers, and warnings.
pub(in crate::logs::read) fn keyed(
    table: &Sheet,
    budget: &mut Budget,
) -> Result<Option<(Value, Vec<Warning>)>> {
    let Some(places) = places(table) else { return Ok(None) };
    let (mut found, mut order) = (Vec::<(String, Series)>::new(), BTreeMap::<_, usize>::new());
    let (mut among, mut after, mut is_stamped) = (Tally::default(), Tally::default(), false);
    let (mut records, mut row, mut marks) = (table.records(), Record::default(), Marks::default());
    while records.read(&mut row) {
        if row.is_comment || table.layout.headings.iter().any(|heading| row.cells == *heading) {
            continue;
        }
        let (time, key, cell) = (row.cell(places.time), row.cell(places.key), row.cell(places.value));
        let stamp = any_timestamp(time).map(|stamp| stamp.since_epoch());
        let time = stamp
            .or_else(|| marks.number(time, row.line))
            .filter(|time| time.is_finite() && row.cells.len() > places.value);
        let Some(time) = time else {
            after.add(row.line);
            continue;
        };
        among.join(std::mem::take(&mut after));
        is_stamped |= stamp.is_some();
        let run = places.episode.map_or("", |column| row.cell(column));
        for (name, cell) in entries(key, cell) {
            let place = (run.to_owned(), name);
            let value = marks
                .number(cell, row.line)
                .filter(|value| !value.is_infinite() && row.filled().len() <= table.layout.width);
            let index = match order.get(&place) {
                Some(&index) => index,
                None if value.is_none() && !starts_like_a_number(cell) => continue,
                None => {
                    budget.hold(Budget::VARIABLE * 4)?;
                    found.push((place.1.clone(), Series::default()));
                    *order.entry(place).or_insert(found.len() - 1)
                }
            };
            if value.is_none() && !is_missing(cell) {
                found[index].1.fault.get_or_insert(row.line);
            }
            budget.hold(2)?;
            found[index].1.times.push(time);
            found[index].1.values.push(value.unwrap_or(f64::NAN));
        }
    }
    if found.len() <= 1 {
        return Ok(None);
    }
    marks.check_grouping(table.layout.separator)?;
    let clock =
        Some(table.header.names[places.time].as_str()).filter(|name| !name.is_empty()).unwrap_or("time");
    let record = |(key, Series { times, values, fault }): (String, Series)| {
        if let Some(line) = fault {
            return (key, Value::unread(format!("not a finite number on line {line}"), &[times.len()]));
        }
        let (count, values) = (times.len(), Value::array(&[times.len()], values));
        if count == 1 {
            return (key, values);
        }
        let times = Value::array(&[count], times).with_role(Some(Role::Time));
        let times = if is_stamped { times.in_seconds() } else { times };
        (key, Value::Record(vec![(clock.to_owned(), times), ("values".into(), values)]))
    };
    let Places { time, episode, value, .. } = places;
    let is_extra = |&i: &usize| {
        table.header.kinds[i] == Kind::Value && ![Some(time), episode, Some(value)].contains(&Some(i))
    };
    let beside = || Value::unread("a column beside the keys and their values", &[row.line]);
    let extra = (0..table.layout.width)
        .filter(is_extra)
        .filter(|&i| !is_index(&table.header.names[i]) && !table.header.names[i].is_empty())
        .map(|i| (table.header.names[i].clone(), beside()));
    let record = Value::Record(found.into_iter().map(record).chain(extra).collect());
    Ok(Some((record, left_out_lines(among, after, None))))
}

/// The key and its cell, or each item of a cell such as `[1; 2]` under a numbered key.
fn entries<'a>(key: &'a str, cell: &'a str) -> impl Iterator<Item = (String, &'a str)> {
    let list = cell.strip_prefix('[').and_then(|list| list.strip_suffix(']'));
    let items = list.into_iter().flat_map(|list| list.split([';', ',']).enumerate());
    let key = short(key);
    items
        .map(move |(i, item)| (format!("{key}[{i}]"), item.trim()))
        .chain(list.is_none().then(|| (key.to_owned(), cell)))
}
