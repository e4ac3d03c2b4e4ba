//! Records that each hold one sample, as a struct array or JSON Lines does, become a record of signals.

use std::collections::BTreeMap;

use super::numbers::too_wide;
use crate::error::Result;
use crate::logs::read::budget::Budget;
use crate::logs::read::cell::starts_like_a_number;
use crate::logs::read::log::MAX_COLUMNS;
use crate::logs::read::names::{Role, counts, meaning, numbered, resembles};
use crate::logs::read::node::Value;
use crate::logs::read::unused::LONGEST_PARAMETER;

/// Whether a record is one sample, and not a run or a signal: it has no long array and no clock that runs,
/// and either a lone number with a role or nothing but lone numbers.
pub(in crate::logs::read) fn is_sample(value: &Value) -> bool {
    fn all(value: &Value, name: &str, test: &dyn Fn(&str, usize) -> bool) -> bool {
        match value {
            Value::Array(array) => test(name, array.values.len()),
            Value::Record(fields) => fields.iter().all(|(name, value)| all(value, name, test)),
            Value::List(items) => items.iter().all(|item| all(item, name, test)),
            _ => true,
        }
    }
    let role = |name: &str| meaning(name).map(|meaning| meaning.0);
    let is_short =
        |name: &str, count| count == 1 || count <= LONGEST_PARAMETER && role(name) != Some(Role::Time);
    let has_lone_role =
        !all(value, "", &|name, count| count > 1 || role(name).is_none_or(|role| role == Role::Episode));
    let has_numbers = !all(value, "", &|_, _| false);
    matches!(value, Value::Record(_))
        && has_numbers
        && all(value, "", &is_short)
        && (has_lone_role || all(value, "", &|_, count| count == 1))
}

#[derive(Default)]
pub(in crate::logs::read) struct Samples {
    rows: usize,
    fields: Vec<Field>,
    /// Each field's place, by its path.
    places: BTreeMap<String, usize>,
    /// A number for each label of an episode.
    labels: BTreeMap<String, usize>,
}

struct Field {
    path: String,
    /// Where its own name starts in the path.
    leaf: usize,
    values: Vec<f64>,
    is_in_seconds: bool,
    /// What it held instead of a real number.
    unread: Option<String>,
}

impl Samples {
    pub fn push(&mut self, sample: Value, budget: &mut Budget) -> Result<()> {
        self.add(keyed(sample), "", 0, budget)?;
        self.rows += 1;
        Ok(())
    }

    fn add(&mut self, value: Value, path: &str, leaf: usize, budget: &mut Budget) -> Result<()> {
        match value {
            Value::Array(array) if array.values.len() == 1 => {
                self.set(path, leaf, array.values[0], budget)?.is_in_seconds |= array.is_in_seconds;
            }
            Value::Array(array) => {
                for (i, value) in array.values.into_iter().enumerate() {
                    self.set(&numbered(path, i), leaf, value, budget)?;
                }
            }
            Value::Record(fields) => {
                for (name, value) in fields {
                    let inner = if path.is_empty() { name } else { format!("{path}.{name}") };
                    self.add(value, &inner, path.len() + usize::from(!path.is_empty()), budget)?;
                }
            }
            Value::List(items) => {
                let count = items.len();
                for (i, item) in items.into_iter().enumerate() {
                    self.add(item, &if count == 1 { path.into() } else { numbered(path, i) }, leaf, budget)?;
                }
            }
            Value::Text(label) if meaning(&path[leaf..]) == Some((Role::Episode, None)) => {
                let next = self.labels.len();
                let number = *self.labels.entry(label).or_insert(next);
                self.set(path, leaf, number as f64, budget)?;
            }
            Value::Text(text) if starts_like_a_number(&text) && resembles(&path[leaf..]).is_some() => {
                let what = format!("not a number in sample {}", self.rows + 1);
                self.set(path, leaf, f64::NAN, budget)?.unread.get_or_insert(what);
            }
            Value::Unread { what, .. } => self.set(path, leaf, f64::NAN, budget)?.unread = Some(what),
            Value::Text(_) | Value::Other => {}
        }
        Ok(())
    }

    fn set(&mut self, path: &str, leaf: usize, value: f64, budget: &mut Budget) -> Result<&mut Field> {
        let place = match self.places.get(path) {
            Some(&place) => place,
            None if self.fields.len() == MAX_COLUMNS => return Err(too_wide()),
            None => {
                budget.hold(Budget::VARIABLE)?;
                self.fields.push(Field {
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
        budget.hold(self.rows + 1 - field.values.len())?;
        field.values.resize(self.rows, f64::NAN);
        field.values.push(value);
        Ok(field)
    }

    /// A field goes by its own name, unless another has that too.
    pub fn finish(self, budget: &mut Budget) -> Result<Value> {
        let namesakes = counts(self.fields.iter().map(|field| field.path[field.leaf..].to_owned()));
        let signal = |Field { path, leaf, mut values, is_in_seconds, unread }| {
            let name = if namesakes[&path[leaf..]] > 1 { path } else { path[leaf..].into() };
            if let Some(what) = unread {
                return Ok((name, Value::unread(what, &[self.rows])));
            }
            // A setting that a logger wrote once.
            if self.rows > LONGEST_PARAMETER && values.len() == 1 && meaning(&name).is_none() {
                return Ok((name, Value::array(&[1], values)));
            }
            budget.hold(self.rows - values.len())?;
            values.resize(self.rows, f64::NAN);
            let array = Value::array(&[self.rows], values);
            Ok((name, if is_in_seconds { array.in_seconds() } else { array }))
        };
        self.fields.into_iter().map(signal).collect::<Result<_>>().map(Value::Record)
    }
}

/// `{"key": "x1", "value": 2}` is `{"x1": 2}`.
fn keyed(mut sample: Value) -> Value {
    if let Value::Record(fields) = &mut sample
        && let Some(value) = fields.iter().position(|(name, _)| name == "value")
    {
        let key = fields.iter().find_map(|(name, key)| match key {
            Value::Text(key) if ["key", "name", "signal", "topic"].contains(&name.as_str()) => {
                Some(key.clone())
            }
            _ => None,
        });
        fields[value].0 = key.unwrap_or_else(|| "value".into());
    }
    sample
}
