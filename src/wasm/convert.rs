//! JS values in and out. Nothing here recurses or trusts a length, so no value can hang a call.

use js_sys::{Array, ArrayBuffer, JsString, Map, Reflect};
use serde::Serialize;
use wasm_bindgen::prelude::*;

use crate::error::{Error, Result, quoted};
use crate::numerics::decimal::show;
use crate::settings::{MAX_SIDE, MatrixInput, too_many_entries, unknown};

const MAX_TEXT: u32 = 2_000_000;

pub(super) type JsResult = std::result::Result<JsValue, JsValue>;

/// Plain data, or a thrown `Error` with `code`, and any of `field`, `file` and `line`.
pub(super) fn to_js<T: Serialize>(result: Result<T>) -> JsResult {
    Ok(result?.serialize(&serde_wasm_bindgen::Serializer::json_compatible())?)
}

impl From<Error> for JsValue {
    fn from(error: Error) -> Self {
        let thrown = js_sys::Error::new(&error.message);
        if let Ok(details) = to_js(Ok(&error)) {
            js_sys::Object::assign(&thrown, details.unchecked_ref());
        }
        thrown.into()
    }
}

/// The error for a value that is not what `field` takes.
pub(super) fn wrong_type(field: &str, wanted: &str, value: &JsValue) -> Error {
    let found = if let Some(number) = value.as_f64() {
        show(number)
    } else if let Some(text) = value.dyn_ref::<JsString>() {
        format!("the text {}", quoted(&String::from(text.slice(0, 50))))
    } else if value.is_null() || value.is_undefined() {
        String::from(if value.is_null() { "null" } else { "undefined" })
    } else if is_list(value) {
        "an array".to_owned()
    } else {
        format!("of type {}", value.js_typeof().as_string().unwrap_or_default())
    };
    Error::config(field, format!("{field} must be {wanted}, but it is {found}."))
}

#[wasm_bindgen]
extern "C" {
    /// It throws for a revoked proxy.
    #[wasm_bindgen(js_namespace = Array, js_name = isArray, catch)]
    pub(super) fn is_array(value: &JsValue) -> std::result::Result<bool, JsValue>;
}

pub(super) fn is_list(value: &JsValue) -> bool {
    is_array(value).unwrap_or(false) || ArrayBuffer::is_view(value)
}

pub(super) fn property(object: &JsValue, key: &str) -> Result<JsValue> {
    Reflect::get(object, &key.into()).map_err(|_| {
        Error::config(key, format!("Reading {} threw an exception. Pass plain data.", quoted(key)))
    })
}

pub(super) fn keys(name: &str, object: &JsValue) -> Result<Array> {
    Reflect::own_keys(object)
        .ok()
        .filter(|_| object.is_object() && !is_list(object) && !object.is_instance_of::<Map>())
        .ok_or_else(|| wrong_type(name, "a plain object", object))
}

/// The defined properties of a plain object, all of which must be among `known`.
pub(super) fn entries(
    name: &str,
    object: &JsValue,
    known: &[&'static str],
) -> Result<Vec<(&'static str, JsValue)>> {
    if object.is_undefined() {
        return Ok(Vec::new());
    }
    let mut entries = Vec::new();
    for key in keys(name, object)?.iter().filter_map(|key| key.as_string()) {
        let known = known
            .iter()
            .find(|&&known| known == key)
            .ok_or_else(|| unknown(&key, &format!("{name} key"), &key, known))?;
        entries.push((*known, property(object, &key)?));
    }
    entries.retain(|(_, value)| !value.is_undefined());
    Ok(entries)
}

/// The items of an array or typed array. `too_long` is the error for more than `most`.
pub(super) fn list(
    field: &str,
    value: &JsValue,
    most: usize,
    too_long: &dyn Fn(&str) -> Error,
) -> Result<Vec<JsValue>> {
    let length = is_list(value).then(|| property(value, "length").ok()?.as_f64()).flatten();
    let length = length.ok_or_else(|| wrong_type(field, "an array", value))?;
    if length > most as f64 {
        return Err(too_long(field));
    }
    Ok((0..length as u32).map(|i| Reflect::get_u32(value, i).unwrap_or_default()).collect())
}

/// As [`list`], for one that has no limit of its own.
pub(super) fn short_list(field: &str, value: &JsValue) -> Result<Vec<JsValue>> {
    list(field, value, 1000, &|field| {
        Error::too_large(field, format!("{field} has more than 1000 entries. Reduce them."))
    })
}

pub(super) fn number(field: &str, value: &JsValue) -> Result<f64> {
    value.as_f64().ok_or_else(|| wrong_type(field, "a number", value))
}

pub(super) fn numbers(field: &str, value: &JsValue) -> Result<Vec<f64>> {
    let entry = format!("Each entry of {field}");
    let read = |item| number(&entry, item).map_err(|error| error.in_field(field));
    short_list(field, value)?.iter().map(read).collect()
}

pub(super) fn text(field: &str, value: &JsValue) -> Result<String> {
    match value.dyn_ref::<JsString>() {
        Some(text) if text.length() > MAX_TEXT => {
            Err(Error::too_large(field, format!("{field} has more than {MAX_TEXT} characters. Shorten it.")))
        }
        Some(text) => Ok(text.into()),
        None => Err(wrong_type(field, "text", value)),
    }
}

pub(super) fn matrix(field: &str, value: &JsValue) -> Result<MatrixInput> {
    if let Some(scalar) = value.as_f64() {
        return Ok(scalar.into());
    }
    if value.is_string() {
        return text(field, value).map(Into::into);
    }
    if !is_list(value) {
        return Err(wrong_type(field, "a matrix: an array of rows, a flat array, a number or text", value));
    }
    let items = |value: &JsValue| list(field, value, MAX_SIDE, &too_many_entries);
    let entry = format!("Each entry of {field}");
    let numbers = |items: Vec<JsValue>| -> Result<Vec<f64>> {
        items.iter().map(|item| number(&entry, item).map_err(|error| error.in_field(field))).collect()
    };
    let outer = items(value)?;
    if !outer.is_empty() && outer.iter().all(is_list) {
        return outer.iter().map(|row| numbers(items(row)?)).collect::<Result<Vec<_>>>().map(Into::into);
    }
    numbers(outer).map(Into::into)
}
