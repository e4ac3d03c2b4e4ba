//! Reads a number as `str::parse` does.
//!
//! In WebAssembly the host does the rounding. That spares the figures' build Rust's parser and its table
//! of powers, which would be a twentieth of the first screen. Both round correctly, so they agree.

#[cfg(not(target_arch = "wasm32"))]
pub(crate) fn decimal(text: &str) -> Option<f64> {
    text.parse().ok()
}

#[cfg(target_arch = "wasm32")]
pub(crate) fn decimal(text: &str) -> Option<f64> {
    #[wasm_bindgen::prelude::wasm_bindgen]
    extern "C" {
        #[wasm_bindgen(js_name = Number)]
        fn number(text: &str) -> f64;
    }

    let is = |word: &str| text.strip_prefix(['+', '-']).unwrap_or(text).eq_ignore_ascii_case(word);
    if is("inf") || is("infinity") {
        return Some(if text.starts_with('-') { f64::NEG_INFINITY } else { f64::INFINITY });
    }
    if is("nan") {
        return Some(f64::NAN);
    }
    // Over these characters the two languages have the same grammar.
    let is_plain = !text.is_empty() && text.bytes().all(|byte| b"0123456789+-.eE".contains(&byte));
    is_plain.then(|| number(text)).filter(|value| !value.is_nan())
}
