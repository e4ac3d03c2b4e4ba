// learn_from_data in the shipped wasm, from the bytes of a CSV file to the gain, its verdict and the controller.

import assert from "node:assert/strict";
import { benchRecording, load, median, once, rounded, smallLogs, table, targets, time } from "./support.js";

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

const openLog = { id: 1 };
core.internal_prepare({ ...openLog, log: benchLog }, {});
let factor = 1;
const reweighSeconds = await time(() => {
  factor = (factor % 7) + 1;
  const R = weights.R.map((row) => row.map((entry) => entry * factor));
  assert(core.internal_learn(openLog, { ...weights, R, seed: 1 }, () => {})?.controller, "no controller");
});

const small = smallLogs().map(
  ({ log, options }) =>
    () =>
      core.learn_from_data(log, options),
);
for (const learn of small.slice(0, 3)) learn();
const smallSeconds = small.map(once);

/** Ten masses in a row between springs, each with a force on it, for 10,000 rows. */
function measureLarge() {
  const matrix = (/** @type {number} */ columns, /** @type {(i: number, j: number) => number} */ entry) =>
    Array.from({ length: 20 }, (_, i) => Array.from({ length: columns }, (_, j) => entry(i, j)));
  /** @type {(i: number, j: number) => number} */
  const force = (i, j) => (j < 10 ? ([-2, 1][Math.abs(i - j)] ?? 0) : -0.5 * Number(j === i + 10));
  const A = matrix(20, (i, j) => (i < 10 ? Number(j === i + 10) : force(i - 10, j)));
  const B = matrix(10, (i, j) => Number(i === j + 10));
  const recording = { episodes: 1, windows: 1000, window: 0.5, steps: 10, period: 0.05, sensor_noise: 1e-3 };
  const log = core.simulate({ A, B, ...recording, sinusoids: 100, max_frequency: 30, sigma: 0.01, seed: 1 });
  const learn = (/** @type {import("../src/wasm/api.d.ts").Columns} */ columns) =>
    core.learn_from_data(log, { columns: { ...columns, disturbances: [] }, seed: 1 });
  const others = Array.from({ length: 19 }, (_, i) => `x${i + 1}`);
  return [
    once(() => assert(learn({}).controller, "no controller")),
    // No model fits well where a signal is taken for the input, so the searches run on until their budgets are spent.
    once(() => assert.notEqual(learn({ states: others, inputs: ["x20"] }).verdict.level, "good")),
  ];
}
const [largeSeconds, misreadSeconds] = measureLarge();

table("Learning from a log of the paper's plant, given only Q and R", [
  ["Rows", "Episodes", "File, MB", "ms", "ns per row", "Wasm memory, MB"],
  ...[tenth, million, unbroken].map(({ rows, episodes, bytes, seconds, megabytes }) => [
    rows.toLocaleString("en"),
    ...[episodes, bytes / 1e6, seconds * 1e3, (seconds * 1e9) / rows, megabytes].map(rounded),
  ]),
]);
targets("Logs", [
  {
    what: `3,000 rows, up to 2 signals: median of ${small.length}`,
    value: median(smallSeconds),
    unit: " s",
    most: 0.3,
  },
  { what: "10,000 rows of a 4-state bench", value: benchSeconds, unit: " s", most: 1.5 },
  { what: "New weights on that log, once prepared", value: reweighSeconds * 1e3, unit: " ms", most: 150 },
  { what: "10,000 rows of 20 states and 10 inputs", value: largeSeconds, unit: " s", most: 15 },
  { what: "That log, with a state taken for its input", value: misreadSeconds, unit: " s", most: 15 },
  { what: "A million rows", value: Math.max(million.seconds, unbroken.seconds), unit: " s", most: 4 },
  {
    what: "A million rows: memory",
    value: Math.max(million.megabytes, unbroken.megabytes),
    unit: " MB",
    most: 300,
  },
  { what: "10 times the rows: time", value: million.seconds / tenth.seconds, unit: "×", most: 11 },
]);
