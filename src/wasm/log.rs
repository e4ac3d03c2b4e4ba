//! `learn_from_data`, which needs the feature `logs`.

use js_sys::{ArrayBuffer, JsString, Reflect, Uint8Array};
use wasm_bindgen::prelude::*;

use super::convert::{JsResult, is_array, list, to_js, wrong_type};
use super::settings::read;
use crate::error::{Error, Result};
use crate::logs::read::check_size;

const MAX_FILES: usize = 100_000;

#[wasm_bindgen(skip_typescript)]
pub fn learn_from_data(log: JsValue, options: JsValue) -> JsResult {
    let options = read("options", &options)?;
    to_js(crate::learn_from_files(&files(&log)?, &options))
}

/// The bytes of each file of a log. Their size is checked before any is copied.
pub(super) fn files(log: &JsValue) -> Result<Vec<Vec<u8>>> {
    let too_many = |field: &str| {
        Error::too_large(
            field,
            format!("There are more than {MAX_FILES} files. Join them, with an episode column."),
        )
    };
    let files = if is_array(log).unwrap_or(false) {
        list("log", log, MAX_FILES, &too_many)?
    } else {
        vec![log.clone()]
    };
    let size = |file: &JsValue| match file.dyn_ref::<JsString>() {
        Some(text) => Ok(f64::from(text.length())),
        // By its tag, as an array from another frame is no instance of this frame's class.
        None if ArrayBuffer::is_view(file)
            && Reflect::get(file, &js_sys::Symbol::to_string_tag()).is_ok_and(|tag| tag == "Uint8Array") =>
        {
            Ok(f64::from(file.unchecked_ref::<Uint8Array>().length()))
        }
        None => Err(Error {
            code: crate::ErrorCode::InvalidData,
            ..wrong_type("log", "text, a Uint8Array, or an array of them", file)
        }),
    };
    let sizes = files.iter().map(size).collect::<Result<Vec<_>>>()?;
    check_size(sizes.iter().sum::<f64>() as usize)?;
    // A detached array has length 0, and throws when it is copied.
    let bytes = |(file, size): (&JsValue, f64)| match file.as_string() {
        Some(text) => text.into_bytes(),
        None if size == 0.0 => Vec::new(),
        None => file.unchecked_ref::<Uint8Array>().to_vec(),
    };
    Ok(files.iter().zip(sizes).map(bytes).collect())
}
