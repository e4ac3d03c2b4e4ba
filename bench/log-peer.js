// A log from bytes to verdict and controller, in the shipped wasm and in pandas, NumPy and SciPy.

import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { load, python, ROUNDS, rounded, table, targets, time } from "./support.js";

const { core } = await load();
const folder = mkdtempSync(join(tmpdir(), "offline-lqr-"));
process.on("exit", () => rmSync(folder, { recursive: true }));

/**
 * The paper's plant under a digital controller, in one episode. The probe fills the whole band, as the peer
 * has no prior for what a narrower one leaves open.
 * @param {number} rows
 */
async function compare(rows) {
  const bench = { episodes: 1, windows: rows / 20, period: 0.005, sinusoids: 300, max_frequency: 600 };
  const log = new TextEncoder().encode(core.simulate({ ...bench, sensor_noise: 1e-4, seed: 1 }));
  const weights = { Q: [0, 1, 2].map((i) => [0, 1, 2].map((j) => 30 * Number(i === j))), R: [[1]] };
  const file = join(folder, "log.csv");
  writeFileSync(file, log);

  const learn = () => core.learn_from_data(log, { ...weights, seed: 1 });
  const { K, confidence, controller } = learn();
  assert(K && confidence && controller, "the wasm gives no gain or no controller");
  const best = { rows, wasm: Infinity, peer: Infinity, library: "" };
  for (let round = 0; round < ROUNDS; round++) {
    const peer = python("bench/log_peer.py", { file, ...weights, seconds: 1 });
    const gap = Math.hypot(...K[0].map((entry, i) => entry - peer.K[0][i])) / Math.hypot(...K[0]);
    assert(gap < 0.03, `the peer gives ${peer.K} and wasm gives ${K}`);
    const stable = [confidence.p_stable, controller.p_stable, peer.p_stable, peer.controller_p_stable];
    assert(Math.min(...stable) >= 0.95, `they do not all trust their loops: ${stable}`);
    best.wasm = Math.min(best.wasm, await time(learn, 1));
    best.peer = Math.min(best.peer, peer.seconds);
    best.library = peer.library;
  }
  return best;
}

const runs = [await compare(10_000), await compare(100_000)];
table(`A log to its verdict and controller, beside ${runs[0].library} (the best round's median)`, [
  ["Rows", "wasm, ms", "Python, ms"],
  ...runs.map(({ rows, wasm, peer }) => [rows, wasm * 1e3, peer * 1e3].map(rounded)),
]);
targets(
  "Speed of the wasm on a log",
  runs.map(({ rows, wasm, peer }) => ({
    what: `${rounded(rows)} rows, against pandas, NumPy and SciPy`,
    value: peer / wasm,
    unit: "×",
    least: 2,
  })),
);
