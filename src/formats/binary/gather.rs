//! Finds the signals among a file's variables, and lines them up as tables.
//!
//! A struct with a vector named as the time is a recording, and so are the variables outside any.
//! Recordings of the same signals are runs, and a table each. Those of different signals are merged.

use super::{Budget, Matrix, Numbers, Value};
use crate::error::{Error, Result, quoted};
use crate::formats::roles::names::{Role, meaning, time_unit};
use crate::formats::table::MAX_COLUMNS;

/// Fields that only hold what their struct names, as in Simulink's structure with time.
const CONTENTS: [&str; 3] = ["signals", "values", "data"];
const LABELS: [&str; 2] = ["label", "name"];

struct Array {
    name: String,
    /// The struct that it is a field of, to tell it from a namesake.
    owner: String,
    matrix: Matrix,
}

/// Named columns of one length.
pub(in crate::formats) type Recording = Vec<(String, Vec<f64>)>;

#[derive(Default)]
struct Found {
    /// The first is of the variables outside any recording.
    groups: Vec<Vec<Array>>,
    object: Option<String>,
}

fn is_time(name: &str) -> bool {
    meaning(name).is_some_and(|(role, _)| role == Role::Time)
}

fn is_clock(name: &str, matrix: &Matrix) -> bool {
    is_time(name) && matrix.columns() == 1
}

pub(in crate::formats) fn tables(file: Value, budget: &mut Budget) -> Result<Vec<Numbers>> {
    let mut found = Found { groups: vec![Vec::new()], object: None };
    found.walk(file, "", "", 0);
    let Found { mut groups, object } = found;
    if groups.len() > 1 && !groups[0].iter().any(|array| is_clock(&array.name, &array.matrix)) {
        let loose = groups.remove(0);
        groups[0].extend(loose);
    }
    let mut recordings = groups.into_iter().map(line_up).collect::<Result<Vec<_>>>()?;
    recordings.retain(|columns| columns.iter().any(|(name, _)| !is_time(name)));
    if recordings.iter().flatten().filter(|(name, _)| !is_time(name)).count() < 2 {
        return Err(no_signals(object));
    }
    let names = |columns: &Recording| columns.iter().map(|(name, _)| name.clone()).collect::<Vec<_>>();
    if !recordings.iter().all(|columns| names(columns) == names(&recordings[0])) {
        recordings = vec![merge(recordings, budget)?];
    }
    Ok(recordings.into_iter().map(Numbers::new).collect())
}

impl Found {
    fn walk(&mut self, value: Value, name: &str, owner: &str, mut group: usize) {
        let among = |list: &[&str], field: &str| list.iter().any(|word| field.eq_ignore_ascii_case(word));
        match value {
            Value::Matrix(matrix) => {
                self.groups[group].push(Array { name: name.into(), owner: owner.into(), matrix })
            }
            Value::List(items) => {
                let numbered = items.len() > 1;
                for (item, i) in items.into_iter().zip(1..) {
                    self.walk(item, &if numbered { format!("{name}{i}") } else { name.into() }, owner, group);
                }
            }
            Value::Record(fields) => {
                let label = fields.iter().find_map(|(field, value)| match value {
                    Value::Text(label) if among(&LABELS, field) && !label.is_empty() => Some(label.clone()),
                    _ => None,
                });
                let own = label.as_deref().unwrap_or(name);
                let timed = |(field, value): &(String, Value)| matches!(value, Value::Matrix(m) if is_clock(field, m));
                if fields.iter().any(timed) {
                    group = self.groups.len();
                    self.groups.push(Vec::new());
                }
                for (field, value) in fields {
                    let inherits = among(&CONTENTS, &field) && !own.is_empty();
                    self.walk(value, if inherits { own } else { &field }, name, group);
                }
            }
            Value::Object => _ = self.object.get_or_insert_with(|| name.into()),
            Value::Text(_) | Value::Other => {}
        }
    }
}

