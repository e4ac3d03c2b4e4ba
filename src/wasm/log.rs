//! What the "Your data" view calls beside `internal_learn`. Not part of the public interface.

use wasm_bindgen::prelude::*;

use super::convert::{JsResult, files, to_js};
use super::settings::read;
use crate::error::Result;
use crate::formats::{self, Columns};
use crate::settings::LogOptions;

fn columns(options: &JsValue) -> Result<Columns> {
    Ok(read::<LogOptions>("options", options)?.columns.unwrap_or_default())
}

#[wasm_bindgen(skip_typescript)]
pub fn internal_max_log_bytes() -> usize {
    formats::MAX_BYTES
}

#[wasm_bindgen(skip_typescript)]
pub fn internal_inspect(log: JsValue, options: JsValue) -> JsResult {
    let files = files(&log)?;
    to_js(formats::preview(files.first().map_or(&[], Vec::as_slice), &columns(&options)?))
}

#[wasm_bindgen(skip_typescript)]
pub fn internal_log_csv(log: JsValue, options: JsValue) -> JsResult {
    let files = files(&log)?;
    let files: Vec<_> = files.iter().map(Vec::as_slice).collect();
    to_js(formats::read(&files, &columns(&options)?, &mut |_| {}).map(|log| log.to_csv()))
}
