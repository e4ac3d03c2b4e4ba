//! The public functions that every build has. `api.d.ts` types and documents these and the rest.

use wasm_bindgen::prelude::*;

use super::convert::{JsResult, to_js};
use super::results::Destination;
use super::settings::read;

#[wasm_bindgen(typescript_custom_section)]
const TYPES: &str = include_str!("api.d.ts");

#[wasm_bindgen(skip_typescript)]
pub fn run_experiment(config: JsValue) -> JsResult {
    Destination::Caller.experiment(crate::run_experiment(&read("config", &config)?))
}

#[wasm_bindgen(skip_typescript)]
pub fn simulate(config: JsValue) -> JsResult {
    to_js(crate::simulate(&read("config", &config)?))
}

#[wasm_bindgen(skip_typescript)]
pub fn presets() -> JsResult {
    to_js(Ok(crate::presets()))
}
