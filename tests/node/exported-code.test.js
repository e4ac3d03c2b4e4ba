// The exported code is compiled, run, and closes the loop on a simulated bench.

import assert from "node:assert/strict";
import { test } from "node:test";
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

function learn(seed, integral) {
  const columns = { time: "t", states: ["angle", "rate(angle)"], inputs: ["volts"] };
  const options = { columns, integral, Q: [10, 0.1], R: 1, offset: true, seed };
  return core.learn_from_data(record(seed), options);
}

const results = [1, 2].map((seed) => learn(seed, ["angle"]));
const proportional = learn(3, []);
const LIMITS = { min: [-0.5], max: [1] };
const worst = (values) => Math.max(...values.map(Math.abs));

const minus = (values, others) => values.map((value, i) => value - others[i]);

/** The loop as the API documents it, to hold each language to. */
function reference(step, { bench, steps, setpoint, min, max, events = {} }) {
  const clamp = (wanted) => wanted.map((value, i) => Math.min(Math.max(value, min[i]), max[i]));
  let [x, r, u, skipped] = [bench.start, setpoint, null, 0];
  return Array.from({ length: steps }, (_, k) => {
    const y = bench.H.map((row) => dot(row, x));
    r = events[k]?.setpoint ?? r;
    const isUsable = [events[k]?.sample ?? 0, ...(r ?? [])].every(Number.isFinite);
    if (isUsable) u = step(y, r, clamp, skipped);
    skipped = isUsable ? 0 : skipped + 1;
    x = advance(bench, x, u);
    return [...y, ...u, skipped];
  });
}

function controllerStep({ A, B, C, D, anti_windup, start, feedforward, operating_point: point }) {
  let c;
  let last;
  return (y, setpoint, clamp) => {
    const r = minus(setpoint ?? point.y, point.y);
    const e = minus(minus(y, point.y), r);
    c = start.map((row, i) => (last ? c[i] - dot(row, minus(r, last)) : dot(row, e)));
    last = r;
    const wanted = point.u.map((op, i) => op + dot(feedforward[i], r) + dot(C[i], c) + dot(D[i], e));
    const u = clamp(wanted);
    c = A.map((row, i) => dot(row, c) + dot(B[i], e) + dot(anti_windup[i], minus(u, wanted)));
    return u;
  };
}

function gainStep({ K, rate_filter: { pole }, operating_point, config }) {
  let [last, rate] = [undefined, 0];
  return ([y], r, clamp, skipped) => {
    rate = pole * rate + ((1 - pole) * (y - (last ?? y))) / (config.period * (skipped + 1));
    last = y;
    return clamp([operating_point.u[0] - dot(K[0], minus([y, rate], r))]);
  };
}

/** A lag with a steady gain of 2, which rests only under an input that matches its set-point. */
const LAG = { F: [[0.95]], G: [[0.1]], H: [[1]], drift: [0], start: [0] };

function learnLag() {
  const rows = ["t,heat,power"];
  for (let [k, x] = [0, [0]]; k < 1000; k++) {
    const u = Math.sign(Math.sin(Math.floor(k / 7) ** 2 + 1));
    rows.push([k / 10, x[0].toFixed(2), u].join());
    x = advance(LAG, x, [u]);
  }
  return core.learn_from_data(rows.join("\n"), { columns: { states: ["heat"], inputs: ["power"] }, seed: 1 });
}
const lag = learnLag();

function assertSame(found, expected, tolerance) {
  assert.equal(found.length, expected.length);
  const gap = worst(found.flatMap((row, k) => row.map((value, i) => value - expected[k][i])));
  assert.ok(gap < tolerance, `the runs differ by ${gap}`);
}

