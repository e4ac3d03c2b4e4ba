// Calls leave nothing behind, in wasm memory or among the JS values that the module holds.

import assert from "node:assert/strict";
import { test } from "node:test";
import { BAD_VALUES, THROWING } from "./bad-values.js";
import { core, memory } from "./support.js";

// When a getter throws, the glue of wasm-bindgen 0.2.130 keeps the table slot meant for its value.
const VALUES = BAD_VALUES.filter((value) => !THROWING.includes(value));
const CONFIG = { A: -1, B: 1, episodes: 2, windows: 12, steps: 2, resamples: 2, seed: 1 };
/** Clean and well probed, so that the search for its model ends early. */
const LOG = core.simulate({
  ...CONFIG,
  episodes: 1,
  windows: 100,
  period: 0.05,
  sigma: 0.01,
  max_frequency: 30,
});
/** Long enough that a leaked copy shows within the calls below. */
const PADDING = " ".repeat(2000);

const CALLS = [
  () => core.run_experiment({ ...CONFIG, Q: `2${PADDING}` }),
  () => core.simulate(CONFIG),
  () => core.learn_from_data(LOG, { resamples: 2, seed: 1 }),
  () => core.run_sweep(CONFIG, { field: "sigma", values: [1], seeds: 1 }),
  () => core.lqr({ A: [[1]], B: [[1]] }),
  () => core.presets(),
  (bad) => core.run_experiment({ ...CONFIG, Q: `2${PADDING}`, method: [bad] }),
  (bad) => core.learn_from_data(LOG, { columns: { states: [bad, "none"] } }),
  () => core.learn_from_data(`${LOG}2,9,oops,0,0`),
  (bad) => core.lqr({ A: `1${PADDING}`, B: 0, Q: bad }),
];

test("10,000 calls, good and bad, leak nothing", () => {
  const table = Object.values(core.initSync()).find((value) => value instanceof WebAssembly.Table);
  function sizesAfter(count) {
    let refused = 0;
    for (let i = 0; i < count; i++) {
      try {
        CALLS[i % CALLS.length](VALUES[Math.floor(i / CALLS.length) % VALUES.length]);
      } catch (error) {
        assert.equal(typeof error.code, "string", error);
        refused++;
      }
    }
    assert.equal(refused, 0.4 * count);
    const held = Array.from({ length: table.length }, (_, i) => table.get(i)).filter(
      (value) => value !== null,
    );
    return { bytes: memory.buffer.byteLength, references: held.length };
  }
  const warm = sizesAfter(CALLS.length * VALUES.length);
  assert.deepEqual(sizesAfter(10_000), warm);
});
