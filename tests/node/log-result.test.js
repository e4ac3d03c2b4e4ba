// The plots and the words of a log's result, against a heater whose truth is known.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { heaterLog } from "../../www/data/files/heater.js";
import { choose, groupReasons, stableShare } from "../../www/data/result/choice.js";
import { probeCode } from "../../www/data/result/limits.js";
import { describePlant } from "../../www/data/result/model-text.js";
import { RESTATED, warningsBeyondVerdict } from "../../www/shared/repeats.js";
import { describeError, withLabels } from "../../www/shared/words.js";
import { core } from "./support.js";

const columns = { states: ["temperature"], inputs: ["power"] };
const learn = (options) => core.learn_from_data(heaterLog(), { columns, Q: 30, R: 1, seed: 1, ...options });
const near = (found, wanted, within) =>
  assert.ok(Math.abs(found - wanted) <= within, `${found}, not ${wanted}`);
const result = learn();
const stateNoise = [1, 2, 3, 4, 5, 6].map((seed) => {
  const rig = { A: -1, B: 1, state_noise: 1, episodes: 100, windows: 20, fresh_probe: true, seed };
  return core.learn_from_data(core.simulate(rig), { resamples: 20, seed: 1 });
});

test("the Bode plot is the heater's, and its band opens where a step says nothing", () => {
  const { frequency, gain, phase, controller } = result.traces.bode;
  for (const [k, hertz] of [...frequency.entries()].filter(([, hertz]) => hertz < 0.01)) {
    const omega = 2 * Math.PI * hertz;
    near(gain.mid[0][k], 20 * Math.log10(0.6 / Math.hypot(1, 120 * omega) / Math.hypot(1, 20 * omega)), 0.3);
    // Holding the input adds half a step to the dead time.
    near(
      phase.mid[0][k],
      (-180 / Math.PI) * (Math.atan(120 * omega) + Math.atan(20 * omega) + 8.5 * omega),
      2,
    );
  }
  const width = (k) => gain.high[0].at(k) - gain.low[0].at(k);
  assert.ok(width(0) < 1 && width(-1) > 30, `${width(0)}, ${width(-1)}`);

  const { margins } = result.controller;
  const k = controller.gain[0].findLastIndex((decibels) => decibels > 0);
  assert.ok(frequency[k] <= margins.crossover && margins.crossover <= frequency[k + 1]);
  near(controller.phase[0][k] + 180, margins.phase, 5);
});

test("a set-point is reached, and a load leaves an error only without integral action", () => {
  const [step] = result.traces.steps.set_point;
  near(step.steady, step.size, 1e-6);
  near(step.u.mid[0].at(-1), step.size / 0.6, 0.5);
  const reaches = (share) => step.t[step.x.mid[0].findIndex((y) => y >= share * step.size)];
  near(step.rise_time, reaches(0.9) - reaches(0.1), step.t[1]);
  assert.ok(step.t.length <= 200 && step.t.at(-1) > step.settling_time);
  assert.ok(step.x.mid[0].every((y, k) => step.x.low[0][k] <= y && y <= step.x.high[0][k]));

  const [load] = result.traces.steps.load;
  const loopGain = 10 ** (result.traces.bode.controller.gain[0][0] / 20);
  near(load.steady / ((0.6 * load.size) / (1 + loopGain)), 1, 0.05);
  near(learn({ integral: ["temperature"] }).traces.steps.load[0].steady, 0, 1e-6);
});

test("a short log is predicted whole", () => {
  const { t, measured, judge } = result.traces.whole_run;
  assert.ok(t[0] < 60 && t.at(-1) === 800);
  assert.ok(measured[0].every((y, k) => Math.abs(y - judge[0][k]) < 0.5));
});

test("K is chosen, and has steps, only where its verdict is the better", () => {
  assert.deepEqual([choose(result).isGain, result.traces.gain_steps], [false, null]);
  // The controller is `bad` on all of these. So is K, on about one in four.
  const better = stateNoise.filter(({ verdict }) => verdict.level !== "bad");
  assert.ok(better.length > 0);
  for (const shaken of stateNoise) assert.equal(choose(shaken).isGain, better.includes(shaken));
  for (const shaken of better) {
    const [step] = choose(shaken).steps.set_point;
    near(step.steady, step.size, 1e-6);
  }
});

test("a state that its own noise moves abruptly is not taken for a command", () => {
  for (const { verdict } of stateNoise)
    assert.ok(verdict.reasons.every(({ code }) => code !== "roles_in_doubt"));
});

