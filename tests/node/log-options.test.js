// The options that have another form in JavaScript than in Rust.

import assert from "node:assert/strict";
import { test } from "node:test";
import { core } from "./support.js";

const log = core.simulate({ episodes: 2, fresh_probe: true, seed: 1 });
const learn = (text, options) => core.learn_from_data(text, { resamples: 0, seed: 1, ...options });

test("lqr takes a delay for each input", () => {
  const { K } = core.lqr({ A: "[0.5 0; 0 -1]", B: "eye(2)", period: 0.1, delay: [0, 0.1] });
  const [[prompt]] = core.lqr({ A: 0.5, B: 1, period: 0.1 }).K;
  const [[late, sent]] = core.lqr({ A: -1, B: 1, period: 0.1, delay: 0.1 }).K;
  const expected = [prompt, 0, 0, 0, 0, late, 0, sent];
  assert(Math.hypot(...expected.map((entry, i) => entry - K.flat()[i])) < 1e-10, String(K));
  for (const delay of [[0.1, 0.2], ["0.1"], [-1]]) {
    assert.throws(() => core.lqr({ A: 1, B: 1, period: 0.1, delay }), { field: "delay" });
  }
});

test("a log's delays are reported as a list only where they differ", () => {
  const plant = { A: "[-1 0.5; 0 -2]", B: "eye(2)", episodes: 2, fresh_probe: true, seed: 1 };
  const twoInputs = core.simulate(plant);
  assert.equal(learn(twoInputs, { delay: [0.02, 0.02] }).config.delay, 0.02);
  const result = learn(twoInputs, { delay: [0, 0.02] });
  assert.deepEqual(result.config.delay, [0, 0.02]);
  assert.deepEqual(core.learn_from_data(twoInputs, result.config), result);
  assert.throws(() => learn(twoInputs, { delay: [0.02] }), { field: "delay" });
});

test("wraps is a plain object, in the options and in the config", () => {
  const plain = learn(log, {});
  assert(!("wraps" in plain.config));
  const given = learn(log, { wraps: { x1: 1000 } });
  assert.deepEqual([given.config.wraps, given.K], [{ x1: 1000 }, plain.K]);
  for (const wraps of [360, [360], { x1: "360" }, { x1: -1 }, { u1: 360 }]) {
    assert.throws(() => learn(log, { wraps }), { field: "wraps" });
  }
});

test("a probe's column is reported, and leaves the learner as it was", () => {
  const probed = log.replace(/\n/g, (_, at) => (at === log.indexOf("\n") ? ",probe\n" : `,${at % 7}\n`));
  const options = { method: "measured", input_held: false, delay: 0, offset: false };
  const [found, declined] = [options, { ...options, columns: { probe: [] } }].map((own) =>
    learn(probed, own),
  );
  assert.deepEqual([found.config.columns.probe, declined.config.columns.probe], [["probe"], []]);
  assert(found.K);
  assert.deepEqual(found.K, declined.K);
});

test("input_before is a number or a list, and a result's config gives the result again", () => {
  const rows = Array.from({ length: 400 }, (_, t) => {
    const temperature = 20 + 35 * (1 - Math.exp(-t / 80)) + 0.1 * Math.sin(t * t);
    return [t, temperature.toFixed(2), 50].join();
  });
  const switchedOn = ["time_s,x,u", ...rows].join("\n");
  assert.equal(learn(switchedOn, {}).verdict.reasons[0].code, "constant_input");
  const result = learn(switchedOn, { input_before: 0 });
  assert(Math.abs(result.plant.gain[0][0] - 0.7) < 0.01, String(result.plant.gain));
  assert.deepEqual(learn(switchedOn, { input_before: [0] }), result);
  assert.deepEqual(core.learn_from_data(switchedOn, result.config), result);
  for (const input_before of ["0", [0, 0], Number.NaN]) {
    assert.throws(() => learn(switchedOn, { input_before }), { field: "input_before" });
  }
});
