// How the shipped wasm's time and memory grow with the method, the episodes and the workers.

import assert from "node:assert/strict";
import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { load, ROUNDS, rounded, table, targets, time } from "./support.js";

/** @typedef {import("../src/wasm/api.d.ts").Config} Config */

const { core } = await load();
const PAPER = /** @type {const} */ ({ preset: "paper", seed: 1 });

/** @param {Config} changes */
async function measure(changes) {
  const config = { ...PAPER, ...changes };
  const fresh = await load();
  fresh.core.run_experiment(config);
  return { megabytes: fresh.megabytes(), seconds: await time(() => core.run_experiment(config), 1) };
}

/**
 * Times a sweep whose trials are handed out one by one.
 * @param {number} count
 */
async function sweepOn(count) {
  const sweep = /** @type {const} */ ({ field: "episodes", values: [10, 50, 200, 1000], seeds: 20 });
  const workers = Array.from({ length: count }, () => new Worker(new URL("worker.js", import.meta.url)));
  /** @type {object[]} */
  let points = [];
  const seconds = await time(async () => {
    const plan = core.internal_sweep_plan(PAPER, sweep).points;
    const queue = plan.flatMap(({ configs }) => configs).entries();
    /** @type {ReturnType<typeof core.internal_trials>} */
    const trials = [];
    const drain = async (/** @type {Worker} */ worker) => {
      for (const [place, config] of queue) {
        worker.postMessage(config);
        [trials[place]] = await once(worker, "message");
      }
    };
    await Promise.all(workers.map(drain));
    points = plan.map(({ method, value, configs }) => {
      const { bound, ...quantiles } = core.internal_summarise(trials.splice(0, configs.length));
      return { method, value, ...quantiles };
    });
  });
  await Promise.all(workers.map((worker) => worker.terminate()));
  assert.deepEqual(points, core.run_sweep(PAPER, sweep).points, `${count} workers changed the numbers`);
  return seconds;
}

const rows = [["Method", "Episodes", "ms", "Wasm memory, MB"]];
/** @type {Record<string, Record<number, {seconds: number, megabytes: number}>>} */
const runs = { episodic: {}, instrumented: {}, projected: {} };
for (const method of /** @type {const} */ (["episodic", "instrumented", "projected"])) {
  for (const episodes of [50, 4096, 10_000, 100_000]) {
    const run = await measure({ method, episodes });
    runs[method][episodes] = run;
    rows.push([method, episodes.toLocaleString("en"), rounded(run.seconds * 1e3), rounded(run.megabytes)]);
  }
}
table("The paper's experiment in wasm", rows);

/** Twenty integrators in a row, with an input at every fourth. */
const CHAIN = {
  A: Array.from({ length: 20 }, (_, i) => Array.from({ length: 20 }, (_, j) => Number(j === i + 1))),
  B: Array.from({ length: 20 }, (_, i) => Array.from({ length: 5 }, (_, j) => Number(i === 4 * j + 3))),
  resamples: 200,
  seed: 1,
};
const chain = {
  identified: await time(() => core.run_experiment({ ...CHAIN, method: "identified" }), 0),
  instrumented: await time(() => core.run_experiment({ ...CHAIN, method: "instrumented" }), 0),
};

let [one, two] = [Infinity, Infinity];
for (let round = 0; round < ROUNDS; round++) {
  [one, two] = [Math.min(one, await sweepOn(1)), Math.min(two, await sweepOn(2))];
}
targets("Scaling", [
  ...[50, 4096].map((episodes) => ({
    what: `instrumented's time over episodic's, ${episodes} episodes`,
    value: runs.instrumented[episodes].seconds / runs.episodic[episodes].seconds,
    unit: "×",
    most: 4,
  })),
  {
    what: `20 states and 5 inputs: instrumented's ${rounded(chain.instrumented)} s over identified's`,
    value: chain.instrumented / chain.identified,
    unit: "×",
    most: 4,
  },
  {
    what: `A sweep of ${rounded(one)} s on 2 workers, with identical numbers`,
    value: one / two,
    unit: "×",
    least: 1.7,
  },
  ...Object.entries(runs).flatMap(([method, { 10000: less, 100000: more }]) => [
    {
      what: `${method}, 10 times the episodes: time`,
      value: more.seconds / less.seconds,
      unit: "×",
      most: 11,
    },
    {
      what: `${method}, 10 times the episodes: memory`,
      value: more.megabytes / less.megabytes,
      unit: "×",
      most: 1,
    },
    { what: `${method}, 100,000 episodes: memory`, value: more.megabytes, unit: " MB", most: 64 },
  ]),
]);
