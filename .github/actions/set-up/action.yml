name: Set up
description: Rust, Node, and a cache of the tools that the scripts install. The runner brings Chrome and Firefox.

runs:
  using: composite
  steps:
    # The runner's Rust moves on by itself, and a new clippy lint must not stop a deployment.
    - shell: bash
      run: |
        rustup toolchain install 1.96.0 --profile minimal --component clippy,rustfmt --target wasm32-unknown-unknown
        rustup default 1.96.0
    - uses: actions/setup-node@v6
      with:
        node-version: 24
        cache: npm
    - uses: actions/cache@v5
      with:
        path: |
          ~/.cargo/registry
          target/tools
        key: tools-${{ runner.os }}-${{ hashFiles('Cargo.lock', 'scripts/common.sh') }}
        restore-keys: tools-${{ runner.os }}-
