//! The public functions, but for `learn_from_data` and `export_code`. `api.d.ts` types and documents them.
//!
//! The figures' slim build also goes without those that its first screen never calls.

use wasm_bindgen::prelude::*;

use super::convert::{JsResult, entries, is_list, matrix, number, numbers, to_js};
use super::results::experiment_to_js;
use super::settings::{read, sweep};
use crate::error::Error;
use crate::{LqrOptions, MatrixInput};

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = include_str!("api.d.ts");

#[wasm_bindgen(skip_typescript)]
pub fn run_experiment(config: JsValue) -> JsResult {
    experiment_to_js(crate::run_experiment(&read("config", &config)?))
}

#[wasm_bindgen(skip_typescript)]
pub fn simulate(config: JsValue) -> JsResult {
    to_js(crate::simulate(&read("config", &config)?))
}

#[cfg(feature = "logs")]
#[wasm_bindgen(skip_typescript)]
pub fn run_sweep(config: JsValue, spec: JsValue) -> JsResult {
    to_js(crate::run_sweep(&read("config", &config)?, &sweep(&spec)?))
}

#[cfg(feature = "logs")]
#[wasm_bindgen(skip_typescript)]
pub fn lqr(problem: JsValue) -> JsResult {
    let given = entries("problem", &problem, &["A", "B", "Q", "R", "N", "period", "delay"])?;
    let find = |key: &str| given.iter().find(|entry| entry.0 == key).map(|entry| &entry.1);
    let get = |key: &str, default: Option<MatrixInput>| match find(key) {
        Some(value) => matrix(key, value),
        None => default
            .ok_or_else(|| Error::config(key, format!("lqr needs {key}. Call it as lqr({{A, B, Q, R}})."))),
    };
    let seconds = |key: &str| find(key).map(|value| number(key, value)).transpose();
    let n = find("N").map(|value| matrix("N", value)).transpose()?;
    let (delay, delays) = match find("delay") {
        Some(list) if is_list(list) => (None, Some(numbers("delay", list)?)),
        _ => (seconds("delay")?, None),
    };
    to_js(crate::lqr_with(
        get("A", None)?,
        get("B", None)?,
        get("Q", Some(1.0.into()))?,
        get("R", Some(1.0.into()))?,
        &LqrOptions { n, period: seconds("period")?, delay, delays },
    ))
}

#[wasm_bindgen(skip_typescript)]
pub fn presets() -> JsResult {
    to_js(Ok(crate::presets()))
}
