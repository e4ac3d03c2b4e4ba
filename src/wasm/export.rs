//! `export_code`, which needs the feature `logs`. The result comes back as plain data, perhaps through JSON.

use serde::Deserialize;
use serde::de::IgnoredAny;
use wasm_bindgen::prelude::*;

use super::bounded::from_js;
use super::convert::{JsResult, entries, is_list, keys, property, to_js};
use crate::error::{Error, Result};
use crate::logs::export::parts::{ResultParts, not_a_result};
use crate::{Export, Language};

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

/// The fields whose presence decides how the rest of a result is read.
#[derive(Deserialize)]
struct ResultOutline {
    truth: Option<IgnoredAny>,
    #[serde(rename = "K")]
    k: Option<IgnoredAny>,
}

fn read_result(result: &JsValue) -> Result<ResultParts> {
    let outline: ResultOutline = from_js("result", result)?;
    if outline.truth.is_some() {
        let message = "This is an experiment's result, which has no period to run at.";
        return Err(Error::config("result", message));
    }
    let mut parts: ResultParts = from_js("result", result)?;
    parts.gain = outline.k.map(|_| from_js("result", result)).transpose()?;
    parts.delays = read_delays(&property(result, "config")?)?;
    Ok(parts)
}

/// `config.delay` is absent, a number, or a list with a number for each input.
fn read_delays(config: &JsValue) -> Result<Vec<f64>> {
    keys("result.config", config)?;
    let (path, delay) = ("result.config.delay", property(config, "delay")?);
    if is_list(&delay) {
        from_js(path, &delay)
    } else {
        from_js::<Option<f64>>(path, &delay).map(Vec::from_iter)
    }
}