/// The columns of the arrays that have a sample for each time. The others are parameters.
fn line_up(mut arrays: Vec<Array>) -> Result<Recording> {
    let long = |array: &Array| array.matrix.rows.max(array.matrix.columns());
    let clocks = arrays.iter().filter(|array| is_clock(&array.name, &array.matrix));
    let largest = || arrays.iter().max_by_key(|array| array.matrix.values.len());
    let samples = clocks.max_by_key(|array| long(array)).or_else(largest).map_or(0, long);
    // An input is often not recorded at the last time, nor a state after the last input.
    let fits = |side: usize| side == samples || samples > 20 && side.abs_diff(samples) == 1;
    arrays.retain(|array| fits(array.matrix.rows) || fits(array.matrix.columns()));
    let mut columns = Recording::new();
    for Array { name, owner, matrix } in &arrays {
        let upright = matrix.rows == samples || !fits(matrix.columns());
        let length = if upright { matrix.rows } else { matrix.columns() };
        let width = matrix.values.len() / length;
        if columns.len() + width > MAX_COLUMNS {
            return Err(too_wide());
        }
        let is_shared = arrays.iter().filter(|other| other.name == *name).count() > 1;
        let name = if is_shared && !owner.is_empty() { format!("{owner}.{name}") } else { name.clone() };
        for j in 0..width {
            let at = |i: usize| matrix.values[if upright { j * length + i } else { i * width + j }];
            let values = (0..samples).map(|i| if i < length { at(i) } else { f64::NAN }).collect();
            let joint = if name.ends_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
            let numbered = width > 1 && !name.is_empty();
            columns.push((if numbered { format!("{name}{joint}{}", j + 1) } else { name.clone() }, values));
        }
    }
    Ok(columns)
}

/// One table, with a row for each time that any of the recordings has.
pub(in crate::formats) fn merge(recordings: Vec<Recording>, budget: &mut Budget) -> Result<Recording> {
    let unit = |name: &str| time_unit(name).unwrap_or(1.0);
    let (mut timed, mut first_unit) = (Vec::new(), None);
    for mut columns in recordings {
        let clock = columns.iter().position(|(name, _)| is_time(name)).map(|i| columns.remove(i));
        let rising = |(_, times): &(String, Vec<f64>)| times.is_sorted_by(|a, b| a <= b);
        let clock =
            clock.filter(rising).filter(|(name, _)| *first_unit.get_or_insert(unit(name)) == unit(name));
        timed.push((clock.ok_or_else(unmatched_clocks)?, columns));
    }
    let mut times: Vec<f64> = timed.iter().flat_map(|((_, times), _)| times).copied().collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    let mut merged = vec![(timed[0].0.0.clone(), Vec::new())];
    for ((_, own_times), columns) in timed {
        for (name, values) in columns {
            budget.hold(times.len())?;
            let mut spread = vec![f64::NAN; times.len()];
            for (time, value) in own_times.iter().zip(values) {
                spread[times.partition_point(|other| other < time)] = value;
            }
            merged.push((name, spread));
        }
    }
    merged[0].1 = times;
    if merged.len() > MAX_COLUMNS { Err(too_wide()) } else { Ok(merged) }
}

fn unmatched_clocks() -> Error {
    Error::data(
        "The file holds several recordings whose times cannot be matched. Give each a time that rises, \
         in one unit, or save the signals on one clock as t, x and u.",
    )
}

fn too_wide() -> Error {
    Error::too_large("log", format!("The log has more than {MAX_COLUMNS} columns. Save only the signals."))
}

fn no_signals(object: Option<String>) -> Error {
    Error::data(match object {
        Some(name) => format!(
            "The variable {} is a MATLAB object, which only MATLAB can read. Save plain arrays. For \
             timeseries xs and us: t = xs.Time; x = xs.Data; u = us.Data; save('log.mat', 't', 'x', 'u', \
             '-v7'). For a table T: s = table2struct(T, 'ToScalar', true); save('log.mat', 's', '-v7')",
            quoted(&name)
        ),
        None => "The file has no two signals of one length. Save vectors or matrices of real numbers with a \
                 row for each sample: save('log.mat', 't', 'x', 'u'), or np.savez('log', t=t, x=x, u=u)."
            .into(),
    })
}
