// Logs of 3,000 rows: to a verdict and a controller in the shipped wasm, and to a model in SIPPY.

import assert from "node:assert/strict";
import { load, median, once, python, rounded, smallLogs, table, targets } from "./support.js";

const { core } = await load();
const logs = smallLogs();
for (const { log, options } of logs.slice(0, 3)) core.learn_from_data(log, options);

// The rivals take turns on each log, as a shared machine's speed drifts.
const runs = logs.map(({ file, log, options }) => ({
  wasm: once(() => core.learn_from_data(log, options)),
  /** @type {{seconds: number, order: number, library: string}} */
  peer: python("bench/log_peer.py", { file }),
}));
assert(
  runs.every(({ peer }) => peer.order >= 1),
  "the peer gives no model",
);

const [wasm, peer] = [runs.map((run) => run.wasm), runs.map((run) => run.peer.seconds)];
/** @type {(name: string, seconds: number[]) => string[]} */
const row = (name, seconds) => [name, ...[median(seconds), Math.max(...seconds)].map(rounded)];
table(`${runs.length} logs of 3,000 rows with up to two signals`, [
  ["Program", "Median, s", "Slowest, s"],
  row("offline-lqr, wasm: verdict and controller", wasm),
  row(`${runs[0].peer.library}, PARSIM-K with its order search: the model alone`, peer),
]);
targets("Speed of the wasm on a log", [
  { what: "Against SIPPY, by the medians", value: median(peer) / median(wasm), unit: "×", least: 10 },
]);
