import assert from "node:assert/strict";
import { test } from "node:test";
import { readExperiment, writeExperiment } from "../../www/shared/export/experiment-file.js";
import { gainText } from "../../www/shared/export/gain-text.js";
import { core } from "./support.js";

const names = { states: ["angle", "rate"], inputs: ["left", "right"] };
const K = [
  [1, -0.1 - 0.2],
  [2.5e-9, 4e21],
];

test("the gain is written in full precision in each language", () => {
  assert.equal(
    gainText({ K, names }, "MATLAB"),
    "% u = -K * x\n% x: angle, rate\n% u: left, right\nK = [1.0 -0.30000000000000004;\n     2.5e-9 4e+21];\n",
  );
  assert.match(
    gainText({ K, names }, "NumPy"),
    /array\(\[\[1\.0, -0\.30000000000000004\],\s+\[2\.5e-9, 4e\+21\]\]\)/,
  );
  assert.match(gainText({ K, names }, "Julia"), /^K = \[1\.0 -0\.30000000000000004;\s+2\.5e-9 4e\+21\]$/m);
});

test("a gain with one column stays a matrix in Julia", () => {
  assert.match(gainText({ K: [[1], [2]], names }, "Julia"), /^K = hcat\(\[1\.0;\s+2\.0\]\)$/m);
});

test("an operating point comes with the gain and its control law", () => {
  const text = gainText({ K, names, operating_point: { x: [1, 2], u: [3, 4] } }, "MATLAB");
  assert.match(text, /u = u_op - K \* \(x - x_op\)/);
  assert.match(text, /x_op = \[1\.0; 2\.0\];\nu_op = \[3\.0; 4\.0\];/);
});

test("a column's name cannot leave its comment", () => {
  const odd = { states: ["a\nprint(1)", "b\r\u2028c"], inputs: ["u"] };
  assert.match(gainText({ K, names: odd }, "NumPy"), /^# x: a print\(1\), b c$/m);
});

test("a saved simulation runs again to the same gain, for every preset", () => {
  for (const { name } of core.presets()) {
    const run = core.run_experiment({ preset: name });
    const { config, files } = readExperiment(writeExperiment(run));
    assert.equal(files, null);
    assert.deepEqual(core.run_experiment(config).K, run.K);
  }
});

test("a saved log keeps its bytes in any encoding", () => {
  const text = "\ufefft,x °C,u\r\n[\n 1,  2\n]";
  const files = [
    { name: "utf-8.csv", bytes: new TextEncoder().encode(text) },
    { name: "utf-16.csv", bytes: new Uint8Array(Buffer.from(text.repeat(3000), "utf16le")) },
  ];
  const saved = writeExperiment({ config: {}, status: "converged", K, P: K }, files);
  assert.deepEqual(readExperiment(saved).files, files);
});

test("a file that cannot be opened says why", () => {
  const good = { format: "offline-lqr-experiment", version: 1, config: {} };
  assert.throws(() => readExperiment("t,x1,u1"), /not valid JSON/);
  for (const [saved, reason] of [
    [null, /not an offline-lqr experiment/],
    [{ episodes: 1 }, /not an offline-lqr experiment/],
    [{ ...good, version: 2 }, /version 2, and this page reads version 1/],
    [{ ...good, config: [] }, /settings are missing/],
    [{ ...good, logs: [] }, /logs are missing/],
    [{ ...good, logs: [{ name: "a.csv", base64: "%" }] }, /Log 1 in it is damaged/],
  ]) {
    assert.throws(() => readExperiment(JSON.stringify(saved)), reason);
  }
});
