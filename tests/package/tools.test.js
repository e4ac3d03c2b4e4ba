// Where scripts/common.sh gets Trunk and wasm-bindgen from, with stand-ins for the installers.

import assert from "node:assert/strict";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { emptyFolder, ROOT, run, withEnvironment } from "./support.js";

const BINDGEN = /^wasm-bindgen = "=(.*)"$/m.exec(readFileSync(join(ROOT, "Cargo.toml"), "utf8"))[1];
/** The only real programs on the PATH, so that no real installer or tool is found. */
const UTILITIES = ["bash", "chmod", "cut", "dirname", "ln", "mkdir", "rm", "sed"];

/** A script that notes what it was asked for, and then ends as `outcome` says. */
const installer = (name, folder, outcome) => `
  case "$*" in
    *trunk*) tool=trunk version=0.21.14 ;;
    *) tool=wasm-bindgen version=${BINDGEN} ;;
  esac
  echo "${name} $tool" >>calls
  [ ${outcome} != fails ] || exit 1
  [ ${outcome} != "brings_a_dud" ] || version=
  mkdir -p ${folder}
  rm -f ${folder}/$tool
  printf '#!/bin/sh\\necho %s %s\\n' $tool $version >${folder}/$tool
  chmod +x ${folder}/$tool`;

/** What is asked of the installers that are given, and of the compiler, over two runs. */
function callsWith({ binstall, ...condas }) {
  const project = emptyFolder("tools");
  const bin = join(project, "bin");
  mkdirSync(bin);
  for (const file of ["Cargo.toml", "scripts/common.sh"]) cpSync(join(ROOT, file), join(project, file));
  for (const name of UTILITIES)
    symlinkSync(run(ROOT, "sh", "-c", `command -v ${name}`).trim(), join(bin, name));
  const programs = {
    rustc: "echo .",
    cargo: `
      [ $1 != binstall ] || exec cargo-binstall "$@"
      [ $1 = install ] || exit 0
      ${installer("compile", "target/tools/bin", "works")}`,
  };
  if (binstall) programs["cargo-binstall"] = installer("binstall", "target/tools/bin", binstall);
  for (const [name, outcome] of Object.entries(condas))
    programs[name] = installer(name, "target/tools/conda/trunk/bin", outcome);
  for (const [name, script] of Object.entries(programs))
    writeFileSync(join(bin, name), `#!/bin/sh\n${script}\n`, { mode: 0o755 });

  const alone = withEnvironment({ PATH: bin, CARGO_HOME: project, MAMBA_EXE: "", CONDA_EXE: "" });
  for (let i = 0; i < 2; i++) alone.run(project, "bash", "-c", "source scripts/common.sh; need_trunk");
  return readFileSync(join(project, "calls"), "utf8").trim().split("\n");
}

test("a ready-made tool is taken where there is one, and only once", () => {
  assert.deepEqual(callsWith({ binstall: "works", conda: "works" }), [
    "binstall wasm-bindgen",
    "binstall trunk",
  ]);
  assert.deepEqual(callsWith({ micromamba: "works", conda: "works" }), [
    "compile wasm-bindgen",
    "micromamba trunk",
  ]);
  assert.deepEqual(callsWith({}), ["compile wasm-bindgen", "compile trunk"]);
});

test("an installer that fails, or brings a tool that does not run, gives way to the next", () => {
  for (const outcome of ["fails", "brings_a_dud"]) {
    assert.deepEqual(callsWith({ binstall: outcome, mamba: outcome, conda: outcome }), [
      "binstall wasm-bindgen",
      "compile wasm-bindgen",
      "binstall trunk",
      "mamba trunk",
      "conda trunk",
      "compile trunk",
    ]);
  }
});
