// The exported code is compiled, run, and closes the loop on a simulated bench.

import assert from "node:assert/strict";
import { test } from "node:test";
import * as C from "../../www/site/export/c.js";
import { controllerLaw, gainLaw, modelLaw } from "../../www/site/export/laws.js";
import { LANGUAGES } from "./run-code.js";
import { core } from "./support.js";

const PERIOD = 0.02;

/** A motor, θ″ = −2θ′ + 8(u − load), that is held for a period and acts one period late. */
function motor(load) {
  const decay = Math.exp(-2 * PERIOD);
  const glide = (1 - decay) / 2;
  const push = [4 * (PERIOD - glide), 8 * glide];
  return {
    F: [
      [1, glide, push[0]],
      [0, decay, push[1]],
      [0, 0, 0],
    ],
    G: [[0], [0], [1]],
    drift: [-load * push[0], -load * push[1], 0],
    H: [[1, 0, 0]],
    start: [1, 0, load],
  };
}

const dot = (row, values) => row.reduce((sum, entry, i) => sum + entry * values[i], 0);
const advance = ({ F, G, drift }, x, u) => F.map((row, i) => dot(row, x) + dot(G[i], u) + drift[i]);

/** A minute of the motor about θ = 1, under a weak controller and a probe, through an encoder. */
function record(seed) {
  let state = seed;
  const random = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 31 - 1;
  };
  const bench = motor(0.3);
  const rows = ["t,angle,volts"];
  for (let [k, x, probe] = [0, bench.start, 0]; k < 3000; k++) {
    if (k % 3 === 0) probe = random();
    const angle = Math.round(x[0] * 2000) / 2000;
    const u = 0.3 - 0.5 * (angle - 1) + probe;
    rows.push([(k * PERIOD).toFixed(2), angle, u].join());
    x = advance(bench, x, [u]);
  }
  return rows.join("\n");
}

function learn(seed) {
  const columns = { time: "t", states: ["angle", "rate(angle)"], inputs: ["volts"] };
  const options = { columns, integral: ["angle"], Q: [10, 0.1], R: 1, offset: true, seed };
  return core.learn_from_data(record(seed), options);
}

const results = [1, 2, 3].map((seed) => learn(seed));
const LIMITS = { min: [-0.5], max: [1] };
const worst = (values) => Math.max(...values.map(Math.abs));

/** The loop as the API documents it, to hold each language to. */
function reference(step, { bench, steps, min, max }) {
  const clamp = (wanted) => wanted.map((value, i) => Math.min(Math.max(value, min[i]), max[i]));
  let x = bench.start;
  return Array.from({ length: steps }, () => {
    const y = bench.H.map((row) => dot(row, x));
    const u = step(y, clamp);
    x = advance(bench, x, u);
    return [...y, ...u];
  });
}

function controllerStep({ A, B, C, D, anti_windup, start, operating_point }, setpoint) {
  let c;
  return (y, clamp) => {
    const e = y.map((value, i) => value - (setpoint ?? operating_point.y)[i]);
    c ??= start.map((row) => dot(row, e));
    const wanted = operating_point.u.map((op, i) => op + dot(C[i], c) + dot(D[i], e));
    const u = clamp(wanted);
    const cut = u.map((value, i) => value - wanted[i]);
    c = A.map((row, i) => dot(row, c) + dot(B[i], e) + dot(anti_windup[i], cut));
    return u;
  };
}

function assertSame(found, expected, tolerance) {
  assert.equal(found.length, expected.length);
  const gap = worst(found.flatMap((row, k) => row.map((value, i) => value - expected[k][i])));
  assert.ok(gap < tolerance, `the runs differ by ${gap}`);
}

