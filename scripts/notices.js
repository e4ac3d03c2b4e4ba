// Prints the licences of the crates that are compiled into the wasm file, which must travel with it.

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** @typedef {{name: string, version: string, license: string, source: string?, manifest_path: string}} Crate */

const WASM = "wasm32-unknown-unknown";

/** @param {string} command */
const cargo = (command) => execFileSync("cargo", command.split(" "), { encoding: "utf8", maxBuffer: 1e8 });

const linked = cargo(`tree --locked --target ${WASM} --edges normal,no-proc-macro --prefix none`).split("\n");
/** @type {Crate[]} */
const crates = JSON.parse(cargo(`metadata --locked --format-version 1 --filter-platform ${WASM}`)).packages;

/** @type {Map<string, string[]>} The crates that carry each text. */
const texts = new Map();
console.log("offline-lqr_bg.wasm contains the Rust standard library (MIT OR Apache-2.0) and these crates.\n");
for (const { name, version, license, source, manifest_path } of crates) {
  if (!source || !linked.some((line) => line.startsWith(`${name} v${version}`))) continue;
  console.log(`${name} ${version}: ${license}`);
  const folder = dirname(manifest_path);
  for (const file of readdirSync(folder).filter((file) => /^(licen[cs]e|copyright|notice)/i.test(file))) {
    const text = readFileSync(join(folder, file), "utf8").trim();
    texts.set(text, [...(texts.get(text) ?? []), name]);
  }
}
for (const [text, names] of texts) console.log(`\n===== ${names.join(", ")} =====\n\n${text}`);
