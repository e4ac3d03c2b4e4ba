//! Converts objects of the classes in which MATLAB keeps signals (`timeseries`, `table`, `timetable`,
//! `iddata` and Simulink's) into records with a time and a field for each signal.
//!
//! The names in quotes are the properties that each class saves. A function here returns `None` if they are
//! not as expected, and the object is then reported as unread.

use super::convert::{Converter, Instance, one_or_list, unknown};
use super::variable::{Dense, Variable, count, utf16};
use crate::error::Result;
use crate::logs::read::binary::scalar::ScalarType;
use crate::logs::read::budget::Budget;
use crate::logs::read::names::{ColumnRole, role_of_name};
use crate::logs::read::node::{DataNode, Fields, interleaved};
use crate::logs::read::time::per_second;

/// Converts one object, or a struct if its class is empty. `name` is that of the variable or field that holds
/// it.
pub(super) fn object<'a>(
    converter: &mut Converter<'a>,
    name: &str,
    object: &Instance<'a>,
) -> Result<DataNode> {
    let class = object.class.as_str();
    let value = match class.strip_prefix("Simulink.SimulationData.").unwrap_or(class) {
        "" => {
            let fields = object.fields.iter().map(|&(name, field)| converter.field(name, field));
            Some(DataNode::Record(fields.collect::<Result<_>>()?))
        }
        "timeseries" => timeseries(converter, name, object)?,
        "table" if number(object.get("nvars")) == Some(0.0) => Some(DataNode::Other),
        "table" => table(converter, object)?.map(DataNode::Record),
        "timetable" => timetable(converter, object)?.map(DataNode::Record),
        "iddata" => iddata(converter, object)?,
        // The imaginary part of a datetime holds only the rounding error of the real part, and is ignored.
        "datetime" => Some(scaled(converter, object.get("data"), 1.0)?),
        "duration" => Some(scaled(converter, object.get("millis"), 1e3)?),
        "string" => strings(converter, object.get("any"))?,
        // The codes of the categories can label episodes, but are not a signal.
        "categorical" if has_role(name, ColumnRole::Episode) => {
            Some(converter.value(name, object.get("codes"))?)
        }
        "categorical" | "function_handle_workspace" => Some(DataNode::Other),
        "Simulink.SimulationOutput" => property(converter, name, object, "Data")?,
        "Dataset" => dataset(converter, name, object)?,
        "Signal" | "State" | "DataStoreMemory" | "TransparentElement" => {
            property(converter, name, object, "Values")?
        }
        _ => None,
    };
    Ok(value.unwrap_or_else(|| unknown(class)))
}

fn property<'a>(
    converter: &mut Converter<'a>,
    name: &str,
    object: &Instance<'a>,
    key: &str,
) -> Result<Option<DataNode>> {
    match object.get(key) {
        Variable::Empty => Ok(None),
        variable => converter.value(name, variable).map(Some),
    }
}

fn timeseries<'a>(
    converter: &mut Converter<'a>,
    name: &str,
    series: &Instance<'a>,
) -> Result<Option<DataNode>> {
    let info = converter.instance(series.get("TimeInfo"))?;
    // Simulink's To File block streams the samples into `Storage`, along the last dimension of its `Data`,
    // and leaves `Length` at 0.
    let storage = converter.instance(series.get("Storage"))?;
    let is_streamed = matches!(series.get("Data"), Variable::Empty);
    let data = converter.value(name, if is_streamed { &storage } else { series }.get("Data"))?;
    let times = dense(info.get("Time")).or(dense(series.get("Time")));
    let length = number(info.get("Length")).map(|length| length as usize);
    let (DataNode::Array(_) | DataNode::Unread { .. }) = data else {
        // A series that has times is not empty, so its samples are in a store of an unknown kind.
        return Ok((length == Some(0) && times.is_none()).then_some(DataNode::Other));
    };
    let times = match (times, &data) {
        (Some(times), _) => converter.numbers(times)?,
        (None, DataNode::Array(array)) => {
            let sides = [array.shape.first(), array.shape.last()];
            let length = length.filter(|length| sides.contains(&Some(length)));
            let length = length.or(array.shape.last().copied().filter(|_| is_streamed));
            let Some((length, step)) = length.zip(number(info.get("Increment"))) else {
                return Ok(None);
            };
            uniform(converter, number(info.get("Start")).unwrap_or(0.0), step, length)?
        }
        _ => return Ok(Some(data)),
    };
    let data = by_sample(data, times.len());
    let mut record = vec![time_field(&text(converter, info.get("Units"))?, times), ("Data".into(), data)];
    // The series' `Name` replaces the variable's name, unless the variable's name gives a role.
    let label = text(converter, series.get("Name"))?;
    if role_of_name(name).is_none() && !label.is_empty() && label != "unnamed" {
        record.push(("Name".into(), DataNode::Text(label)));
    }
    Ok(Some(DataNode::Record(record)))
}

