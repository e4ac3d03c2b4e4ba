// What lessons 10 to 12 tell the reader, over many seeds, and the simulations that their figures run.

import assert from "node:assert/strict";
import { test } from "node:test";
import { release, settles } from "../../www/figure/lab/bench-loop.js";
import { benchLog, logOptions, outcomesOf } from "../../www/figure/lab/bench-outcome.js";
import {
  createShake,
  createTrial,
  FORCE_LIMIT,
  LOG_OPTIONS,
  PERIOD,
  scriptedHand,
  slope,
  VIGOUR,
} from "../../www/figure/lab/cart.js";
import { controllerLaw, gainLaw, randomDraws } from "../../www/figure/lab/dynamics.js";
import { learningFrom, loopBand, recordWith } from "../../www/figure/lab/probe-logs.js";
import { meanSquare } from "../../www/figure/lab/second-moment.js";
import { verdictOnShake } from "../../www/figure/lab/shake-advice.js";
import { mainReason } from "../../www/figure/loop-text.js";
import { lesson, median, overSeeds, seeds, within } from "./lesson-page.js";
import { core } from "./support.js";

const peak = (values) => Math.max(...values.map(Math.abs));

let openLog;
/** `learn_from_data`, but a log that comes twice running is identified only once. */
function learn(log, options) {
  const isOpen = log === openLog;
  openLog = log;
  return core.internal_learn({ id: 1, log: isOpen ? undefined : log }, options);
}

test("10: ADP nears the optimum, and identification never does", () => {
  const errors = (trial, method, episodes) =>
    overSeeds(lesson("state-noise", trial), { method, episodes }, 20);
  const adp = errors(undefined, "instrumented", 400);
  within(adp.median, 0, 0.08);
  assert.equal(adp.unstable, 0);
  within(
    errors(undefined, "instrumented", 1600).median / errors(undefined, "instrumented", 100).median,
    0,
    0.6,
  );
  for (const episodes of [400, 1600]) {
    const identified = errors(undefined, "identified", episodes);
    within(identified.q10, 0.7, 1);
    within(identified.unstable, 0.9, 1);
  }
});

test("10: without the flicker, identification is as accurate as ADP", () => {
  const calm = lesson("state-noise", "stop the flicker");
  assert.equal(calm.method, lesson("state-noise", "Trust the identified model").method);
  for (const episodes of [100, 400, 1600]) {
    const [identified, adp] = [calm.method, "instrumented"].map((method) =>
      overSeeds(calm, { method, episodes }),
    );
    within(identified.median / adp.median, 0.5, 1.5);
    within(identified.q90, 0, 0.02);
    assert.equal(identified.unstable, 0);
  }
});

test("10: the mean square follows the closed form, and grows under the exact model's gain", () => {
  const { x, y } = meanSquare({ A: [[-1]], B: [[1]], D: [[1.5]] }, [[0.5]], 4, 8);
  assert.equal(x.at(-1), 4);
  for (const [k, time] of x.entries()) within(y[k] / Math.exp((2.25 - 3) * time), 0.9999, 1.0001);

  const { config, truth } = core.run_experiment(lesson("state-noise"));
  const { A, B, Q, R, state_noise: D } = config;
  const under = (gain) => meanSquare({ A, B, D }, gain, 60, 600).y;
  within(under(core.lqr({ A, B, Q, R }).K).at(-1), 1000, Infinity);
  within(under(truth.K).at(-1), 0, 0.001);
});

test("11: the panel's bench moves as the oracle's does", () => {
  for (const delay of [0, 0.03, 0.034]) {
    const given = { ...lesson("bench"), delay, sigma: 0, amplitude: 0, windows: 20 };
    const config = core.internal_resolve(given);
    const { x } = release(config, gainLaw(config.recording_gain), config.period, 1);
    const rows = core.simulate(given).trimEnd().split("\n").slice(1);
    assert.equal(x.length, rows.length);
    // The log is in counts, and a count that falls the other way moves the bench a little.
    for (const [k, row] of rows.entries())
      within(Number(row.split(",")[2]) - x[k][0], -config.encoder, config.encoder);
    for (const R of [0.01, 0.1, 0.3, 0.5, 1, 100]) {
      const { truth } = core.run_experiment({ ...given, R, resamples: 0 });
      assert.equal(
        settles(config, gainLaw(truth.K), config.period),
        truth.optimal_poles[0].re < 0,
        `${delay}, ${R}`,
      );
    }
  }
});

