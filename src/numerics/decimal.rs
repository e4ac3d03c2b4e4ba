//! Numbers as decimal text: read as `str::parse` does, rounded, and written for messages.
//!
//! In WebAssembly the host does the rounding. That spares the slim build Rust's parser and its table
//! of powers, which would be a twentieth of the first screen. Both round correctly, so they agree.

use std::fmt;

/// What a spreadsheet writes in place of a number. They start as comments do.
pub(crate) const SHEET_ERRORS: [&str; 7] =
    ["#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#ERROR!"];

/// To so many significant `digits`.
pub(crate) fn rounded(value: f64, digits: usize) -> f64 {
    decimal(&format!("{value:.*e}", digits - 1)).unwrap_or(value)
}

/// Without the error that a few operations leave in its last bits, so that 3 × 0.1 reads as 0.3.
#[cfg(feature = "logs")]
pub(crate) fn tidied(value: f64) -> f64 {
    rounded(value, 12)
}

/// A number in full, for a message.
pub(crate) fn show(value: f64) -> String {
    if value == 0.0 || (1e-4..1e10).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

/// A number to four significant digits, for a message.
pub(crate) struct Rounded(pub f64);

impl fmt::Display for Rounded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = rounded(self.0, 4) + 0.0;
        if value == 0.0 || (1e-4..1e6).contains(&value.abs()) {
            write!(f, "{value}")
        } else {
            write!(f, "{value:e}")
        }
    }
}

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
