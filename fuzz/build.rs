//! The readers compile their preview only for the page, the tests and `cfg(fuzzing)`. `cargo fuzz` sets that, and
//! this sets it for `cargo clippy` too.

fn main() {
    println!("cargo::rustc-cfg=fuzzing");
}
