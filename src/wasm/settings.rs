//! JS objects → typed settings, and the description of each setting for forms.

use serde::Serialize;
use wasm_bindgen::prelude::*;

use super::convert::{
    entries, is_list, keys, matrix, number, numbers, property, short_list, text, wrong_type,
};
use crate::error::{Error, Result, quoted};
use crate::numerics::linalg::sorted;
use crate::settings::{Keyed, Setting, Slot, unknown};
use crate::{Column, Columns, Config, Disturbance, Method, Range, Wraps, presets};

const DISTURBANCES: [(&str, Disturbance); 5] = [
    ("held", Disturbance::Held),
    ("white", Disturbance::White),
    ("sinusoid", Disturbance::Sinusoid),
    ("coloured", Disturbance::Coloured),
    ("constant", Disturbance::Constant),
];

fn names<T>(choices: &[(&'static str, T)]) -> Vec<&'static str> {
    choices.iter().map(|choice| choice.0).collect()
}

pub(super) fn choice<T: Copy>(
    field: &str,
    what: &str,
    value: &JsValue,
    choices: &[(&'static str, T)],
) -> Result<T> {
    let name = text(field, value)?;
    choices
        .iter()
        .find(|choice| choice.0 == name)
        .map(|choice| choice.1)
        .ok_or_else(|| unknown(field, what, &name, &names(choices)))
}

/// A `Config` or `LogOptions`. `name` is what messages call the object.
pub(super) fn read<T: Keyed>(name: &str, object: &JsValue) -> Result<T> {
    let mut settings = T::default();
    for (key, value) in entries(name, object, &T::keys())? {
        fill(&mut settings, key, &value)?;
    }
    Ok(settings)
}

fn fill(settings: &mut impl Keyed, key: &str, value: &JsValue) -> Result<()> {
    if let Some(list) = settings.list(key).filter(|_| is_list(value)) {
        *list = Some(numbers(key, value)?);
        return Ok(());
    }
    let Some(slot) = settings.slot(key) else { return Ok(()) };
    let flag = |value: &JsValue| value.as_bool().ok_or_else(|| wrong_type(key, "true or false", value));
    match slot {
        Slot::Number(_) | Slot::Integer(_) => settings.set_number(key, number(key, value)?)?,
        Slot::Flag(slot) => *slot = Some(flag(value)?),
        Slot::Hold(slot) if is_list(value) => {
            *slot = Some(short_list(key, value)?.iter().map(flag).collect::<Result<Vec<_>>>()?.into());
        }
        Slot::Hold(slot) => *slot = Some(flag(value)?.into()),
        Slot::Levels(slot) if is_list(value) => {
            *slot =
                Some(short_list(key, value)?.iter().map(|level| number(key, level)).collect::<Result<_>>()?);
        }
        Slot::Levels(slot) => *slot = Some(vec![number(key, value)?]),
        Slot::Matrix(slot) => *slot = Some(matrix(key, value)?),
        Slot::Name(slot) => *slot = Some(text(key, value)?),
        Slot::Method(slot) => *slot = Some(choice(key, "method", value, Method::ALL)?),
        Slot::Disturbance(slot) => *slot = Some(choice(key, "disturbance", value, &DISTURBANCES)?),
        Slot::Columns(slot) => *slot = Some(columns(value)?),
        Slot::States(slot) => *slot = Some(column_list(key, value)?),
        Slot::Range(slot) => *slot = Some(range(value)?),
        // Only a log has it, and the slim build is spared the map.
        Slot::Wraps(slot) if cfg!(feature = "logs") => {
            *slot = Some(wraps(value).map_err(|error| error.in_field(key))?);
        }
        Slot::Wraps(_) => {}
    }
    Ok(())
}

fn wraps(object: &JsValue) -> Result<Wraps> {
    let mut wraps = Wraps::default();
    for column in keys("wraps", object)?.iter().filter_map(|key| key.as_string()) {
        let turn = property(object, &column)?;
        if !turn.is_undefined() {
            let turn = number(&format!("The turn of {} in wraps", quoted(&column)), &turn)?;
            wraps.0.insert(column, turn);
        }
    }
    Ok(wraps)
}

fn range(value: &JsValue) -> Result<Range> {
    let stretch = |value: &JsValue| {
        let ends = short_list("range", value)?.iter().map(JsValue::as_f64).collect::<Option<Vec<_>>>();
        let fault =
            || Error::config("range", "range must be [from, to] in seconds, or an array of such pairs.");
        ends.and_then(|ends| <[f64; 2]>::try_from(ends).ok()).ok_or_else(fault)
    };
    let items = short_list("range", value)?;
    if items.first().is_some_and(is_list) {
        return items.iter().map(stretch).collect::<Result<_>>().map(Range::Several);
    }
    stretch(value).map(Range::One)
}

fn column(field: &str, value: &JsValue) -> Result<Column> {
    match value.as_f64() {
        Some(position) if position >= 1.0 && position.fract() == 0.0 => Ok(Column::from(position as usize)),
        None if value.is_string() => Ok(Column::from(&*text(field, value)?)),
        _ => Err(wrong_type(field, "a header name or a position from 1", value)),
    }
}

fn column_list(field: &str, value: &JsValue) -> Result<Vec<Column>> {
    short_list(field, value)?.iter().map(|item| column(field, item)).collect()
}

pub(super) fn columns(object: &JsValue) -> Result<Columns> {
    let read = || {
        let mut columns = Columns::default();
        for (role, value) in
            entries("columns", object, &["time", "episode", "states", "inputs", "disturbances", "probe"])?
        {
            let field = format!("columns.{role}");
            let one = |value: &JsValue| column(&field, value);
            let many = || column_list(&field, &value).map(Some);
            match role {
                "time" => columns.time = Some(one(&value)?),
                "episode" => columns.episode = Some(one(&value)?),
                "states" => columns.states = many()?,
                "inputs" => columns.inputs = many()?,
                "probe" => columns.probe = many()?,
                _ => columns.disturbances = many()?,
            }
        }
        Ok(columns)
    };
    read().map_err(|error: Error| error.in_field("columns"))
}

#[derive(Serialize)]
pub(super) struct Description {
    #[serde(flatten)]
    setting: Setting,
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    choices: Option<Vec<&'static str>>,
}

/// Every key of a config, in the order that a form shows them.
pub(super) fn describe() -> Vec<Description> {
    let describe = |&setting: &Setting| {
        let (kind, choices) = match Config::new().slot(setting.key)? {
            Slot::Number(_) => ("number", None),
            Slot::Integer(_) => ("integer", None),
            Slot::Flag(_) => ("boolean", None),
            Slot::Matrix(_) => ("matrix", None),
            Slot::Name(_) => ("choice", Some(presets().iter().map(|preset| preset.name).collect())),
            Slot::Method(_) => ("choice", Some(names(Method::ALL))),
            Slot::Disturbance(_) => ("choice", Some(names(&DISTURBANCES))),
            Slot::Columns(_)
            | Slot::Hold(_)
            | Slot::Levels(_)
            | Slot::Range(_)
            | Slot::States(_)
            | Slot::Wraps(_) => {
                return None;
            }
        };
        Some(Description { setting, kind, choices })
    };
    sorted(Config::SETTINGS.iter().filter_map(describe), |a, b| a.setting.group <= b.setting.group)
}
