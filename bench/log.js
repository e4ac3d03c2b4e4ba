// learn_from_data in the shipped wasm, from the bytes of a CSV file to the gain, its verdict and the controller.

import assert from "node:assert/strict";
import { benchRecording, load, rounded, table, targets, time } from "./support.js";

const { core } = await load();
const { config, truth } = core.run_experiment({ preset: "paper", seed: 1 });

/** @param {import("../src/wasm/api.d.ts").Config} changes */
async function measure(changes) {
  const log = new TextEncoder().encode(core.simulate({ ...config, ...changes }));
  const reader = await load();
  const learn = () => reader.core.learn_from_data(log, { Q: config.Q, R: config.R, seed: 1 });
  const { K, data } = learn();
  assert(
    K?.[0].every((entry, i) => Math.abs(entry / truth.K[0][i] - 1) < 0.02),
    `a poor gain: ${K}`,
  );
  const megabytes = reader.megabytes();
  return { ...data, bytes: log.length, megabytes, seconds: await time(learn) };
}

const tenth = await measure({ episodes: 50 });
const million = await measure({ episodes: 500 });
const unbroken = await measure({ episodes: 1, windows: 50_000 });

const { log: benchLog, weights } = benchRecording(core);
const judge = () => core.learn_from_data(benchLog, { ...weights, seed: 1 });
assert(judge().controller?.p_stable === 1, "no sound controller");
const benchSeconds = await time(judge);

table("Learning from a log of the paper's plant, given only Q and R", [
  ["Rows", "Episodes", "File, MB", "ms", "ns per row", "Wasm memory, MB"],
  ...[tenth, million, unbroken].map(({ rows, episodes, bytes, seconds, megabytes }) => [
    rows.toLocaleString("en"),
    ...[episodes, bytes / 1e6, seconds * 1e3, (seconds * 1e9) / rows, megabytes].map(rounded),
  ]),
]);
targets("Logs", [
  { what: "10,000 rows of a 4-state bench", value: benchSeconds, unit: " s", most: 0.5 },
  { what: "A million rows", value: Math.max(million.seconds, unbroken.seconds), unit: " s", most: 3 },
  { what: "10 times the rows: time", value: million.seconds / tenth.seconds, unit: "×", most: 11 },
]);
