// Loading, timing and printing, for every section of scripts/bench.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** @typedef {import("../www/internal.d.ts").WholeCore} Core */

/** Rivals take turns this many times and keep their best, as a shared machine's speed drifts. */
export const ROUNDS = 5;

const DIST = new URL("../dist/", import.meta.url);
let instances = 0;

/**
 * A new instance of the shipped module, with a memory of its own.
 * @returns {Promise<{core: Core, megabytes: () => number}>}
 */
export async function load() {
  const core = await import(new URL(`offline-lqr.js?${++instances}`, DIST).href);
  const { memory } = core.initSync({ module: readFileSync(new URL("offline-lqr_bg.wasm", DIST)) });
  return { core, megabytes: () => memory.buffer.byteLength / 1e6 };
}

/**
 * 10,000 rows of a cart and pole with encoders and delay, under a digital controller, as a bench would log it.
 * @param {Core} core
 */
export function benchRecording(core) {
  const { config, truth } = core.run_experiment({ preset: "cart_pole", seed: 1 });
  const step = config.window / config.steps;
  const log = core.simulate({
    ...config,
    episodes: 1,
    windows: Math.round(10_000 / config.steps),
    recording_gain: truth.K,
    period: step,
    delay: 2 * step,
    encoder: 1e-4,
    sinusoids: 30,
    max_frequency: 40,
  });
  return { log, weights: { Q: config.Q, R: config.R } };
}

/**
 * The logs of 3,000 rows with up to two signals, among a population that holds every kind of bench under every probe.
 * @returns {{file: string, log: Uint8Array, options: import("../src/wasm/api.d.ts").LogOptions}[]}
 */
export function smallLogs() {
  const folder = mkdtempSync(join(tmpdir(), "offline-lqr-"));
  process.on("exit", () => rmSync(folder, { recursive: true }));
  execFileSync("cargo", ["run", "--quiet", "--locked", "--example", "population", "--", "1", "42", folder]);
  /** @type {{file: string, options: import("../src/wasm/api.d.ts").LogOptions[]}[]} */
  const cases = JSON.parse(readFileSync(join(folder, "cases.json"), "utf8"));
  return cases
    .map(({ file, options }) => ({
      file: join(folder, file),
      log: readFileSync(join(folder, file)),
      options: options[0],
    }))
    .filter(({ options }) => Number(options.columns?.states?.length) <= 2);
}

/**
 * The seconds of one call.
 * @param {() => unknown} call
 */
export function once(call) {
  const start = performance.now();
  call();
  return (performance.now() - start) / 1000;
}

/**
 * Runs a peer on one thread, with whichever BLAS kernel suits this processor best.
 * @param {string} script It reads the job as JSON, and prints JSON.
 * @param {object} job
 */
export function python(script, job) {
  const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...inherited } = process.env;
  const env = { ...inherited, OPENBLAS_NUM_THREADS: "1", OMP_NUM_THREADS: "1", VECLIB_MAXIMUM_THREADS: "1" };
  const input = JSON.stringify(job);
  return JSON.parse(execFileSync(process.env.PYTHON ?? "python3", [script], { input, env }).toString());
}

/** @param {number[]} values */
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/**
 * The median seconds of a call, once V8 has had half a second to optimise it.
 * @param {() => unknown} call
 */
export async function time(call, seconds = 2) {
  /** @param {number} budget @param {number} least */
  const repeat = async (budget, least) => {
    const times = [];
    for (let total = 0; total < budget || times.length < least; total += times[times.length - 1]) {
      const start = performance.now();
      await call();
      times.push((performance.now() - start) / 1000);
    }
    return times;
  };
  await repeat(0.5, 1);
  return median(await repeat(seconds, 3));
}

/** @param {number} value */
export const rounded = (value) =>
  Number(value.toPrecision(3)).toLocaleString("en", { maximumFractionDigits: 6 });

/**
 * Prints a Markdown table, whose first row is its heading.
 * @param {string} title
 * @param {string[][]} rows
 */
export function table(title, rows) {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const line = (/** @type {string[]} */ row) =>
    `| ${row.map((cell, i) => cell.padEnd(widths[i])).join(" | ")} |`;
  const rule = widths.map((width) => "-".repeat(width));
  console.log(`\n${title}\n\n${[rows[0], rule, ...rows.slice(1)].map(line).join("\n")}`);
}

/**
 * Prints measures beside their targets. A miss is reported, and is not an error.
 * @param {string} title
 * @param {{what: string, value: number, unit: string, least?: number, most?: number}[]} rows
 */
export function targets(title, rows) {
  const cells = rows.map(({ what, value, unit, least = -Infinity, most = Infinity }) => [
    what,
    `${rounded(value)}${unit}`,
    Number.isFinite(least) ? `≥ ${least}${unit}` : `≤ ${most}${unit}`,
    value >= least && value <= most ? "met" : "MISSED",
  ]);
  table(title, [["Measure", "Result", "Target", ""], ...cells]);
}