test("11: the verdict turns before the gain shakes the bench, and the controller holds it", () => {
  const outcomes = seeds(20).map((seed) => {
    const log = benchLog(core.simulate({ ...lesson("bench"), seed }));
    return [undefined, "Lower R", "lower still"].map((trial) => {
      const config = core.internal_resolve({ ...lesson("bench", trial), seed });
      return outcomesOf(config, learn(log, logOptions(config)), 1);
    });
  });
  for (const [gentle, faster, fastest] of outcomes) {
    assert.ok(gentle.gain.holds && faster.gain.holds && !fastest.gain.holds);
    within(gentle.gain.margins.phase, 45, 60);
    within(faster.gain.margins.phase, 0, 15);
    within(faster.gain.margins.gain_high / gentle.gain.margins.gain_high, 0, 0.5);
    assert.notEqual(faster.gain.verdict.level, "good");
    assert.equal(fastest.gain.verdict.level, "bad");
    assert.ok([gentle, faster, fastest].every(({ controller }) => controller.holds));
    assert.notEqual(fastest.controller.verdict.level, "bad");
  }
  within(outcomes.filter(([gentle]) => gentle.gain.verdict.level === "good").length, 18, 20);
});

test("11: far along the Delay slider, each cell has a run or says that the delay spoilt the log", () => {
  const top = core.internal_settings().find(({ key }) => key === "delay").slider.max;
  for (const delay of [0.12, 0.14, 0.16, top]) {
    for (const seed of seeds(5)) {
      const given = { ...lesson("bench"), delay, seed };
      const config = core.internal_resolve(given);
      const outcomes = outcomesOf(config, learn(benchLog(core.simulate(given)), logOptions(config)), 1);
      for (const { run, verdict } of Object.values(outcomes))
        assert.ok(run || mainReason(verdict).code === "spoilt_by_delay", `${delay} s, seed ${seed}`);
    }
  }
});

test("11: a log that fails for want of a probe is not blamed on the delay", () => {
  const given = { ...lesson("bench"), amplitude: 0 };
  const config = core.internal_resolve(given);
  const { gain } = outcomesOf(config, learn(benchLog(core.simulate(given)), logOptions(config)), 1);
  assert.equal(gain.fate, "There is nothing to run");
});

/** What the probes' figure shows over 20 seeds: how often K is good at each R, and the fan at the first. */
function probed(probe, trial, weights = [lesson("probes").R]) {
  const runs = seeds(20).map((seed) => {
    const config = core.internal_resolve({ ...lesson("probes", trial), seed });
    const recording = recordWith(config, probe);
    return weights.map((R) => learn(...learningFrom(config, recording, R)));
  });
  const fans = runs.map(([result]) => {
    const { frequency, low, high } = loopBand(result);
    const open = frequency.map((_, k) => k).filter((k) => high[k] - low[k] > 6);
    return { opens: frequency[open[0]] ?? Infinity, reachesOne: open.some((k) => high[k] > 0) };
  });
  return {
    good: weights.map((_, i) => runs.filter((run) => run[i].verdict.level === "good").length),
    opens: median(fans.map(({ opens }) => opens)),
    reachesOne: fans.filter(({ reachesOne }) => reachesOne).length,
  };
}

test("11: a step vouches for a slow loop, random steps for a fast one, and the slow sweep for least", () => {
  const weights = [lesson("probes").R, 30];
  const [step, sweep, random] = ["step", "sweep", "random"].map((probe) => probed(probe, undefined, weights));
  within(step.good[0], 0, 1);
  within(step.good[1], 18, 20);
  within(sweep.good[0] + sweep.good[1], 0, 2);
  within(random.good[0], 19, 20);
  assert.ok(sweep.opens < step.opens && 4 * step.opens < random.opens);
  within(Math.min(step.reachesOne, sweep.reachesOne), 19, 20);
  within(random.reachesOne, 0, 1);
});

test("11: a further sweep, or a step with a quieter sensor, vouches for the fast loop", () => {
  within(probed("sweep", "sweep further").good[0], 19, 20);
  within(probed("step", "quieter sensor").good[0], 19, 20);
});

