// Runs exported code as its user would: saved to a file, and called from a program in its language.
//
// `loop` closes it round the bench x⁺ = Fx + Gu + drift, y = Hx, and returns [...y, ...u] for each step.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as C from "../../www/site/export/c.js";
import * as MATLAB from "../../www/site/export/matlab.js";
import * as Python from "../../www/site/export/python.js";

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

const json = JSON.stringify;
const braces = (values) => json(values).replaceAll("[", "{").replaceAll("]", "}");
const floats = (values) => `(const float[]){${values.map((value) => `(float)${value}`)}}`;
const brackets = (rows) => `[${rows.map((row) => [row].flat().join(" ")).join("; ")}]`;

const runC = (code, main) =>
  run(
    { "code.h": code, "main.c": `#include <stdio.h>\n#include "code.h"\nint main(void) {${main}\n}\n` },
    `cc ${WARNINGS} main.c -o main && ./main`,
  );
const runPython = (code, main) =>
  run({ "exported.py": code, "main.py": `from exported import *\n${main}` }, "python3 -W error main.py");
const runOctave = (files) => run(files, "octave-cli --quiet --norc --no-history main.m");

export const LANGUAGES = [
  {
    name: "C",
    write: C,
    // A float holds seven digits, and the controller differentiates its rounding.
    tolerance: 1e-3,
    loop(kind, code, { bench: { F, G, H, drift, start }, steps, setpoint, min, max }) {
      const [name, n, m, p] = [kind === "gain" ? "gain" : "lqr", F.length, min.length, H.length];
      const each = (index, count) => `for (int ${index} = 0; ${index} < ${count}; ${index}++)`;
      return runC(
        code,
        `const double F[][${n}] = ${braces(F)}, G[][${m}] = ${braces(G)}, H[][${n}] = ${braces(H)};
        double x[] = ${braces(start)};
        static ${name}_state state;
        ${each("k", steps)} {
          float y[${p}] = {0}, u[${m}];
          double next[] = ${braces(drift)};
          ${each("i", p)} ${each("j", n)} y[i] += (float)(H[i][j] * x[j]);
          ${name}_step(&state, y, ${setpoint ? floats(setpoint) : 0}, ${floats(min)}, ${floats(max)}, u);
          ${each("i", p)} printf("%.9g ", (double)y[i]);
          ${each("i", m)} printf("%.9g ", (double)u[i]);
          puts("");
          ${each("i", n)} ${each("j", n)} next[i] += F[i][j] * x[j];
          ${each("i", n)} ${each("j", m)} next[i] += G[i][j] * (double)u[j];
          ${each("i", n)} x[i] = next[i];
        }`,
      );
    },
    derivative: (code, x, u) =>
      runC(
        code,
        `float dx[MODEL_STATES];
        model_derivative(${floats(x)}, ${floats(u)}, dx);
        for (int i = 0; i < MODEL_STATES; i++) printf("%.9g ", (double)dx[i]);`,
      )[0],
  },
  {
    name: "Python",
    write: Python,
    tolerance: 1e-9,
    loop: (kind, code, { bench: { F, G, H, drift, start }, steps, setpoint, min, max }) =>
      runPython(
        code,
        `law, x = ${kind === "gain" ? "Gain" : "Controller"}(${json(min)}, ${json(max)}), ${json(start)}
for _ in range(${steps}):
    y = [dot(row, x) for row in ${json(H)}]
    u = law.step(y${setpoint ? `, ${json(setpoint)}` : ""})
    print(*y, *u)
    x = [dot(f, x) + dot(g, u) + d for f, g, d in zip(${json(F)}, ${json(G)}, ${json(drift)})]`,
      ),
    derivative: (code, x, u) =>
      runPython(
        code,
        `e = [value - op for value, op in zip(${json([...x, ...u])}, X_OP + U_OP)]
print(*(sum(entry * value for entry, value in zip(a + b, e)) for a, b in zip(A, B)))`,
      )[0],
  },
  {
    name: "MATLAB",
    write: MATLAB,
    tolerance: 1e-9,
    skip: spawnSync("octave-cli", ["--version"]).status !== 0 && "Octave is not installed",
    loop(kind, code, { bench: { F, G, H, drift, start }, steps, setpoint, min, max }) {
      const name = kind === "gain" ? "gain_step" : "lqr_step";
      const main = `x = ${brackets(start)}; state = [];
        for k = 1:${steps}
          y = ${brackets(H)} * x;
          [u, state] = ${name}(state, y, ${json(setpoint ?? [])}, ${json(min)}, ${json(max)});
          disp(sprintf('%.17g ', [y; u]));
          x = ${brackets(F)} * x + ${brackets(G)} * u + ${brackets(drift)};
        end`;
      return runOctave({ [`${name}.m`]: code, "main.m": main });
    },
    derivative: (code, x, u) =>
      runOctave({
        "main.m": `${code}\ndisp(sprintf('%.17g ', A * (${brackets(x)} - x_op) + B * (${brackets(u)} - u_op)));`,
      })[0],
  },
];
