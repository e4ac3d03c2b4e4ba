// Runs exported code as its user would: saved to a file, and called from a program in its language.
//
// `loop` closes it round the bench x⁺ = Fx + Gu + drift, y = Hx, and returns [...y, ...u, skipped] for each step.
// The trial's `events` are keyed by step. Each may hold a new `setpoint`, a `sample` to read in place of y's first
// entry, a `reset`, or an input to `start` from.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const WARNINGS = "-std=c99 -O2 -pedantic -Wall -Wextra -Wconversion -Wdouble-promotion -Wshadow -Werror";

/** Runs a shell command among `files`, and returns the rows of numbers that it prints. */
function run(files, command) {
  const cwd = mkdtempSync(join(tmpdir(), "offline-lqr-"));
  try {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
    const { status, stdout, stderr } = spawnSync(command, { cwd, shell: true, encoding: "utf8" });
    assert.equal(status, 0, stderr);
    return stdout
      .trim()
      .split("\n")
      .map((line) => line.trim().split(/\s+/).map(Number));
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

/** Source text for a number, in a language that has these names for NaN and infinity. */
const literal = (nan, inf) => (value) => String(value).replace("NaN", nan).replace("Infinity", inf);
const [inC, inPython] = [literal("NAN", "INFINITY"), literal('float("nan")', 'float("inf")')];

const json = JSON.stringify;
const braces = (values) => json(values).replaceAll("[", "{").replaceAll("]", "}");
const floats = (values) => `(const float[]){${values.map((value) => `(float)${inC(value)}`)}}`;
const list = (values) => `[${values.map(inPython)}]`;
const brackets = (rows) => `[${rows.map((row) => [row].flat().join(" ")).join("; ")}]`;
const each = (index, count) => `for (int ${index} = 0; ${index} < ${count}; ${index}++)`;

/** One line for each thing that happens, from `write[kind](value)` and `when(step, statement)`. */
const script = (events, when, write) =>
  Object.entries(events ?? {})
    .flatMap(([k, event]) => Object.entries(event).map(([kind, value]) => when(k, write[kind](value))))
    .join("\n");

const runC = (code, main, flags = "") =>
  run(
    {
      "code.h": code,
      "main.c": `#include <math.h>\n#include <stdio.h>\n#include "code.h"\nint main(void) {${main}\n}\n`,
    },
    `cc ${WARNINGS} ${flags} main.c -o main && ./main`,
  );
const runPython = (code, main) =>
  run({ "exported.py": code, "main.py": `from exported import *\n${main}` }, "python3 -W error main.py");
const runOctave = (files) => run(files, "octave-cli --quiet --norc --no-history main.m");

/** In CI nothing is skipped, so a missing Octave fails there. */
function withoutOctave() {
  if (process.env.CI || spawnSync("octave-cli", ["--version"]).status === 0) return false;
  console.warn("WARNING: Octave is not installed, so the exported MATLAB is NOT TESTED.");
  return "Octave is not installed";
}

export const LANGUAGES = [
  {
    language: "c",
    // A float holds seven digits, and the controller differentiates its rounding.
    tolerance: 1e-3,
    loop(kind, code, { bench: { F, G, H, drift, start }, steps, setpoint, min, max, events, flags }) {
      const [name, n, m, p] = [kind === "gain" ? "gain" : "lqr", F.length, min.length, H.length];
      const happenings = script(events, (k, statement) => `if (k == ${k}) ${statement};`, {
        setpoint: (r) => `r = memcpy(goal, ${floats(r)}, ${r.length} * sizeof(float))`,
        sample: (value) => `read[0] = (float)${inC(value)}`,
        reset: () => `${name}_reset(&state)`,
        start: (applied) => `${name}_start(&state, ${floats(applied)})`,
      });
      return runC(
        code,
        `const double F[][${n}] = ${braces(F)}, G[][${m}] = ${braces(G)}, H[][${n}] = ${braces(H)};
        double x[] = ${braces(start)};
        static ${name}_state state;
        float goal[${n}];
        const float *r = ${setpoint ? floats(setpoint) : 0};
        (void)goal;
        ${each("k", steps)} {
          float y[${p}] = {0}, read[${p}], u[${m}];
          double next[] = ${braces(drift)};
          ${each("i", p)} ${each("j", n)} y[i] += (float)(H[i][j] * x[j]);
          memcpy(read, y, sizeof y);
          ${happenings}
          ${name}_step(&state, read, r, ${floats(min)}, ${floats(max)}, u);
          ${each("i", p)} printf("%.9g ", (double)y[i]);
          ${each("i", m)} printf("%.9g ", (double)u[i]);
          printf("%lu\\n", state.skipped);
          ${each("i", n)} ${each("j", n)} next[i] += F[i][j] * x[j];
          ${each("i", n)} ${each("j", m)} next[i] += G[i][j] * (double)u[j];
          ${each("i", n)} x[i] = next[i];
        }`,
        flags,
      );
    },
    derivative: (code, x, u) =>
      runC(
        code,
        `float dx[MODEL_STATES];
        model_derivative(${floats(x)}, ${floats(u)}, dx);
        for (int i = 0; i < MODEL_STATES; i++) printf("%.9g ", (double)dx[i]);`,
      )[0],
    respond: (code, inputs) =>
      runC(
        code,
        `const float *inputs[] = {${inputs.map(floats)}};
        static plant_state state;
        ${each("k", inputs.length)} {
          float y[PLANT_SIGNALS];
          plant_output(&state, y);
          ${each("i", "PLANT_SIGNALS")} printf("%.9g ", (double)y[i]);
          puts("");
          plant_step(&state, inputs[k]);
        }`,
      ),
  },
  {
    language: "python",
    tolerance: 1e-9,
    loop(kind, code, { bench: { F, G, H, drift, start }, steps, setpoint, min, max, events }) {
      const happenings = script(events, (k, statement) => `    if k == ${k}: ${statement}`, {
        setpoint: (r) => `r = [${list(r)}]`,
        sample: (value) => `read[0] = ${inPython(value)}`,
        reset: () => "law.reset()",
        start: (applied) => `law.start(${list(applied)})`,
      });
      return runPython(
        code,
        `law, x = ${kind === "gain" ? "Gain" : "Controller"}(${json(min)}, ${json(max)}), ${json(start)}
r = [${setpoint ? json(setpoint) : ""}]
for k in range(${steps}):
    y = [dot(row, x) for row in ${json(H)}]
    read = list(y)
${happenings}
    u = law.step(read, *r)
    print(*y, *u, law.skipped)
    x = [dot(f, x) + dot(g, u) + d for f, g, d in zip(${json(F)}, ${json(G)}, ${json(drift)})]`,
      );
    },
    derivative: (code, x, u) =>
      runPython(
        code,
        `e = [value - op for value, op in zip(${json([...x, ...u])}, X_OP + U_OP)]
print(*(sum(entry * value for entry, value in zip(a + b, e)) for a, b in zip(A, B)))`,
      )[0],
    respond: (code, inputs) =>
      runPython(
        code,
        `plant = Plant()\nfor u in ${json(inputs)}:\n    print(*plant.output())\n    plant.step(u)`,
      ),
  },
  {
    language: "matlab",
    tolerance: 1e-9,
    skip: withoutOctave(),
    loop(kind, code, { bench: { F, G, H, drift, start }, steps, setpoint, min, max, events }) {
      const name = kind === "gain" ? "gain_step" : "lqr_step";
      const inMatlab = literal("NaN", "Inf");
      const happenings = script(events, (k, statement) => `if k == ${k}, ${statement}; end`, {
        setpoint: (r) => `r = [${r.map(inMatlab)}]`,
        sample: (value) => `read(1) = ${inMatlab(value)}`,
        reset: () => "state = []",
        start: (applied) => `state = struct('u', [${applied.map(inMatlab)}])`,
      });
      const main = `x = ${brackets(start)}; state = []; r = ${json(setpoint ?? [])};
        for k = 0:${steps - 1}
          y = ${brackets(H)} * x; read = y;
          ${happenings}
          [u, state] = ${name}(state, read, r, ${json(min)}, ${json(max)});
          disp(sprintf('%.17g ', [y; u; state.skipped]));
          x = ${brackets(F)} * x + ${brackets(G)} * u + ${brackets(drift)};
        end`;
      // This warning marks syntax that MATLAB lacks. Octave's own files use some, so it is on for ours alone.
      const strict = `warning('error', 'Octave:language-extension'); nargin('${name}');
        warning('off', 'Octave:language-extension');`;
      return runOctave({ [`${name}.m`]: code, "main.m": `${strict}\n${main}` });
    },
    derivative: (code, x, u) =>
      runOctave({
        "main.m": `${code}\ndisp(sprintf('%.17g ', A * (${brackets(x)} - x_op) + B * (${brackets(u)} - u_op)));`,
      })[0],
    respond: (code, inputs) =>
      runOctave({
        "main.m": `${code}
        v = ${brackets(inputs)} - u_op';
        for j = 1:numel(u_op)
          v(:, j) = filter([zeros(1, plant.whole(j)), 1 - plant.part(j), plant.part(j)], 1, v(:, j));
        end
        z = zeros(size(plant.A, 1), 1);
        for k = 1:size(v, 1)
          disp(sprintf('%.17g ', plant.y_op + plant.C * z));
          z = plant.A * z + plant.B * v(k, :)';
        end`,
      }),
  },
];
