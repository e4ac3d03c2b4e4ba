//! Recognises structs whose fixed layout, and not their names, says what each array is: those of WPILib's
//! SysId, dSPACE's ControlDesk and pandas.

use std::collections::BTreeMap;

use crate::logs::read::names::ColumnRole::{self, Input, State, Time};
use crate::logs::read::names::count_occurrences;
use crate::logs::read::node::{DataNode, Fields};

/// If `fields` has one of these layouts, takes the recordings out of it and returns them.
pub(super) fn take_recordings(fields: &mut Fields) -> Option<Vec<Fields>> {
    sysid(fields).or_else(|| controldesk(fields)).or_else(|| named_columns(fields))
}

fn field<'a>(fields: &'a Fields, name: &str) -> Option<&'a DataNode> {
    fields.iter().find(|field| field.0 == name).map(|field| &field.1)
}

fn take(fields: &mut Fields, name: &str) -> DataNode {
    fields.iter().position(|field| field.0 == name).map_or(DataNode::Other, |i| fields.remove(i).1)
}

fn text<'a>(fields: &'a Fields, name: &str) -> &'a str {
    if let Some(DataNode::Text(text)) = field(fields, name) { text } else { "" }
}

/// WPILib's SysId saves four tests, each a matrix with the columns that its "Data Collection" page lists.
/// Each test is a recording.
fn sysid(fields: &mut Fields) -> Option<Vec<Fields>> {
    const TESTS: [&str; 4] = ["slow-forward", "slow-backward", "fast-forward", "fast-backward"];
    const MECHANISM: &[(&str, Option<ColumnRole>)] = &[
        ("time", Some(Time)),
        ("voltage", Some(Input)),
        ("position", Some(State)),
        ("velocity", Some(State)),
    ];
    const DRIVETRAIN: &[(&str, Option<ColumnRole>)] = &[
        ("time", Some(Time)),
        ("left voltage", Some(Input)),
        ("right voltage", Some(Input)),
        ("left position", Some(State)),
        ("right position", Some(State)),
        ("left velocity", Some(State)),
        ("right velocity", Some(State)),
        ("angle", None),
        ("angular rate", None),
    ];
    let test = |(name, value): &(String, DataNode)| {
        let DataNode::Array(rows) = value else { return None };
        let names =
            [MECHANISM, DRIVETRAIN].into_iter().find(|names| rows.shape.get(1..) == Some(&[names.len()]))?;
        let column = |(i, &(name, role)): (usize, &(&str, _))| {
            (name.into(), DataNode::Array(rows.slice(1, i)).with_role(role))
        };
        TESTS.contains(&name.as_str()).then(|| names.iter().enumerate().map(column).collect::<Fields>())
    };
    let mut tests = Vec::new();
    fields.retain(|field| test(field).map(|test| tests.push(test)).is_none());
    (!tests.is_empty()).then(|| {
        fields.retain(|(name, _)| !["sysid", "unitsPerRotation"].contains(&name.as_str()));
        tests
    })
}

/// dSPACE's ControlDesk has a struct in `X` for the time of each raster (sampling rate), and one in `Y` for
/// each signal. Each raster is a recording.
fn controldesk(fields: &mut Fields) -> Option<Vec<Fields>> {
    let is_channel = |value: &DataNode| matches!(value, DataNode::Record(own) if field(own, "Data").is_some() && field(own, "Name").is_some());
    let are_channels = |name| match field(fields, name) {
        Some(DataNode::List(items)) => !items.is_empty() && items.iter().all(is_channel),
        one => one.is_some_and(is_channel),
    };
    (are_channels("X") && are_channels("Y")).then_some(())?;
    let [mut clocks, signals] = ["X", "Y"].map(|name| {
        let items = match take(fields, name) {
            DataNode::List(items) => items,
            one => vec![one],
        };
        items
            .into_iter()
            .filter_map(|item| if let DataNode::Record(own) = item { Some(own) } else { None })
            .collect::<Vec<_>>()
    });
    fields.retain(|(name, _)| !["Description", "RTProgram", "Capture"].contains(&name.as_str()));

    // Most signals are called In1, Out1 or Value. So each goes by the first of these that is unique: its
    // name, its block's name, its whole path.
    let spellings = |signal: &Fields| {
        let (name, path) = (text(signal, "Name"), text(signal, "Path"));
        [name.to_owned(), path.rsplit('/').next().unwrap_or("").to_owned(), format!("{path}/{name}")]
    };
    let counts =
        count_occurrences(signals.iter().flat_map(|signal| spellings(signal).into_iter().enumerate()));
    let rasters: BTreeMap<_, _> =
        clocks.iter().enumerate().rev().map(|(i, clock)| (text(clock, "Raster").to_owned(), i)).collect();
    let start = |clock: &mut Fields| {
        let name = Some(text(clock, "Name")).filter(|name| !name.is_empty()).unwrap_or("X").to_owned();
        vec![(name, take(clock, "Data").with_role(Some(Time)))]
    };
    let mut recordings: Vec<_> = clocks.iter_mut().map(start).collect();
    for (mut signal, number) in signals.into_iter().zip(1..) {
        let raster = match field(&signal, "XIndex") {
            Some(DataNode::Array(index)) => (index.values[0] as usize).checked_sub(1),
            _ => rasters.get(text(&signal, "Raster")).copied(),
        };
        let unique = spellings(&signal)
            .into_iter()
            .enumerate()
            .find(|key| counts[key] == 1 && !matches!(&*key.1, "" | "/"));
        let name = unique.map_or_else(|| format!("Y{number}"), |key| key.1);
        let raster = raster.filter(|&raster| raster < recordings.len()).unwrap_or(0);
        recordings[raster].push((name, take(&mut signal, "Data")));
    }
    Some(recordings)
}

/// A matrix `data` with the names of its `columns`, as pandas' `to_json(orient="split")` writes them.
fn named_columns(fields: &mut Fields) -> Option<Vec<Fields>> {
    let (DataNode::List(names), DataNode::Array(data)) = (field(fields, "columns")?, field(fields, "data")?)
    else {
        return None;
    };
    (data.shape.get(1..) == Some(&[names.len()])).then_some(())?;
    let column = |(i, name): (usize, &DataNode)| match name {
        DataNode::Text(name) => Some((name.clone(), DataNode::Array(data.slice(1, i)))),
        _ => None,
    };
    let columns = names.iter().enumerate().map(column).collect::<Option<_>>()?;
    fields.retain(|(name, _)| !["columns", "data", "index"].contains(&name.as_str()));
    Some(vec![columns])
}