test("K's share of the plausible plants counts those with a further resonance", () => {
  const { controller, verdict } = core.learn_from_data(core.simulate({ preset: "paper", seed: 1 }), {
    Q: core.internal_resolve({ preset: "paper" }).Q,
    // With its disturbance as a known term, the log is exact enough to rule out every resonance.
    columns: { disturbances: [] },
    seed: 1,
  });
  const [, unstable, all] = verdict.message.match(/destabilises (\d+) of the (\d+) plants/);
  near(stableShare(verdict), 1 - unstable / all, 1e-12);
  assert.equal(stableShare(controller.verdict), controller.p_stable);
});

test("each reason is given once", () => {
  const reason = (code, level, remedy = null) => ({ code, level, message: `${code}.`, remedy });
  const shared = [reason("weak_probe", "caution", "Probe."), reason("time_unit", "good")];
  const groups = groupReasons({
    controller: { verdict: { level: "caution", reasons: [...shared, reason("detuned", "good", "Probe.")] } },
    verdict: { level: "bad", reasons: [reason("unstable", "bad"), ...shared] },
    warnings: [reason("time_unit"), reason("low_p_stable"), reason("input_delay")],
    traces: {},
  });
  assert.deepEqual(
    Object.values(groups).map((part) => part.map?.(({ text }) => text) ?? part),
    ["weak_probe.", ["Probe.", "detuned."], ["time_unit."], ["unstable."], ["input_delay."]],
  );
});

test("the warnings beside a verdict are those that its message does not quote", () => {
  const rigs = [{ state_noise: 1 }, { disturbance: "coloured", sigma: 1 }, { delay: 0.2, period: 0.05 }, {}];
  let quoted = 0;
  for (const rig of rigs) {
    const log = core.simulate({ A: -1, B: 1, episodes: 20, windows: 20, fresh_probe: true, seed: 1, ...rig });
    for (const options of [{}, { method: "episodic" }, { max_iterations: 1 }]) {
      const run = core.learn_from_data(log, { resamples: 20, seed: 1, ...options });
      if (!run.K) continue;
      const own = run.warnings.filter(({ code }) => !RESTATED.includes(code));
      const unquoted = own.filter(({ message }) => !run.verdict.message.includes(message));
      assert.deepEqual(warningsBeyondVerdict(run), unquoted);
      quoted += own.length - unquoted.length;
    }
  }
  assert.ok(quoted > 0);
});

test("an option's key becomes the page's label, if it has one", () => {
  assert.equal(
    withLabels("Give `step`, or name it in `columns.time`. See `wraps` and `constructor`."),
    "Give the step between rows, or name it in the Columns table. See `wraps` and `constructor`.",
  );
});

test("an error names its file, and gives its detail in place of its message", () => {
  const say = (error) =>
    describeError({ message: "Whole.", ...error }, [{ name: "a.csv" }, { name: "b.csv" }]);
  assert.equal(say({}), "Whole.");
  assert.equal(say({ internal_detail: "Part." }), "Part.");
  assert.equal(say({ file: 2, internal_detail: "Part." }), "“b.csv”: Part.");
});

test("a model is described by its gain, its modes and its delay", () => {
  const say = (poles, delay) =>
    describePlant({ poles, gain: [[2]], delay, period: 0.01 }, { signals: ["y"], inputs: ["u"] }, 60).replace(
      /\s/g,
      " ",
    );
  const real = (re) => ({ re, im: 0 });
  const mode = [1, -1].map((sign) => ({ re: -0.6 * Math.PI, im: sign * 0.8 * Math.PI }));
  assert.equal(
    say([real(-0.5), ...mode], [0.02]),
    "Steady gain 2 from u to y; time constant 2 s; a mode at 0.5 Hz with damping 0.6; delay 20 ms.",
  );
  assert.equal(
    say([real(4), real(1e-3), real(-900)], [0]),
    "An integrator; an unstable pole at 4 rad/s; a pole too fast for the log’s step; no delay.",
  );
});

test("the next probe is C that compiles", () => {
  for (const [size, u] of [
    [[20], "u = 0"],
    [[0.5, 1e-7], "u[2] = {0}"],
  ]) {
    const code = probeCode({ hold: 0.05, size, duration: 30 }, 0.01);
    assert.match(code, /tick\+\+ % 5 == 0/);
    const input = `#include <stdlib.h>\nfloat ${u};\nvoid loop(void) {\n${code}\n}\n`;
    const flags = ["-std=c99", "-Wall", "-Werror", "-fsyntax-only", "-xc", "-"];
    const { status, stderr } = spawnSync("cc", flags, { input });
    assert.equal(status, 0, String(stderr));
  }
});
