//! The part of the `wasm-bindgen` command that Trunk and the scripts call.
//!
//! wasm-bindgen-cli also holds a test runner, with a web server and TLS, and most of its compile time
//! goes on those. The same library does the work here, so the output is the same.

use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let mut bindgen = Bindgen::new();
    bindgen.web(true)?.typescript(true).omit_default_module_path(false);
    let mut folder = None;
    for argument in std::env::args().skip(1) {
        match argument.split_once('=').unwrap_or((&argument, "")) {
            ("--version", "") => {
                // The library's version may be followed by a git revision.
                let version = wasm_bindgen_shared::version();
                println!("wasm-bindgen {}", version.split(' ').next().unwrap_or_default());
                return Ok(());
            }
            ("--target", "web") => {}
            ("--no-typescript", "") => _ = bindgen.typescript(false),
            ("--out-name", name) => _ = bindgen.out_name(name),
            ("--out-dir", path) => folder = Some(path.to_owned()),
            _ if argument.starts_with('-') => {
                return Err(format!("{argument} needs the whole tool. Install wasm-bindgen-cli.").into());
            }
            _ => _ = bindgen.input_path(&argument),
        }
    }
    Ok(bindgen.generate(folder.ok_or("--out-dir=FOLDER is missing.")?)?)
}
