// The paper's experiment in the shipped wasm, natively and in Python: whole calls, warm, one thread.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { load, python, ROUNDS, rounded, table, targets, time } from "./support.js";

/**
 * @typedef {import("../src/wasm/api.d.ts").ResolvedConfig} Config
 * @typedef {{K: number[][] | null, seconds: number, library?: string}} Timing
 * @typedef {(config: Config, seconds: number) => Timing | Promise<Timing>} Runner
 */

const { core } = await load();

/** @type {(peer: string) => Runner} */
const inPython = (peer) => (config, seconds) => python("bench/peers.py", { peer, config, seconds });

/** @type {Record<string, Runner>} */
const RUNNERS = {
  wasm: async (config, seconds) => ({
    K: core.run_experiment(config).K,
    seconds: await time(() => core.run_experiment(config), seconds),
  }),
  native: (config, seconds) => {
    const job = JSON.stringify({ config, seconds });
    return JSON.parse(execFileSync("cargo", ["bench", "--quiet", "--bench", "native", "--", job]).toString());
  },
  NumPy: inPython("numpy"),
  Numba: inPython("numba"),
  solve_ivp: inPython("solve_ivp"),
};

/** @type {Set<string>} */
const libraries = new Set();

/**
 * Runs each program, and stops if its gain is further than `tolerance` from the wasm's.
 * @param {import("../src/wasm/api.d.ts").Config} changes
 * @param {{tolerance: number, seconds: number, skip?: string}} options
 */
async function compare(changes, { tolerance, seconds, skip }) {
  const { config, K } = core.run_experiment({ preset: "paper", seed: 1, ...changes });
  const ours = K?.flat() ?? [];
  /** @type {Record<string, {seconds: number, gap: number}>} */
  const results = {};
  const runners = Object.entries(RUNNERS).filter(([name]) => name !== skip);
  // solve_ivp takes long enough to see the machine's moods out in one round.
  const again = seconds > 0 ? runners.filter(([name]) => name !== "solve_ivp") : [];
  for (const [name, run] of [runners, ...Array(ROUNDS - 1).fill(again)].flat()) {
    const timing = await run(config, seconds);
    const theirs = timing.K?.flat() ?? [];
    const gap = Math.hypot(...ours.map((entry, i) => entry - theirs[i])) / Math.hypot(...ours);
    // The native build draws the very same numbers.
    assert(
      gap <= (name === "native" ? 1e-9 : tolerance),
      `${name} gives ${theirs} and wasm gives ${ours} for ${JSON.stringify(changes)}`,
    );
    if (timing.library) libraries.add(timing.library);
    results[name] = { seconds: Math.min(timing.seconds, results[name]?.seconds ?? Infinity), gap };
  }
  return { results, steps: config.episodes * config.windows * config.steps };
}

// The peers draw their own probe and noise, so the gains agree closely only without noise.
const exact = await compare({ sigma: 0, episodes: 1 }, { tolerance: 1e-6, seconds: 0 });
const few = await compare({ episodes: 50 }, { tolerance: 1e-2, seconds: 1 });
const many = await compare({ episodes: 4096 }, { tolerance: 2e-3, seconds: 1.5, skip: "solve_ivp" });

console.log([...libraries].join(", "));
for (const [episodes, { results, steps }] of Object.entries({ 50: few, 4096: many })) {
  table(`The paper's experiment with ${episodes} episodes (whole calls; the best round's median)`, [
    ["Program", "ms", "ns per episode-step", "Time / wasm's", "Gain differs by", "Without noise"],
    ...Object.entries(results).map(([name, { seconds, gap }]) => [
      name,
      rounded(seconds * 1e3),
      rounded((seconds * 1e9) / steps),
      rounded(seconds / results.wasm.seconds),
      gap.toExponential(0),
      exact.results[name].gap.toExponential(0),
    ]),
  ]);
}

/** @type {(run: typeof few, ...peers: string[]) => number} */
const lead = ({ results }, ...peers) =>
  Math.min(...peers.map((peer) => results[peer].seconds)) / results.wasm.seconds;
targets("Speed of the wasm", [
  {
    what: "4,096 episodes, against the faster of NumPy and Numba",
    value: lead(many, "NumPy", "Numba"),
    unit: "×",
    least: 1.5,
  },
  { what: "50 episodes, against NumPy", value: lead(few, "NumPy"), unit: "×", least: 3 },
]);