fn table<'a>(converter: &mut Converter<'a>, table: &Instance<'a>) -> Result<Option<Fields>> {
    let properties = converter.instance(table.get("props"))?;
    let names = [properties.get("VariableNamesOriginal"), table.get("varnames")];
    columns(converter, table.get("data"), names, properties.get("VariableUnits"))
}

fn timetable<'a>(converter: &mut Converter<'a>, table: &Instance<'a>) -> Result<Option<Fields>> {
    let names = [table.get("varNamesOrig"), table.get("varNames")];
    let Some(mut record) = columns(converter, table.get("data"), names, table.get("varUnits"))? else {
        return Ok(None);
    };
    let times = converter.instance(table.get("rowTimes"))?;
    if !times.class.is_empty() {
        record.insert(0, converter.field("Time", table.get("rowTimes"))?);
        return Ok(Some(record));
    }
    // Evenly spaced times are stored as a start, and either a step or a rate.
    let origin = converter.instance(times.get("origin"))?;
    let step = match number(times.get("specifiedAsRate")) {
        Some(1.0) => number(times.get("sampleRate")).map(|rate| 1e3 / rate),
        _ => number(converter.instance(times.get("stepSize"))?.get("millis")),
    };
    let (start, unit, scale) = match origin.class.as_str() {
        "datetime" => (origin.get("data"), "ms", 1.0),
        _ => (origin.get("millis"), "s", 1e3),
    };
    let rows = record.iter().find_map(|(_, column)| match column {
        DataNode::Array(array) => array.shape.first().copied(),
        _ => None,
    });
    let Some((start, step)) = number(start).zip(step) else {
        return Ok(None);
    };
    record.insert(0, time_field(unit, uniform(converter, start / scale, step / scale, rows.unwrap_or(0))?));
    Ok(Some(record))
}

/// The columns of a table or a timetable, with their `units` added to their names. MATLAB stores names that
/// are not identifiers twice: as they were `given`, and `mended` for older releases.
fn columns<'a>(
    converter: &mut Converter<'a>,
    data: &'a Variable,
    [given, mended]: [&'a Variable; 2],
    units: &'a Variable,
) -> Result<Option<Fields>> {
    let data = if let Variable::Cell(columns) = data { &columns[..] } else { &[] };
    let mut names = texts(converter, given)?;
    if names.len() != data.len() {
        names = texts(converter, mended)?;
    }
    if names.len() != data.len() || data.is_empty() {
        return Ok(None);
    }
    let mut units = texts(converter, units)?.into_iter();
    let column = |(name, column): (&String, &'a Variable)| {
        let (name, value) = converter.field(name, column)?;
        let is_plain = dense(column).is_some_and(|array| array.shape.first() == Some(&array.len()));
        // No unit is added to a duration or a datetime, which has its own, nor to a matrix, whose columns get
        // numbers after its name.
        let is_plain =
            is_plain && converter.instance(column)?.class.is_empty() && !name.ends_with([')', ']']);
        Ok(match units.next() {
            Some(unit) if is_plain && !unit.is_empty() => (format!("{name} ({unit})"), value),
            _ => (name, value),
        })
    };
    names.iter().zip(data).map(column).collect::<Result<_>>().map(Some)
}

