// `projected` on the paper's plant, beside `instrumented` and beside itself in NumPy: whole calls, warm, one thread.

import assert from "node:assert/strict";
import { load, python, ROUNDS, rounded, table, targets, time } from "./support.js";

/** @typedef {import("../src/wasm/api.d.ts").Config} Config */

const { core } = await load();
/** @type {Record<string, Config>} */
const NOISES = { held: {}, coloured: { disturbance: "coloured", sigma: 4, steps: 5 } };
/** NumPy draws its own probe and noise, so its gain is held only to this distance from the optimum. */
const TOLERANCE = 0.15;

/** @param {Config} changes */
async function compare(changes) {
  const { config, truth } = core.run_experiment({
    preset: "paper",
    method: "projected",
    seed: 1,
    ...changes,
  });
  const best = { projected: Infinity, instrumented: Infinity, numpy: Infinity };
  for (let round = 0; round < ROUNDS; round++) {
    for (const method of /** @type {const} */ (["projected", "instrumented"]))
      best[method] = Math.min(
        best[method],
        await time(() => core.run_experiment({ ...config, method }), 0.3),
      );
    /** @type {{K: number[][], seconds: number}} */
    const { K, seconds } = python("bench/projected.py", { config, seconds: 0.3 });
    const gap = Math.hypot(...K[0].map((entry, i) => entry - truth.K[0][i])) / Math.hypot(...truth.K[0]);
    assert(gap < TOLERANCE, `NumPy gives ${K} for ${truth.K}`);
    best.numpy = Math.min(best.numpy, seconds);
  }
  return best;
}

const runs = [];
for (const [noise, changes] of Object.entries(NOISES)) {
  for (const episodes of [50, 4096])
    runs.push({ name: `${noise}, ${episodes} episodes`, ...(await compare({ ...changes, episodes })) });
}
table("The paper's plant, in ms (whole calls; the best round's median)", [
  ["Disturbance", "projected", "instrumented", "projected in NumPy"],
  ...runs.map(({ name, ...seconds }) => [name, ...Object.values(seconds).map((each) => rounded(each * 1e3))]),
]);
targets(
  "projected",
  runs.flatMap(({ name, projected, instrumented, numpy }) => [
    { what: `${name}: time over instrumented's`, value: projected / instrumented, unit: "×", most: 2 },
    { what: `${name}: speed against NumPy`, value: numpy / projected, unit: "×", least: 5 },
  ]),
);
