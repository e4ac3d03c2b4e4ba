// learn_from_data in the shipped wasm, from the bytes of a CSV file to the gain, its verdict and the controller.

import assert from "node:assert/strict";
import { load, rounded, table, targets, time } from "./support.js";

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

// A cart and pole with encoders and delay, under a digital controller, as a bench would log it.
const { config: cart, truth: upright } = core.run_experiment({ preset: "cart_pole", seed: 1 });
const step = cart.window / cart.steps;
const windows = Math.round(10_000 / cart.steps);
const bench = {
  ...cart,
  episodes: 1,
  windows,
  recording_gain: upright.K,
  period: step,
  delay: 2 * step,
  encoder: 1e-4,
  sinusoids: 30,
  max_frequency: 40,
};
const benchLog = core.simulate(bench);
const judge = () => core.learn_from_data(benchLog, { Q: cart.Q, R: cart.R, seed: 1 });
assert(judge().controller?.p_stable === 1, "no sound controller");
const benchSeconds = await time(judge);

/** What the page waits for after a change of weights, on a log of 10,000 rows that it has open. */
async function reweigh() {
  const log = core.simulate({ ...config, episodes: 1, windows: 500 });
  const page = /** @type {any} */ (core);
  page.internal_prepare({ id: 1, log }, {});
  return time(() => page.internal_learn({ id: 1 }, { Q: config.Q, R: 2, seed: 1 }));
}
const reweighed = await reweigh();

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
  { what: "New weights on an open log of 10,000 rows", value: reweighed * 1e3, unit: " ms", most: 200 },
]);