/// Converts the System Identification Toolbox's `iddata` to a record for each experiment. Its outputs are the
/// states.
fn iddata<'a>(converter: &mut Converter<'a>, data: &Instance<'a>) -> Result<Option<DataNode>> {
    if text(converter, data.get("Domain"))?.eq_ignore_ascii_case("frequency") {
        return Ok(Some(DataNode::unread("in the frequency domain", &[])));
    }
    let experiments = match data.get("OutputData") {
        Variable::Cell(experiments) => experiments.len(),
        Variable::Dense(_) => 1,
        _ => return Ok(None),
    };
    let unit = text(converter, data.get("TimeUnit"))?;
    let sides = [
        (data.get("OutputData"), texts(converter, data.get("OutputName"))?, "y", ColumnRole::State),
        (data.get("InputData"), texts(converter, data.get("InputName"))?, "u", ColumnRole::Input),
    ];
    let clock = ["SamplingInstants", "Ts", "Tstart"].map(|key| data.get(key));
    let experiment = |i: usize| {
        converter.budget.reserve_values(Budget::NODE_COST)?;
        let (mut record, mut rows) = (Fields::new(), 0);
        for (signals, names, stem, role) in &sides {
            let array = match converter.value(stem, of_experiment(signals, i))? {
                DataNode::Array(array) => array,
                other => {
                    record.push(((*stem).into(), other));
                    continue;
                }
            };
            rows = array.shape.first().copied().unwrap_or(1);
            for (signal, j) in array.values.chunks(rows).zip(1..) {
                converter.budget.reserve_values(Budget::NODE_COST)?;
                let name = names.get(j - 1).filter(|name| !name.is_empty());
                let name = name.cloned().unwrap_or_else(|| format!("{stem}{j}"));
                record.push((name, DataNode::array(&[rows], signal.to_vec()).with_role(Some(*role))));
            }
        }
        let [instants, step, start] = clock.map(|property| of_experiment(property, i));
        let times = match (dense(instants), number(step).filter(|&step| step > 0.0)) {
            (Some(instants), _) => converter.numbers(instants)?,
            // Without `Tstart`, the toolbox starts one step after zero.
            (None, Some(step)) => uniform(converter, number(start).unwrap_or(step), step, rows)?,
            (None, None) => Vec::new(),
        };
        record.insert(0, time_field(&unit, times));
        Ok(DataNode::Record(record))
    };
    one_or_list((0..experiments).map(experiment)).map(Some)
}

/// Converts a Simulink `Dataset` to a record of its logged signals. In version 7.3 they may be stored outside
/// the object, in a layout that is not known.
fn dataset<'a>(
    converter: &mut Converter<'a>,
    name: &str,
    dataset: &Instance<'a>,
) -> Result<Option<DataNode>> {
    let storage = converter.instance(dataset.get("Storage"))?;
    if !storage.class.is_empty() && !storage.class.ends_with(".RamDatasetStorage") {
        return Ok(None);
    }
    let elements = match (storage.get("Elements"), dataset.get("Elements")) {
        (Variable::Cell(elements), _) | (_, Variable::Cell(elements)) => elements,
        _ => return Ok((!storage.class.is_empty()).then_some(DataNode::Other)),
    };
    let field = |(element, i): (&'a Variable, usize)| {
        let label = converter.instance(element)?.get("Name");
        let label = text(converter, label)?;
        converter.field(&if label.is_empty() { format!("{name}{i}") } else { label }, element)
    };
    Ok(Some(DataNode::Record(elements.iter().zip(1..).map(field).collect::<Result<_>>()?)))
}