for (const { name, write, loop, derivative, tolerance, skip } of LANGUAGES) {
  test(`${name}: the controller reaches a far set-point against a new load, without winding up`, {
    skip,
  }, () => {
    for (const result of results) {
      const trial = { bench: motor(0.45), steps: 2000, setpoint: [11], ...LIMITS };
      const rows = loop("controller", write.controller(controllerLaw(result)), trial);
      assertSame(rows, reference(controllerStep(result.controller, trial.setpoint), trial), tolerance);
      assert.ok(rows.filter(([, u]) => u === 1).length > 25, "the input never saturates for long");
      assert.ok(Math.abs(rows.at(-1)[0] - 11) < 1e-3, `it ends at ${rows.at(-1)[0]}`);

      const overshoot = (run) => Math.max(...run.map(([y]) => y)) - 11;
      const naive = { ...result.controller, anti_windup: result.controller.A.map(() => [0]) };
      const wound = overshoot(reference(controllerStep(naive, trial.setpoint), trial));
      assert.ok(overshoot(rows) < wound / 3, `it overshoots ${overshoot(rows)}, and ${wound} if it winds up`);
    }
  });

  test(`${name}: K runs on the rate filter that it was judged with, and starts without a kick`, {
    skip,
  }, () => {
    for (const result of results) {
      const { K, rate_filter, operating_point, config } = result;
      const trial = { bench: motor(0.3), steps: 500, setpoint: [3, 0], ...LIMITS };
      let [last, rate] = [undefined, 0];
      const step = ([y], clamp) => {
        rate = rate_filter.pole * rate + ((1 - rate_filter.pole) * (y - (last ?? y))) / config.period;
        last = y;
        return clamp([operating_point.u[0] - dot(K[0], [y - 3, rate])]);
      };
      const rows = loop("gain", write.gain(gainLaw(result)), trial);
      assertSame(rows, reference(step, trial), tolerance);
      assert.ok(Math.abs(rows.at(-1)[0] - 3) < 0.02, `it ends at ${rows.at(-1)[0]}`);
    }
  });

  test(`${name}: two inputs, no memory and no set-point`, { skip }, () => {
    const D = [
      [-0.5, 0.25],
      [1e-50, -1],
    ];
    const point = { y: [1, -2], u: [0.5, 0] };
    const { verdict } = results[0];
    const names = { states: ["a", "b"], inputs: ["p", "q"] };
    const empty = { A: [], B: [], C: [[], []], anti_windup: [], start: [], integral: [] };
    const controller = { ...empty, D, period: 1, signals: names.states, operating_point: point, verdict };
    const K = D.map((row) => row.map((entry) => -entry));
    const operating_point = { x: point.y, u: point.u };
    const result = {
      controller,
      K,
      names,
      verdict,
      operating_point,
      rate_filter: null,
      config: { period: 1 },
    };
    const one = [
      [1, 0],
      [0, 1],
    ];
    const bench = { F: one, G: one, H: one, drift: [-0.5, 0], start: [4, 4] };
    const trial = { bench, steps: 20, setpoint: null, min: [0, -1], max: [1, 2] };
    const expected = reference(controllerStep(controller), trial);
    assertSame(loop("controller", write.controller(controllerLaw(result)), trial), expected, tolerance);
    assertSame(loop("gain", write.gain(gainLaw(result)), trial), expected, tolerance);
  });

  test(`${name}: the model gives the motor's derivative`, { skip }, () => {
    const [, acceleration] = derivative(write.model(modelLaw(results[0])), [1, 0.5], [1.3]);
    assert.ok(Math.abs(acceleration / 7 - 1) < 0.1, String(acceleration));
  });

  test(`${name}: a column's name stays text`, { skip }, () => {
    const odd = ['θ */ oops /* ??/\\\n#error "\r\n%{\u2028\u202e', `'''"""\0\nraise\\`];
    const rename = (name) => name.replace("angle", () => odd[0]).replace("volts", () => odd[1]);
    const renamed = JSON.parse(JSON.stringify(results[0]), (_, v) => (typeof v === "string" ? rename(v) : v));
    const trial = { bench: motor(0.3), steps: 20, setpoint: null, ...LIMITS };
    for (const [kind, law] of Object.entries({ controller: controllerLaw, gain: gainLaw })) {
      const [code, plain] = [renamed, results[0]].map((result) => write[kind](law(result)));
      assert.ok(code.includes("oops") && code.includes("Verdict: "));
      assert.deepEqual(loop(kind, code, trial), loop(kind, plain, trial));
    }
    const [found, plain] = [renamed, results[0]].map((result) => write.model(modelLaw(result)));
    assert.deepEqual(derivative(found, [0, 1], [0]), derivative(plain, [0, 1], [0]));
  });
}

test("a number that no float holds is refused, not written as infinity", () => {
  assert.throws(() => C.gain(gainLaw({ ...results[0], K: [[1e39, 1]] })), /1e\+39 does not fit in a float/);
});
