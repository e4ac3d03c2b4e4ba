# shellcheck shell=bash
# Shared by the other scripts, which must also run in macOS's bash 3.2.
# Each need_* function finds a tool, and installs it only if it is missing.

set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

TRUNK_VERSION=0.21.14
WASM=wasm32-unknown-unknown
TOOLS="$PWD/target/tools"
PATH="$TOOLS/bin:$PWD/node_modules/.bin:$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"

say() { printf '==> %s\n' "$*" >&2; }
has() { command -v "$1" >/dev/null; }
fail() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

is_debian() { grep -qsx 'ID=debian' /etc/os-release; }

apt_install() {
  say "Installing Debian's $*"
  local as_root=(env DEBIAN_FRONTEND=noninteractive)
  [[ $EUID -eq 0 ]] || as_root=(sudo "${as_root[@]}")
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" apt-get install -y -qq --no-install-recommends "$@"
}

need_wasm_target() {
  has cargo || fail "Rust is missing. Install it from https://rustup.rs and run this again."
  [[ -d "$(rustc --print target-libdir --target $WASM)" ]] && return
  say "Adding Rust's $WASM target"
  rustup target add $WASM ||
    fail "rustup could not add $WASM. On Debian 12, scripts/debian-wasm-target builds it instead."
}

need_rust_linters() {
  cargo fmt --version &>/dev/null && cargo clippy --version &>/dev/null && return
  say "Adding rustfmt and clippy"
  rustup component add rustfmt clippy
}

# need_crate COMMAND CRATE VERSION [cargo install flags]
need_crate() {
  local command=$1 crate=$2 version=$3
  shift 3
  [[ "$("$command" --version 2>/dev/null)" == "$command $version"* ]] && return
  # Other projects may rely on the version that is there, so ours goes beside it.
  if has "$command"; then set -- "$@" --root "$TOOLS"; fi
  say "Compiling $crate $version. This happens once, and takes a few minutes"
  CARGO_PROFILE_RELEASE_OPT_LEVEL=1 CARGO_PROFILE_RELEASE_LTO=false CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16 \
    cargo install "$crate" --version "$version" "$@"
  hash -r
}

need_wasm_bindgen() {
  need_wasm_target
  need_crate wasm-bindgen wasm-bindgen-cli "$(sed -n 's/^wasm-bindgen = "=\(.*\)"$/\1/p' Cargo.toml)"
}

need_trunk() {
  need_wasm_bindgen
  need_crate trunk trunk $TRUNK_VERSION --locked
  cargo fetch --quiet
}

need_node_modules() {
  has npm || fail "Node is missing. Install version 20.19 or later from https://nodejs.org and run this again."
  npm ls --include=dev &>/dev/null && return
  say "Installing the npm development packages"
  npm ci --include=dev --ignore-scripts
}

first_program() {
  local name
  for name in "$@"; do command -v "$name" && return; done
  return 0
}

# Prints the path of a browser or driver built for testing, downloading it if need be.
download_browser() {
  say "Fetching $1 for the tests into target/tools"
  npx --yes @puppeteer/browsers@2 install "$1@stable" --path "$TOOLS/browsers" | tail -n 1 | cut -d ' ' -f 2-
}

# Exports CHROMIUM and CHROMEDRIVER. Their versions must match, so they are installed as a pair.
need_chromium() {
  CHROMIUM=$(first_program "${CHROMIUM:-chromium}" google-chrome chromium-browser \
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome")
  CHROMEDRIVER=$(first_program "${CHROMEDRIVER:-chromedriver}")
  if [[ -z $CHROMIUM || -z $CHROMEDRIVER ]]; then
    if is_debian; then
      apt_install chromium chromium-driver fonts-dejavu-core
      CHROMIUM=/usr/bin/chromium CHROMEDRIVER=/usr/bin/chromedriver
    else
      CHROMIUM=$(download_browser chrome)
      CHROMEDRIVER=$(download_browser chromedriver)
    fi
  fi
  export CHROMIUM CHROMEDRIVER
}

# Exports FIREFOX.
need_firefox() {
  FIREFOX=$(first_program "${FIREFOX:-firefox-esr}" firefox /Applications/Firefox.app/Contents/MacOS/firefox)
  if [[ -z $FIREFOX ]]; then
    if is_debian; then
      apt_install firefox-esr
      FIREFOX=/usr/bin/firefox-esr
    else
      FIREFOX=$(download_browser firefox)
    fi
  fi
  export FIREFOX
}

# Runs a release build of the wasm with less inlining and unrolling, which the page's download budget
# needs. opt-level "s" would triple the time of the hot loops. Mark their helpers #[inline].
with_release_flags() {
  local flags="-Cllvm-args=--inline-threshold=50 -Cllvm-args=--unroll-runtime=false"
  # Cargo adds these to the flags in .cargo/config.toml.
  CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS=$flags "$@"
}

# Readies wasm-bindgen's output in the folder $1 for release.
finish_module() {
  say "Optimising the wasm"
  node scripts/optimise-wasm.js "$1/offline-lqr_bg.wasm"
  # wasm-bindgen declares every raw export, internal ones too. Only the memory is public.
  local types
  types=$(sed '/^export interface InitOutput/,/^}/{/^ /{/ memory:/!d;};}' "$1/offline-lqr.d.ts")
  printf '%s\n' "$types" >"$1/offline-lqr.d.ts"
  node scripts/notices.js >"$1/THIRD-PARTY-LICENSES.txt"
}