for (const { language, loop, derivative, respond, tolerance, skip } of LANGUAGES) {
  const write = (what, result) => core.export_code(result, { what, language });
  const run = (what, result, trial) => loop(what, write(what, result), trial);
  const check = (claim, body) => test(`${language}: ${claim}`, { skip }, body);

  check("the controller reaches a far set-point against a new load, without winding up", () => {
    for (const result of results) {
      const trial = { bench: motor(0.45), steps: 2000, setpoint: [11], ...LIMITS };
      const rows = run("controller", result, trial);
      assertSame(rows, reference(controllerStep(result.controller), trial), tolerance);
      assert.ok(rows.filter(([, u]) => u === 1).length > 25, "the input never saturates for long");
      assert.ok(Math.abs(rows.at(-1)[0] - 11) < 1e-3, `it ends at ${rows.at(-1)[0]}`);

      const overshoot = (run) => Math.max(...run.map(([y]) => y)) - 11;
      const naive = { ...result.controller, anti_windup: result.controller.A.map(() => [0]) };
      const wound = overshoot(reference(controllerStep(naive), trial));
      assert.ok(overshoot(rows) < wound / 3, `it overshoots ${overshoot(rows)}, and ${wound} if it winds up`);
    }
  });

  check("the feedforward leaves no steady error as the set-point moves", () => {
    const events = { 150: { setpoint: [-1] } };
    const trial = { bench: LAG, steps: 300, setpoint: [3], min: [-9], max: [9], events };
    const rows = run("controller", lag, trial);
    assertSame(rows, reference(controllerStep(lag.controller), trial), tolerance);
    assertSame(
      [rows[149], rows[299]],
      [
        [3, 1.5, 0],
        [-1, -0.5, 0],
      ],
      0.02,
    );
  });

  check("K runs on the rate filter that it was judged with, and starts without a kick", () => {
    for (const result of results) {
      const trial = { bench: motor(0.3), steps: 500, setpoint: [3, 0], ...LIMITS };
      const rows = run("gain", result, trial);
      assertSame(rows, reference(gainStep(result), trial), tolerance);
      assert.ok(Math.abs(rows.at(-1)[0] - 3) < 0.02, `it ends at ${rows.at(-1)[0]}`);
    }
  });

  for (const [what, step, at] of [
    ["controller", (result) => controllerStep(result.controller), (angle) => [angle]],
    ["gain", gainStep, (angle) => [angle, 0]],
  ]) {
    const near = { bench: motor(0.3), steps: 300, setpoint: at(1.1), ...LIMITS };

    check(`the ${what} skips and counts samples that are not finite`, () => {
      const samples = { 5: { sample: NaN }, 6: { sample: Infinity }, 7: { sample: -Infinity } };
      const events = { ...samples, 20: { setpoint: at(NaN) }, 22: { setpoint: at(1.2) } };
      const trial = { ...near, events };
      const rows = run(what, results[0], trial);
      assertSame(rows, reference(step(results[0]), trial), tolerance);
      assert.deepEqual(
        rows.slice(4, 9).map((row) => row[2]),
        [0, 1, 2, 3, 0],
      );
      if (language === "c")
        assertSame(run(what, results[0], { ...trial, flags: "-ffast-math" }), rows, tolerance);
    });

    check(`the ${what} survives a bad first sample, and one that overflows`, () => {
      const events = { 0: { start: [NaN], sample: NaN }, 9: { sample: language === "c" ? 3e38 : 1.7e308 } };
      const rows = run(what, results[0], { ...near, events });
      assertSame([rows[0]], [[1, results[0].operating_point.u[0], 1]], tolerance);
      assert.deepEqual(rows[9].slice(1), [rows[8][1], 1]);
      assert.ok(Math.abs(rows.at(-1)[0] - 1.1) < 0.02, `it ends at ${rows.at(-1)[0]}`);
    });

    check(`the ${what} forgets the past at a reset`, () => {
      let law = step(results[0]);
      let k = 0;
      const afresh = (...given) => {
        if (k++ === 10) law = step(results[0]);
        return law(...given);
      };
      const trial = { ...near, events: { 10: { reset: true } } };
      assertSame(run(what, results[0], trial), reference(afresh, trial), tolerance);
    });

    check(`the ${what} starts from the applied input, and then takes over`, () => {
      for (const result of [results[0], proportional]) {
        const rows = run(what, result, { ...near, events: { 0: { start: [0.3] }, 200: { start: [0.35] } } });
        assertSame([[rows[0][1], rows[200][1]]], [[0.3, 0.35]], 1e-6);
        const jump = run(what, result, near)[0][1] - 0.3;
        assert.ok(
          Math.abs(rows[1][1] - 0.3) < jump / 2,
          `it moves to ${rows[1][1]}, and jumps by ${jump} without`,
        );
        assert.ok(Math.abs(rows.at(-1)[0] - 1.1) < 0.02, `it ends at ${rows.at(-1)[0]}`);
      }
    });
  }

  check("integral action takes over a load that the applied input was holding", () => {
    const trial = { bench: motor(0.6), steps: 300, setpoint: [1], ...LIMITS };
    const strayed = (events) =>
      worst(run("controller", results[0], { ...trial, events }).map(([y]) => y - 1));
    assert.ok(strayed({ 0: { start: [0.6] } }) < 1e-4);
    assert.ok(strayed({}) > 0.01);
  });

  check("the identified plant answers each input after its own delay", () => {
    const { plant, controller } = results[0];
    const B = plant.B.map(([entry]) => [entry, -2 * entry]);
    const point = { y: [1], u: [0.3, -1] };
    const result = {
      ...results[0],
      names: { states: ["angle"], inputs: ["volts", "brake"] },
      plant: { ...plant, B, delay: [3 * plant.period, 0.25 * plant.period] },
      controller: { ...controller, operating_point: point },
      operating_point: { x: point.y, u: point.u },
      model: null,
    };
    const inputs = Array.from({ length: 40 }, (_, k) => [Math.sin(k), Math.cos(k / 3)]);
    const past = (k, j) => (k < 0 ? 0 : inputs[k][j] - point.u[j]);
    let z = plant.A.map(() => 0);
    const expected = inputs.map((_, k) => {
      const y = 1 + dot(plant.C[0], z);
      z = plant.A.map(
        (row, i) => dot(row, z) + dot(B[i], [past(k - 3, 0), 0.75 * past(k, 1) + 0.25 * past(k - 1, 1)]),
      );
      return [y];
    });
    assertSame(respond(write("model", result), inputs), expected, tolerance);
  });

  check("the identified plant moves as the motor does", () => {
    const bench = motor(0.3);
    const expected = reference(() => [1], { bench, steps: 25, ...LIMITS }).map(([y]) => [y - 1]);
    const found = respond(write("model", results[0]), Array(25).fill([1]));
    assertSame(
      found.map(([y]) => [y - found[0][0]]),
      expected,
      0.02,
    );
  });

  check("two inputs, no memory and no set-point", () => {
    const D = [
      [-0.5, 0.25],
      [1e-50, -1],
    ];
    const point = { y: [1, -2], u: [0.5, 0] };
    const { verdict } = results[0];
    const names = { states: ["a", "b"], inputs: ["p", "q"] };
    const empty = { A: [], B: [], C: [[], []], anti_windup: [], start: [], integral: [], feedforward: D };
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
    assertSame(run("controller", result, trial), expected, tolerance);
    assertSame(run("gain", result, trial), expected, tolerance);
  });

  check("the continuous model gives the motor's derivative", () => {
    const [, acceleration] = derivative(write("model", results[0]), [1, 0.5], [1.3]);
    assert.ok(Math.abs(acceleration / 7 - 1) < 0.1, String(acceleration));
  });

  check("a column's name stays text", () => {
    const odd = ['θ */ oops /*/ @A@ ???/\\\n#error "\r\n%{\u2028\u202e', `'''"""\0\nraise\\`];
    const rename = (name) => name.replace("angle", () => odd[0]).replace("volts", () => odd[1]);
    const renamed = JSON.parse(JSON.stringify(results[0]), (_, v) => (typeof v === "string" ? rename(v) : v));
    const trial = { bench: motor(0.3), steps: 20, setpoint: null, ...LIMITS };
    for (const kind of ["controller", "gain"]) {
      const [code, plain] = [renamed, results[0]].map((result) => write(kind, result));
      assert.ok(code.includes("oops") && code.includes("Verdict: "));
      assert.deepEqual(loop(kind, code, trial), loop(kind, plain, trial));
    }
    const [found, plain] = [renamed, results[0]].map((result) => write("model", result));
    assert.deepEqual(derivative(found, [0, 1], [0]), derivative(plain, [0, 1], [0]));
  });
}

