import assert from "node:assert/strict";
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { consumer, run, snapshot } from "./support.js";

const repository = snapshot();
// See .ci/run.
const CARGO = process.env.NATIVE_CARGO || "cargo";

test("a new project runs the paper's example from a git URL, without the browser crates", () => {
  const project = consumer("rust");
  appendFileSync(join(project, "Cargo.toml"), `offline-lqr = { git = "${pathToFileURL(repository)}" }\n`);
  assert.equal(run(project, CARGO, "run", "--quiet"), "ok\n");
  const crates = run(project, CARGO, "tree", "--prefix", "none");
  assert.match(crates, /^nalgebra /m);
  assert.doesNotMatch(crates, /wasm-bindgen|js-sys|web-sys|plotters/);
});

test("cargo package verifies, and leaves the site out", () => {
  run(repository, "cargo", "package", "--locked");
  assert.doesNotMatch(run(repository, "cargo", "package", "--list"), /^(www|node_modules|scripts)\//m);
});
