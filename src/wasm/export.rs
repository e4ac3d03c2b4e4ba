//! `export_code`, which needs the feature `logs`. The result comes back as plain data, perhaps through JSON.

use js_sys::{Array, JsString, Object, Reflect};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;

use super::convert::{JsResult, entries, is_list, keys, property, short_list, to_js};
use crate::error::{Error, Result, quoted};
use crate::logs::export::parts::{ResultParts, not_a_result};
use crate::{Export, Language};

/// The most values and characters in a result, and the most levels. Both are far above what `learn_from_data` returns.
const MAX_SIZE: u32 = 2_000_000;
const MAX_DEPTH: usize = 8;

const WHATS: [(&str, Export); 3] =
    [("controller", Export::Controller), ("gain", Export::Gain), ("model", Export::Model)];
const LANGUAGES: [(&str, Language); 3] =
    [("c", Language::C), ("python", Language::Python), ("matlab", Language::Matlab)];

#[wasm_bindgen(skip_typescript)]
pub fn export_code(result: JsValue, options: JsValue) -> JsResult {
    let given = entries("options", &options, &["what", "language"])?;
    let (what, language) = (choice(&given, "what", WHATS)?, choice(&given, "language", LANGUAGES)?);
    let parts = read_result(&result).map_err(|error| not_a_result(&error.message))?;
    to_js(crate::logs::export::write(&parts, what, language))
}

fn choice<T: Copy>(given: &[(&str, JsValue)], key: &str, choices: [(&'static str, T); 3]) -> Result<T> {
    let words = choices.map(|(word, _)| word);
    let Some((_, value)) = given.iter().find(|entry| entry.0 == key) else {
        return Err(Error::config(key, format!("export_code needs {key}: one of {}.", words.join(", "))));
    };
    super::settings::choice(key, if key == "what" { "export" } else { key }, value, &choices)
}

/// `config.delay`: one for all inputs, or one for each.
#[derive(Deserialize)]
#[serde(untagged, expecting = "it must be a number or a list of numbers")]
enum Delay {
    All(f64),
    Each(Vec<f64>),
}

fn read_result(given: &JsValue) -> Result<ResultParts> {
    keys("result", given)?;
    let has = |key| property(given, key).map(|value| !value.is_null() && !value.is_undefined());
    if has("truth")? {
        let message = "This is an experiment's result, which has no period to run at.";
        return Err(Error::config("result", message));
    }
    // Of all that another object lacks, this says most plainly that it is no result.
    keys("result.names", &property(given, "names")?)?;
    let result = plain_copy("result", given, 0, &mut { MAX_SIZE })?;
    let mut parts: ResultParts = deserialize("result", &result)?;
    parts.gain = has("K")?.then(|| deserialize("result", &result)).transpose()?;
    let config = property(&result, "config")?;
    keys("result.config", &config)?;
    parts.delays = match deserialize("result.config.delay", &property(&config, "delay")?)? {
        Some(Delay::All(delay)) => vec![delay],
        Some(Delay::Each(delays)) => delays,
        None => Vec::new(),
    };
    Ok(parts)
}

/// `value` must be a [`plain_copy`]. An error names the part at fault by its path, which starts with `name`.
fn deserialize<T: DeserializeOwned>(name: &str, value: &JsValue) -> Result<T> {
    serde_path_to_error::deserialize(serde_wasm_bindgen::Deserializer::from(value.clone())).map_err(|error| {
        let path = format!("{name}.{}", error.path());
        let cause: String =
            error.into_inner().to_string().trim_start_matches("Error: ").chars().take(200).collect();
        Error::config("result", format!("{} cannot be read: {cause}.", path.trim_end_matches('.')))
    })
}

/// A copy of bounded size, with no getters, iterators or cycles, which the deserialiser would follow without end.
/// `traces` is left out, as it is large and no code is written from it. `room` is the size that is left.
fn plain_copy(name: &str, value: &JsValue, depth: usize, room: &mut u32) -> Result<JsValue> {
    let size = value.dyn_ref::<JsString>().map_or(0, JsString::length) + 1;
    *room = room.checked_sub(size).filter(|_| depth <= MAX_DEPTH).ok_or_else(|| {
        Error::too_large("result", format!("result is too large or too deeply nested, at {}.", quoted(name)))
    })?;
    if is_list(value) {
        let items = short_list(name, value)?.into_iter().map(|item| plain_copy(name, &item, depth + 1, room));
        return items.collect::<Result<Array>>().map(Into::into);
    }
    if !value.is_object() {
        return Ok(if value.is_function() { JsValue::UNDEFINED } else { value.clone() });
    }
    let copy = Object::create(JsValue::NULL.unchecked_ref::<Object>());
    for key in keys(name, value)?.iter().filter_map(|key| key.as_string()).filter(|key| key != "traces") {
        let part = plain_copy(&key, &property(value, &key)?, depth + 1, room)?;
        _ = Reflect::set(&copy, &key.into(), &part);
    }
    Ok(copy.into())
}
