name: Set up
description: Node, and a cache of the tools that the scripts compile. The runner brings Rust and the browsers.

runs:
  using: composite
  steps:
    - uses: actions/setup-node@v4
      with:
        node-version: 20
        cache: npm
    - uses: actions/cache@v4
      with:
        path: |
          ~/.cargo/bin/trunk
          ~/.cargo/bin/wasm-bindgen*
          ~/.cargo/registry
          target/tools
        key: tools-${{ runner.os }}-${{ hashFiles('Cargo.lock', 'scripts/common.sh') }}
        restore-keys: tools-${{ runner.os }}-
