// Runs wasm-opt's -O3, or its -Oz, on a file, in place. Usage: node scripts/optimise-wasm.js FILE [--small]
//
// WASM_OPT may name a native wasm-opt, which runs the passes on every core, in half the work of binaryen's JavaScript.

import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import binaryen from "binaryen";

/**
 * Rust's panics format a message that nothing prints, and then trap. Trapping at once spares every
 * bounds check the code that passes its arguments. A debug build keeps them, for the stack trace.
 */
const PANICS =
  /^core(\[\w+\])?::(panicking::|slice::index::slice_index_fail|str::slice_error_fail|(option|result)::(unwrap|expect)_failed)/;

/** The bytes of a `core::panic::Location`: its file's address and length, a line and a column. */
const LOCATION = 16;

/**
 * Zeroes the source locations that those panics would have printed. Nothing reads them, and they compress badly.
 * @param {Buffer} wasm
 */
function eraseLocations(wasm) {
  const original = binaryen.readBinary(wasm);
  // @ts-expect-error binaryen's declarations have this under an earlier name.
  const { offset, data } = original.getDataSegmentInfo(original.getDataSegment(".rodata"));
  const constants = Buffer.from(data);
  const erased = wasm.subarray(wasm.indexOf(constants));
  original.dispose();
  for (let at = 0; at + LOCATION <= constants.length; at += 4) {
    const start = constants.readUInt32LE(at) - offset;
    const end = start + constants.readUInt32LE(at + 4);
    if (
      start < 0 ||
      end - start > 256 ||
      !/^[ -~]+\.rs\0$/.test(constants.toString("latin1", start, end + 1))
    )
      continue;
    erased.fill(0, at, at + LOCATION).fill(0, start, end);
  }
  return wasm;
}

const file = process.argv[2];
const module = binaryen.readBinary(eraseLocations(readFileSync(file)));
const { SIMD128, BulkMemory, BulkMemoryOpt, NontrappingFPToInt } = binaryen.Features;
const { ReferenceTypes, Multivalue, SignExt, MutableGlobals } = binaryen.Features;
module.setFeatures(
  SIMD128 |
    BulkMemory |
    BulkMemoryOpt |
    NontrappingFPToInt |
    ReferenceTypes |
    Multivalue |
    SignExt |
    MutableGlobals,
);

for (let index = 0; index < module.getNumFunctions(); index++) {
  const found = module.getFunctionByIndex(index);
  if (PANICS.test(binaryen.getFunctionInfo(found).name)) {
    // @ts-expect-error binaryen's declarations leave out its Function class.
    binaryen.Function.setBody(found, module.unreachable());
  }
}

const isSmall = process.argv.includes("--small");
// The first KB is the far end of a 1 MB stack, which is never reached. Saying so lets small offsets
// fold into loads and stores. Functions are sorted by name, as like ones side by side compress better.
if (process.env.WASM_OPT) {
  binaryen.setDebugInfo(true);
  writeFileSync(file, module.emitBinary());
  const levels = isSmall ? ["-Oz", "-Oz"] : ["-O3"];
  const passes = ["--low-memory-unused", ...levels, "--reorder-functions-by-name", "--strip-debug"];
  execFileSync(process.env.WASM_OPT, [file, "-o", file, ...passes, "--strip-target-features"], {
    stdio: "inherit",
  });
} else {
  binaryen.setOptimizeLevel(isSmall ? 2 : 3);
  binaryen.setShrinkLevel(isSmall ? 2 : 0);
  binaryen.setLowMemoryUnused(true);
  module.optimize();
  if (isSmall) module.optimize();
  module.runPasses(["reorder-functions-by-name"]);
  if (!module.validate()) throw new Error(`${file} is not valid after optimising`);
  writeFileSync(file, module.emitBinary());
}