test("the opening comment gives the design, the period, the margins and the verdict", () => {
  const margins = { gain_low: 0.25, gain_high: 4.5678, phase: 45.04, disk: 0.6, delay: 0.03, crossover: 1.2 };
  const verdict = { level: "caution", message: "Friction shows." };
  const result = { ...results[0], controller: { ...results[0].controller, margins, verdict } };
  const [comment] = core.export_code(result, { what: "controller", language: "c" }).split("*/");
  for (const fact of [
    /An LQG controller/,
    /c <- A c \+ B e \+ W \(u - v\)/,
    /Period: +0\.02 s/,
    /Gain margin: +a factor from 0\.25 to 4\.57\n/,
    /Phase margin: +45 degrees/,
    /Disk margin: +0\.6\n/,
    /Delay margin: +0\.03 s/,
    /Verdict: caution\. Friction shows\./,
    /Integral action on: "angle"/,
  ]) {
    assert.match(comment, fact);
  }
});

test("a result that has been through JSON gives the same code", () => {
  for (const what of ["controller", "gain", "model"]) {
    const options = { what, language: "python" };
    assert.equal(core.export_code(JSON.parse(JSON.stringify(lag)), options), core.export_code(lag, options));
  }
});

test("what cannot be exported is refused, with its cause", () => {
  const [result] = results;
  const changed = (change) => ({ ...result, controller: { ...result.controller, ...change } });
  const cycle = [];
  cycle.push(cycle);
  function* endless() {
    for (;;) yield [0];
  }
  for (const [given, options, field, message] of [
    [{ ...result, controller: null }, {}, "what", /has no controller/],
    [{ ...result, K: null }, { what: "gain" }, "what", /has no gain/],
    [{ ...result, plant: null, model: null }, { what: "model" }, "what", /has no model/],
    [result, { what: "controler" }, "what", /Did you mean "controller"/],
    [result, { language: "fortran" }, "language", /one of: c, python, matlab/],
    [result, { language: undefined }, "language", /needs language/],
    [JSON.stringify(result), {}, "result", /must be a plain object, but it is the text/],
    [result.controller, {}, "result", /result\.names must be.*learn_from_data/],
    [core.run_experiment({ episodes: 2, seed: 1 }), {}, "result", /an experiment's result/],
    [changed({ feedforward: undefined }), {}, "result", /result\.controller\.feedforward cannot be read/],
    [changed({ D: [["1"]] }), {}, "result", /result\.controller\.D\[0\]\[0\] cannot be read/],
    [changed({ D: new Array(2 ** 31) }), {}, "result", /D has more than 1000 entries/],
    [changed({ D: Array(1000).fill(Array(1000).fill(Array(1000).fill(0))) }), {}, "result", /too large/],
    [changed({ signals: ["x".repeat(1e7)] }), {}, "result", /too large/],
    [changed({ D: cycle }), {}, "result", /too deeply nested/],
    [changed({ D: endless() }), {}, "result", /result\.controller\.D cannot be read/],
    [changed({ D: [[1, 2]] }), {}, "result", /result\.controller\.D must be 1 × 1/],
    [changed({ D: [[NaN]] }), {}, "result", /D has an entry that is not finite/],
    [changed({ period: 0 }), {}, "result", /period of 0 s/],
    [changed({ D: [[1e39]] }), {}, "language", /1e39 does not fit in a float/],
  ]) {
    const call = () => core.export_code(given, { what: "controller", language: "c", ...options });
    assert.throws(call, { code: "invalid_config", field, message });
  }
});