test("12: the cart is the preset's near upright, and keeps its energy far from it", () => {
  const { A, B } = core.internal_resolve({ preset: "cart_pole" });
  const small = 1e-6;
  for (const j of [0, 1, 2, 3, 4]) {
    const column = slope(
      [0, 1, 2, 3].map((i) => (i === j ? small : 0)),
      j === 4 ? small : 0,
      0,
    );
    for (const [i, value] of column.entries()) within(value / small - (A[i][j] ?? B[i][0]), -1e-4, 1e-4);
  }
  const energy = ([, v, angle, rate]) =>
    0.55 * v * v + 0.05 * v * rate * Math.cos(angle) + (0.1 / 6) * rate * rate + 0.49 * Math.cos(angle);
  const state = [0, 0.7, 1, -2];
  const later = slope(state, 0, 0).map((rate, i) => state[i] + small * rate);
  within((energy(later) - energy(state)) / small, -1e-3, 1e-3);
});

/** Shakes the cart as the panel does, learns, and shoves the cart that the controller runs. */
function shaken(seed, hand) {
  const shake = createShake(seed);
  while (!shake.isOver()) shake.step(hand());
  const { Q, R } = lesson("shake");
  const result = core.learn_from_data(shake.log(), { ...LOG_OPTIONS, Q, R, seed });
  const { controller } = result;
  const { level, message } = verdictOnShake(result, shake.cart.mishap);
  const codes = result.warnings.map(({ code }) => code);
  if (!controller) return { level, message, codes, holds: false };
  const trial = createTrial(controllerLaw(controller, FORCE_LIMIT), seed);
  trial.shove(1);
  while (!trial.isOver()) trial.step();
  const [learned, helped] = trial.positions.map(peak);
  return { level, message, codes, holds: !trial.cart.mishap, strays: learned / helped };
}

test("12: a hearty shake gives a controller that takes a shove better than the helper", () => {
  const runs = seeds().map((seed) => shaken(seed, scriptedHand(seed, VIGOUR.hearty)));
  assert.ok(runs.every(({ holds, level }) => holds && level !== "bad"));
  within(runs.filter(({ level }) => level === "good").length, 24, 30);
  within(median(runs.map(({ strays }) => strays)), 0, 0.7);
});

test("12: a timid shake is not called good, and is told only to shake harder", () => {
  for (const seed of seeds(20)) {
    for (const vigour of [0, VIGOUR.timid]) {
      const { level, message } = shaken(seed, scriptedHand(seed, vigour));
      assert.notEqual(level, "good");
      assert.match(message, /Shake again, harder/);
      assert.doesNotMatch(message, /\b(Record|Use|range|sinusoids)\b/);
    }
  }
});

/** The seeds at which a controller is called good, and then loses the cart. */
const falselyGood = (vigour) =>
  seeds(20).filter((seed) => {
    const { level, holds } = shaken(seed, scriptedHand(seed, vigour));
    return level === "good" && !holds;
  });

test("12: after a modest shake, a controller that is called good holds the cart", () => {
  assert.deepEqual([0.1, 0.3].flatMap(falselyGood), []);
});

test("12: so it does after a shake that barely stands out from the noise", () => {
  assert.deepEqual(falselyGood(0.03), []);
});

test("12: such a shake, whose log needs a long memory to predict, is not told of a load", () => {
  for (const seed of seeds(10)) {
    const { codes } = shaken(seed, scriptedHand(seed, 0.03));
    assert.ok(!codes.includes("load_step"), `seed ${seed}`);
  }
});

test("12: a hand that waves smoothly, fast or slow, never earns a good verdict that it does not deserve", () => {
  for (const hertz of [0.5, 1, 2, 4]) {
    const runs = seeds(10).map((seed) => {
      const { normal } = randomDraws(1000 + seed);
      let phase = 0;
      return shaken(seed, () => {
        phase += 2 * Math.PI * hertz * PERIOD * (1 + normal());
        return Math.sin(phase);
      });
    });
    assert.ok(
      runs.every(({ holds, level }) => holds || level !== "good"),
      `${hertz} Hz`,
    );
    if (hertz >= 2)
      assert.ok(
        runs.every(({ holds, level }) => holds && level !== "bad"),
        `${hertz} Hz`,
      );
  }
});
