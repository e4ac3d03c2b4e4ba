// What a log holds and the result does not use.

import assert from "node:assert/strict";
import { test } from "node:test";
import { core } from "./support.js";

const LOG = core.simulate({ episodes: 3, windows: 40, steps: 10, fresh_probe: true, seed: 1 });

test("a state that was left out reaches both verdicts, and a bystander does not", () => {
  for (const [name, level] of [
    ["velocity", "caution"],
    ["humidity", "good"],
  ]) {
    const lines = LOG.trim().split("\n");
    const log = lines.map((line, k) => `${line},${k === 0 ? name : (k * k) % 7}`).join("\n");
    const { verdict, controller } = core.learn_from_data(log, { seed: 1 });
    for (const { reasons } of [verdict, controller.verdict]) {
      const reason = reasons.find(({ code }) => code === "unused_columns");
      assert.deepEqual([reason.level, reason.message.includes(name)], [level, true]);
    }
  }
});
