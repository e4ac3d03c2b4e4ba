//! `export_code`, which needs the feature `logs`. The result comes back as plain data, perhaps through JSON.

use wasm_bindgen::prelude::*;

use super::convert::{JsResult, entries, is_list, keys, number, numbers, property, short_list, text, to_js};
use crate::error::{Error, Result};
use crate::logs::export::parts::{Controller, Gain, Loop, Plant, Source, not_a_result};
use crate::{ControllerPoint, Export, Language, LinearModel, Margins, Matrix, Names, OperatingPoint};

const WHATS: [(&str, Export); 3] =
    [("controller", Export::Controller), ("gain", Export::Gain), ("model", Export::Model)];
const LANGUAGES: [(&str, Language); 3] =
    [("c", Language::C), ("python", Language::Python), ("matlab", Language::Matlab)];

#[wasm_bindgen(skip_typescript)]
pub fn export_code(result: JsValue, options: JsValue) -> JsResult {
    let given = entries("options", &options, &["what", "language"])?;
    let (what, language) = (choice(&given, "what", WHATS)?, choice(&given, "language", LANGUAGES)?);
    let result = Part { path: "result".to_owned(), value: result };
    let source = source(&result).map_err(|error| not_a_result(&error.message))?;
    to_js(crate::logs::export::write(&source, what, language))
}

fn choice<T: Copy>(given: &[(&str, JsValue)], key: &str, choices: [(&'static str, T); 3]) -> Result<T> {
    let words = choices.map(|(word, _)| word);
    let Some((_, value)) = given.iter().find(|entry| entry.0 == key) else {
        return Err(Error::config(key, format!("export_code needs {key}: one of {}.", words.join(", "))));
    };
    super::settings::choice(key, if key == "what" { "export" } else { key }, value, &choices)
}

/// A value in the result, with its path for errors.
struct Part {
    path: String,
    value: JsValue,
}

impl Part {
    fn get(&self, key: &str) -> Result<Self> {
        keys(&self.path, &self.value)?;
        Ok(Self { path: format!("{}.{key}", self.path), value: property(&self.value, key)? })
    }

    /// Reads a key that may be null or absent.
    fn maybe<T>(&self, key: &str, read: impl FnOnce(&Self) -> Result<T>) -> Result<Option<T>> {
        let part = self.get(key)?;
        if part.value.is_null() || part.value.is_undefined() { Ok(None) } else { read(&part).map(Some) }
    }

    fn with<T>(&self, key: &str, read: fn(&str, &JsValue) -> Result<T>) -> Result<T> {
        let part = self.get(key)?;
        read(&part.path, &part.value)
    }
}

fn rows(path: &str, value: &JsValue) -> Result<Matrix> {
    short_list(path, value)?
        .iter()
        .enumerate()
        .map(|(i, row)| numbers(&format!("{path}[{i}]"), row))
        .collect()
}

/// The bound on each name keeps a list of them within memory.
fn texts(path: &str, value: &JsValue) -> Result<Vec<String>> {
    let name = |item| Ok(text(&format!("Each entry of {path}"), item)?.chars().take(10_000).collect());
    short_list(path, value)?.iter().map(name).collect()
}

fn delays(path: &str, value: &JsValue) -> Result<Vec<f64>> {
    if is_list(value) { numbers(path, value) } else { Ok(vec![number(path, value)?]) }
}

fn margins(own: &Part) -> Result<Margins> {
    Ok(Margins {
        gain_low: own.with("gain_low", number)?,
        gain_high: own.with("gain_high", number)?,
        delay: own.with("delay", number)?,
        phase: own.with("phase", number)?,
        disk: own.with("disk", number)?,
        crossover: own.maybe("crossover", |hertz| number(&hertz.path, &hertz.value))?,
    })
}

fn judged(own: &Part, period: f64) -> Result<Loop> {
    let verdict = own.get("verdict")?;
    Ok(Loop {
        period,
        margins: own.maybe("margins", margins)?,
        level: verdict.with("level", text)?,
        message: verdict.with("message", text)?,
    })
}

fn controller(own: &Part) -> Result<Controller> {
    let point = own.get("operating_point")?;
    Ok(Controller {
        judged: judged(own, own.with("period", number)?)?,
        a: own.with("A", rows)?,
        b: own.with("B", rows)?,
        c: own.with("C", rows)?,
        d: own.with("D", rows)?,
        anti_windup: own.with("anti_windup", rows)?,
        start: own.with("start", rows)?,
        feedforward: own.with("feedforward", rows)?,
        integral: own.with("integral", texts)?,
        operating_point: ControllerPoint { y: point.with("y", numbers)?, u: point.with("u", numbers)? },
    })
}

fn plant(own: &Part) -> Result<Plant> {
    Ok(Plant {
        period: own.with("period", number)?,
        delay: own.with("delay", numbers)?,
        a: own.with("A", rows)?,
        b: own.with("B", rows)?,
        c: own.with("C", rows)?,
    })
}

fn source(result: &Part) -> Result<Source> {
    if result.maybe("truth", |_| Ok(()))?.is_some() {
        return Err(Error::config(
            "result",
            "This is an experiment's result, which has no period to run at.",
        ));
    }
    let (names, config) = (result.get("names")?, result.get("config")?);
    let signals = |key| result.maybe(key, |own| own.with("signals", texts));
    Ok(Source {
        names: Names { states: names.with("states", texts)?, inputs: names.with("inputs", texts)? },
        signals: signals("controller")?.or(signals("fit")?),
        operating_point: result.maybe("operating_point", |point| {
            Ok(OperatingPoint { x: point.with("x", numbers)?, u: point.with("u", numbers)? })
        })?,
        controller: result.maybe("controller", controller)?,
        gain: result.maybe("K", |k| {
            Ok(Gain {
                judged: judged(result, config.with("period", number)?)?,
                k: rows(&k.path, &k.value)?,
                filter_pole: result.maybe("rate_filter", |filter| filter.with("pole", number))?,
            })
        })?,
        plant: result.maybe("plant", plant)?,
        model: result
            .maybe("model", |own| Ok(LinearModel { a: own.with("A", rows)?, b: own.with("B", rows)? }))?,
        delays: config.maybe("delay", |delay| delays(&delay.path, &delay.value))?.unwrap_or_default(),
    })
}
