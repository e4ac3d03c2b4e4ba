//! Any text gives a message, or a sound matrix that reads the same when written again.

#![no_main]
#![allow(dead_code)]

#[path = "../../src/numerics"]
mod numerics {
    pub(crate) mod decimal;
}
#[path = "../../src/error.rs"]
mod error;
#[path = "../../src/settings/matrix_text/mod.rs"]
mod matrix_text;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(rows) = matrix_text::parse(text, "A") else {
        return;
    };
    assert!(rows.iter().all(|row| !row.is_empty() && row.len() == rows[0].len()));
    assert!(rows.iter().flatten().all(|entry| entry.is_finite()));
    if rows.len() * rows[0].len() <= 1000 {
        assert_eq!(matrix_text::parse(&format!("{rows:?}"), "A"), Ok(rows));
    }
});