/// Decodes a `string` array. It is packed in 64-bit words: a version, the number of dimensions, the shape,
/// each string's length, and then the text in UTF-16.
fn strings(converter: &mut Converter, packed: &Variable) -> Result<Option<DataNode>> {
    let Some(packed @ Dense { scalar: ScalarType::Unsigned(8), bytes, big_endian, .. }) = dense(packed)
    else {
        return Ok(None);
    };
    let words = converter.numbers(packed)?;
    let [1.0, dimensions, rest @ ..] = &words[..] else {
        return Ok(None);
    };
    let Some((lengths, text)) = rest.split_at_checked(*dimensions as usize).and_then(|(shape, rest)| {
        rest.split_at_checked(count(&shape.iter().map(|&side| side as usize).collect::<Vec<_>>()))
    }) else {
        return Ok(None);
    };
    converter.budget.reserve_values(lengths.len().saturating_mul(Budget::NODE_COST))?;
    let mut text = &bytes[8 * (words.len() - text.len())..];
    let string = |&length: &f64| {
        // A missing string has the length `u64::MAX`, and becomes empty.
        let units = text.split_off(..(2.0 * length) as usize).unwrap_or_default().chunks_exact(2);
        Ok(DataNode::Text(utf16(units.map(|unit| ScalarType::Unsigned(2).read(unit, *big_endian) as u16))))
    };
    one_or_list(lengths.iter().map(string)).map(Some)
}

/// The texts in a character array, a `string` array, or a cell array of either.
fn texts<'a>(converter: &mut Converter<'a>, variable: &'a Variable) -> Result<Vec<String>> {
    let text = |value| if let DataNode::Text(text) = value { text } else { String::new() };
    Ok(match converter.value("", variable)? {
        DataNode::List(values) => values.into_iter().map(text).collect(),
        DataNode::Text(text) => vec![text],
        _ => Vec::new(),
    })
}

/// The first text in a variable. Simulink wraps the name of a unit in an object, which is looked into.
fn text<'a>(converter: &mut Converter<'a>, variable: &'a Variable) -> Result<String> {
    let object = converter.instance(variable)?;
    let variable = if object.class.ends_with(".Unit") { object.get("Name") } else { variable };
    Ok(texts(converter, variable)?.into_iter().next().unwrap_or_default())
}

fn scaled(converter: &mut Converter, variable: &Variable, divisor: f64) -> Result<DataNode> {
    let Some(array) = dense(variable) else {
        return Ok(DataNode::Other);
    };
    Ok(DataNode::array(
        &array.shape,
        converter.numbers(array)?.into_iter().map(|value| value / divisor).collect(),
    ))
}

fn uniform(converter: &mut Converter, start: f64, step: f64, length: usize) -> Result<Vec<f64>> {
    converter.budget.reserve_values(length)?;
    Ok((0..length).map(|i| start + i as f64 * step).collect())
}

fn has_role(name: &str, role: ColumnRole) -> bool {
    role_of_name(name).is_some_and(|(found, _)| found == role)
}

fn dense(variable: &Variable) -> Option<&Dense> {
    if let Variable::Dense(array) = variable { Some(array) } else { None }
}

fn number(variable: &Variable) -> Option<f64> {
    dense(variable)?.numbers().next().filter(|number| number.is_finite())
}

/// One experiment's value of an `iddata` property, which has a cell for each experiment or one value for all.
fn of_experiment(property: &Variable, index: usize) -> &Variable {
    match property {
        Variable::Cell(cells) => cells.get(index).unwrap_or(&Variable::Empty),
        shared => shared,
    }
}

/// The field for a time vector, such as `Time (ms)`. Seconds are not stated in the name: they are every
/// class's default, so the user may not have chosen them, and `time_unit` must be able to overrule them.
fn time_field(unit: &str, times: Vec<f64>) -> (String, DataNode) {
    let is_default = unit.is_empty() || per_second(&unit.to_lowercase()) == Some(1.0);
    (
        if is_default { "Time".into() } else { format!("Time ({unit})") },
        DataNode::array(&[times.len()], times),
    )
}

/// Reshapes the data of a `timeseries` to a row for each sample. A series of matrices has its samples along
/// the last dimension, not the first.
fn by_sample(data: DataNode, samples: usize) -> DataNode {
    match data {
        DataNode::Array(array)
            if array.shape.last() == Some(&samples)
                && (array.shape.len() > 2 || array.shape[0] != samples) =>
        {
            DataNode::array(&[samples, array.values.len() / samples], interleaved(&array.values, samples))
        }
        other => other,
    }
}
