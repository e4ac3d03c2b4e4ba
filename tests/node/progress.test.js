// A long run reports its progress through the resamples too, and never goes back.

import assert from "node:assert/strict";
import { test } from "node:test";
import { core } from "./support.js";

function assertSteady(run) {
  const shares = [0];
  run((share) => shares.push(share));
  const steps = [...shares, 1].slice(1).map((share, i) => share - shares[i]);
  assert.ok(Math.min(...steps) >= 0 && Math.max(...steps) < 0.1, `${shares}`);
}

test("an experiment that is mostly resampling", () => {
  assertSteady((progress) =>
    core.internal_run({ method: "instrumented", episodes: 1, resamples: 2000, seed: 1 }, progress),
  );
});

for (const method of [undefined, "identified", "episodic"]) {
  test(`a log, with the method ${method ?? "left open"}`, () => {
    const log = core.simulate({ episodes: 20, seed: 1 });
    assertSteady((progress) => core.internal_learn({ id: 1, log }, { method, Q: 30, seed: 1 }, progress));
  });
}
