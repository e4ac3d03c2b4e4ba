import assert from "node:assert/strict";
import { appendFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { attempt, consumer, ROOT, snapshot, withEnvironment } from "./support.js";

// Fixed places, so that what has not changed is not compiled again.
const TARGET = join(ROOT, "target/consumers");
const repository = snapshot(join(TARGET, "repository"));

// Both tests compile the dependencies alike, so that the second finds them ready.
const { run } = withEnvironment({
  CARGO_TARGET_DIR: TARGET,
  CARGO_INCREMENTAL: "0",
  CARGO_PROFILE_DEV_OPT_LEVEL: "0",
  CARGO_PROFILE_DEV_DEBUG: "false",
  CARGO_PROFILE_DEV_DEBUG_ASSERTIONS: "true",
});

// Debian 12's cargo does not match its libgit2, and cannot fetch any git dependency. This test is
// native, so any cargo on the PATH will do: one that brings its own libgit2 is preferred.
const CARGO =
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, "cargo"))
    .find((cargo) => /^libgit2: .*vendored/m.test(attempt(repository, cargo, "-vV").stdout ?? "")) ?? "cargo";

test("a new project runs the paper's example from a git URL, without the browser crates", () => {
  // Unoptimised, the program runs for minutes. Its debug assertions stay on.
  const optimised = ["--config", "profile.dev.package.offline-lqr.opt-level=1"];
  const project = consumer("rust");
  appendFileSync(join(project, "Cargo.toml"), `offline-lqr = { git = "${pathToFileURL(repository)}" }\n`);
  assert.equal(run(project, CARGO, "run", "--quiet", ...optimised), "ok\n");
  const crates = run(project, CARGO, "tree", "--prefix", "none");
  assert.match(crates, /^nalgebra /m);
  assert.doesNotMatch(crates, /wasm-bindgen|js-sys|web-sys|plotters/);
});

test("cargo package verifies, and leaves the site out", () => {
  run(repository, CARGO, "package", "--locked");
  assert.doesNotMatch(run(repository, CARGO, "package", "--list"), /^(www|node_modules|scripts)\//m);
});
