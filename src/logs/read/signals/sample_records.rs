//! Transposes a list of records that each hold one sample into one record of signals.
//!
//! JSON Lines and MATLAB's struct arrays (`log(k).t`, `log(k).x`) have this form. `{"t": 0, "x": [1, 2]}` and
//! `{"t": 1, "x": [3, 4]}` give t = [0, 1], x1 = [1, 3] and x2 = [2, 4].

use std::collections::BTreeMap;

use super::numeric_table::too_wide;
use crate::error::Result;
use crate::logs::read::budget::Budget;
use crate::logs::read::cell::starts_like_a_number;
use crate::logs::read::log::MAX_COLUMNS;
use crate::logs::read::names::{ColumnRole, count_occurrences, likely_role, numbered, role_of_name};
use crate::logs::read::node::DataNode;
use crate::logs::read::unused::MAX_PARAMETER_LENGTH;

/// Whether a record is one sample, and not a whole run or a signal. It must have no long array and no time
/// with several values. And it must have a scalar whose name gives a role, such as `t`, or nothing but
/// scalars.
pub(in crate::logs::read) fn is_sample(value: &DataNode) -> bool {
    fn all(value: &DataNode, name: &str, test: &dyn Fn(&str, usize) -> bool) -> bool {
        match value {
            DataNode::Array(array) => test(name, array.values.len()),
            DataNode::Record(fields) => fields.iter().all(|(name, value)| all(value, name, test)),
            DataNode::List(items) => items.iter().all(|item| all(item, name, test)),
            _ => true,
        }
    }
    let role = |name: &str| role_of_name(name).map(|found| found.0);
    let is_short = |name: &str, count| {
        count == 1 || count <= MAX_PARAMETER_LENGTH && role(name) != Some(ColumnRole::Time)
    };
    let has_lone_role = !all(value, "", &|name, count| {
        count > 1 || role(name).is_none_or(|role| role == ColumnRole::Episode)
    });
    let has_numbers = !all(value, "", &|_, _| false);
    matches!(value, DataNode::Record(_))
        && has_numbers
        && all(value, "", &is_short)
        && (has_lone_role || all(value, "", &|_, count| count == 1))
}

/// The signals of the samples that have been pushed so far. A signal is NaN in a sample that lacks it.
#[derive(Default)]
pub(in crate::logs::read) struct SampleAccumulator {
    rows: usize,
    fields: Vec<SampleField>,
    /// The index in `fields` of each path.
    places: BTreeMap<String, usize>,
    /// The number that stands for each episode label that is text.
    labels: BTreeMap<String, usize>,
}

struct SampleField {
    /// The names from the outermost record down, such as `imu.gyro.x`.
    path: String,
    /// The byte offset in `path` of the last of those names.
    leaf: usize,
    values: Vec<f64>,
    is_in_seconds: bool,
    /// What the field held in place of a real number, if it ever did.
    unread: Option<String>,
}

impl SampleAccumulator {
    pub fn push(&mut self, sample: DataNode, budget: &mut Budget) -> Result<()> {
        self.add(with_key_as_name(sample), "", 0, budget)?;
        self.rows += 1;
        Ok(())
    }

    /// Stores each number in `value` in the current row, under `path` extended by its name or index.
    fn add(&mut self, value: DataNode, path: &str, leaf: usize, budget: &mut Budget) -> Result<()> {
        match value {
            DataNode::Array(array) if array.values.len() == 1 => {
                self.set(path, leaf, array.values[0], budget)?.is_in_seconds |= array.is_in_seconds;
            }
            DataNode::Array(array) => {
                for (i, value) in array.values.into_iter().enumerate() {
                    self.set(&numbered(path, i), leaf, value, budget)?;
                }
            }
            DataNode::Record(fields) => {
                for (name, value) in fields {
                    let inner = if path.is_empty() { name } else { format!("{path}.{name}") };
                    self.add(value, &inner, path.len() + usize::from(!path.is_empty()), budget)?;
                }
            }
            DataNode::List(items) => {
                let count = items.len();
                for (i, item) in items.into_iter().enumerate() {
                    self.add(item, &if count == 1 { path.into() } else { numbered(path, i) }, leaf, budget)?;
                }
            }
            DataNode::Text(label) if role_of_name(&path[leaf..]) == Some((ColumnRole::Episode, None)) => {
                let next = self.labels.len();
                let number = *self.labels.entry(label).or_insert(next);
                self.set(path, leaf, number as f64, budget)?;
            }
            DataNode::Text(text) if starts_like_a_number(&text) && likely_role(&path[leaf..]).is_some() => {
                let what = format!("not a number in sample {}", self.rows + 1);
                self.set(path, leaf, f64::NAN, budget)?.unread.get_or_insert(what);
            }
            DataNode::Unread { what, .. } => self.set(path, leaf, f64::NAN, budget)?.unread = Some(what),
            DataNode::Text(_) | DataNode::Other => {}
        }
        Ok(())
    }

    fn set(&mut self, path: &str, leaf: usize, value: f64, budget: &mut Budget) -> Result<&mut SampleField> {
        let place = match self.places.get(path) {
            Some(&place) => place,
            None if self.fields.len() == MAX_COLUMNS => return Err(too_wide()),
            None => {
                budget.reserve_values(Budget::NODE_COST)?;
                self.fields.push(SampleField {
                    path: path.into(),
                    leaf,
                    values: Vec::new(),
                    is_in_seconds: false,
                    unread: None,
                });
                *self.places.entry(path.into()).or_insert(self.fields.len() - 1)
            }
        };
        let field = &mut self.fields[place];
        budget.reserve_values(self.rows + 1 - field.values.len())?;
        field.values.resize(self.rows, f64::NAN);
        field.values.push(value);
        Ok(field)
    }

    /// The record of signals. Each goes by the last name in its path, or by the whole path if that name is
    /// not unique.
    pub fn finish(self, budget: &mut Budget) -> Result<DataNode> {
        let namesakes =
            count_occurrences(self.fields.iter().map(|field| field.path[field.leaf..].to_owned()));
        let signal = |SampleField { path, leaf, mut values, is_in_seconds, unread }| {
            let name = if namesakes[&path[leaf..]] > 1 { path } else { path[leaf..].into() };
            if let Some(what) = unread {
                return Ok((name, DataNode::unread(what, &[self.rows])));
            }
            // A field that only the first sample has is a setting, and stays a scalar.
            if self.rows > MAX_PARAMETER_LENGTH && values.len() == 1 && role_of_name(&name).is_none() {
                return Ok((name, DataNode::array(&[1], values)));
            }
            budget.reserve_values(self.rows - values.len())?;
            values.resize(self.rows, f64::NAN);
            let array = DataNode::array(&[self.rows], values);
            Ok((name, if is_in_seconds { array.in_seconds() } else { array }))
        };
        self.fields.into_iter().map(signal).collect::<Result<_>>().map(DataNode::Record)
    }
}

/// Rewrites `{"key": "x1", "value": 2}` so that the value is under the name `x1`.
fn with_key_as_name(mut sample: DataNode) -> DataNode {
    if let DataNode::Record(fields) = &mut sample
        && let Some(value) = fields.iter().position(|(name, _)| name == "value")
    {
        let key = fields.iter().find_map(|(name, key)| match key {
            DataNode::Text(key) if ["key", "name", "signal", "topic"].contains(&name.as_str()) => {
                Some(key.clone())
            }
            _ => None,
        });
        fields[value].0 = key.unwrap_or_else(|| "value".into());
    }
    sample
}
