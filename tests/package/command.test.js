// The command `offline-lqr`, installed from the tarball, against the library that came with it.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  linkSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { delimiter, join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import {
  blocksOf,
  NEEDS_OCTAVE,
  octave,
  python,
  pythonWithNumpy,
  readDoc,
  relativeError,
} from "../node/interpreters.js";
import { emptyFolder, ROOT, run } from "./support.js";

const prefix = emptyFolder("prefix");
const tarball = join(ROOT, "target/npm", readdirSync(join(ROOT, "target/npm"))[0]);
run(prefix, "npm", "install", "--global", "--prefix", prefix, tarball);
const library = await import(pathToFileURL(join(prefix, "lib/node_modules/offline-lqr/pkg/node.js")));
const env = { ...process.env, PATH: join(prefix, "bin") + delimiter + process.env.PATH };

const json = JSON.stringify;
const CONFIG = { episodes: 3, seed: 7 };
const OPTIONS = { Q: 30, R: 1, seed: 7 };
const MODEL = { A: "[0 1; 0 0]", B: [0, 1] };
const LOG = library.simulate(CONFIG);
const LEARNED = library.learn_from_data(LOG, OPTIONS);

/** A new folder with a log, settings for it and `files`, and a shell in it. */
function workspace(files = {}) {
  const cwd = emptyFolder("command");
  const given = { "log.csv": LOG, "settings.json": json(OPTIONS), "config.json": json(CONFIG), ...files };
  for (const [name, content] of Object.entries(given)) writeFileSync(join(cwd, name), content);
  const shell = (line, input) =>
    spawnSync("bash", ["-e", "-o", "pipefail", "-c", line], {
      cwd,
      env,
      input,
      encoding: "utf8",
      maxBuffer: 1e8,
    });
  return {
    cwd,
    shell,
    read: (name) => readFileSync(join(cwd, name), "utf8"),
    /** What a line prints, when it succeeds with nothing to say on standard error. */
    output(line, input) {
      const { status, stdout, stderr } = shell(line, input);
      assert.deepEqual({ status, stderr }, { status: 0, stderr: "" }, line);
      return stdout;
    },
    /** The command must end with `expected`, and print only one line, on standard error. */
    refuses(args, expected, message, input) {
      const { status, stdout, stderr } = shell(`offline-lqr ${args}`, input);
      assert.match(stderr, /^offline-lqr: .*\n$/, args);
      assert.match(stderr, message);
      assert.deepEqual({ status, stdout }, { status: expected, stdout: "" }, args);
    },
  };
}

const assertHolds = (text, result) => assert.ok(json(JSON.parse(text)) === json(result), text.slice(0, 500));

/** A CSV log as JSON, with a list for each column. */
function asJson(csv) {
  const [names, ...rows] = csv
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  return json(
    Object.fromEntries(names.map((name, column) => [name, rows.map((row) => Number(row[column]))])),
  );
}

test("each command writes what its function returns", () => {
  const { output, read } = workspace();
  const sweep = { field: "sigma", values: [0.1, 0.2], seeds: 3 };
  assertHolds(output("offline-lqr experiment config.json"), library.run_experiment(CONFIG));
  assertHolds(output("offline-lqr worked-example -s config.json"), library.worked_example(CONFIG));
  assertHolds(output("offline-lqr lqr -", json(MODEL)), library.lqr(MODEL));
  assertHolds(
    output("offline-lqr sweep -", json({ config: CONFIG, sweep })),
    library.run_sweep(CONFIG, sweep),
  );
  assert.equal(output("offline-lqr simulate config.json --output copy.csv"), "");
  assert.ok(read("copy.csv") === LOG);
});

test("without settings the defaults apply, and piped settings are not ignored in silence", () => {
  const { output, shell } = workspace();
  assert.equal(JSON.parse(output("offline-lqr experiment")).config.episodes, 50);
  assert.deepEqual(JSON.parse(output("offline-lqr learn log.csv")).config.Q[0], [1, 0, 0]);
  assert.match(shell("cat config.json | offline-lqr experiment").stderr, /default settings.*add -/);
});

test("learn tells its settings from its logs, JSON ones too", () => {
  const other = library.simulate({ ...CONFIG, seed: 8 });
  const { output, refuses } = workspace({
    "other.csv": other,
    "a.json": asJson(LOG),
    "b.json": asJson(other),
  });
  for (const args of [
    "log.csv settings.json",
    "settings.json log.csv",
    "log.csv - <settings.json",
    "- --settings settings.json <log.csv",
  ]) {
    assertHolds(output(`offline-lqr learn ${args}`), LEARNED);
  }
  for (const [args, episodes, weight] of [
    ["log.csv other.csv settings.json", 6, 30],
    ["a.json", 3, 1],
    ["a.json --settings settings.json", 3, 30],
    ["a.json b.json --no-settings", 6, 1],
  ]) {
    const { data, config } = JSON.parse(output(`offline-lqr learn ${args}`));
    assert.deepEqual([data.episodes, config.Q[0][0]], [episodes, weight], args);
  }
  refuses("learn a.json settings.json", 2, /could be a log or the settings.*--settings.*--no-settings/);
  refuses("learn a.json -", 2, /could be a log or the settings/);
  refuses("learn log.csv b.json", 1, /b\.json, taken as the settings: .*"episode"/);
});

test("a binary log arrives byte for byte", NEEDS_OCTAVE, () => {
  const { cwd, output } = workspace();
  octave(
    `d = dlmread('log.csv', ',', 1, 0); episode = d(:, 1); t = d(:, 2); x = d(:, 3:5); u = d(:, 6);
    save('-v7', 'log.mat', 'episode', 't', 'x', 'u'); disp(0)`,
    { cwd },
  );
  const expected = library.learn_from_data(readFileSync(join(cwd, "log.mat")), OPTIONS);
  assertHolds(output("offline-lqr learn log.mat settings.json"), expected);
});

test("learn writes the exported code beside its result, and tells of caution", () => {
  // Without its disturbance, the log leaves resonances open, so the two laws get different verdicts.
  const options = { ...OPTIONS, columns: { disturbances: [] } };
  const learned = library.learn_from_data(LOG, options);
  assert.deepEqual([learned.verdict.level, learned.controller.verdict.level], ["caution", "good"]);
  const { shell, read } = workspace({ "settings.json": json(options) });
  for (const [file, flags, what, language] of [
    ["lqr.h", "", "controller", "c"],
    ["gain.py", "--what gain", "gain", "python"],
    ["plant.m", "--what model", "model", "matlab"],
    ["code.h", "--language python", "controller", "python"],
  ]) {
    const { stdout, stderr } = shell(`offline-lqr learn log.csv settings.json --export ${file} ${flags}`);
    assertHolds(stdout, learned);
    assert.match(stderr, what === "gain" ? /verdict on the gain is "caution"/ : /^$/);
    assert.equal(read(file), library.export_code(learned, { what, language }));
  }
});

test("a bad verdict on the code that is written goes to standard error", () => {
  // So high a gain is unstable at this period. The controller is designed for the period, and is not.
  const options = { Q: 1e4, period: 0.1, seed: 7 };
  const { verdict, controller } = library.learn_from_data(LOG, options);
  assert.equal(verdict.level, "bad");
  assert.notEqual(controller.verdict.level, "bad");
  const { shell, read } = workspace({ "settings.json": json(options) });
  const { status, stderr } = shell("offline-lqr learn log.csv settings.json --export gain.h --what gain");
  assert.deepEqual(
    [status, stderr],
    [0, `offline-lqr: The verdict on the gain is "bad". ${verdict.message}\n`],
  );
  assert.match(read("gain.h"), /gain_step/);
  assert.doesNotMatch(shell("offline-lqr learn log.csv settings.json --export lqr.h").stderr, /"bad"/);
});

test("--version is the package's, and each command's help has an example that runs", () => {
  const { output } = workspace({ "motor.csv": LOG.replace("x1,x2,x3,u1", "angle,x2,x3,volts") });
  const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  assert.equal(output("offline-lqr --version"), `${version}\n`);
  const commands = output("offline-lqr --help").match(/(?<=^ {2})[a-z][a-z-]+/gm);
  assert.deepEqual(commands, readDoc("command.md").match(/(?<=^\| `)[a-z-]+(?= (LOG\.\.\. )?\[?SETTINGS)/gm));
  assert.equal(commands.length, 6);
  for (const command of commands) {
    const help = output(`offline-lqr ${command} --help`);
    assert.ok(help.startsWith(`Usage: offline-lqr ${command} `));
    output(`offline-lqr ${command} ${command === "learn" ? "motor.csv" : ""} -`, /^ {2}\{.*/m.exec(help)[0]);
  }
});

test("a wrong command line gets its cause, and status 2", () => {
  const { refuses } = workspace();
  for (const [args, message] of [
    ["", /A command is needed/],
    ["lern", /no command "lern".*learn/],
    ["constructor", /no command "constructor"/],
    ["experiment --seed 7", /Unknown option '--seed'/],
    ["experiment --output", /--output.*missing/],
    ["experiment ''", /An argument is empty/],
    ["experiment config.json settings.json", /one file of settings/],
    ["experiment --export a.h", /--export is an option of learn/],
    ["lqr", /lqr needs settings/],
    ["sweep", /sweep needs settings/],
    ["learn", /needs a log/],
    ["learn - --settings -", /only once/],
    ["learn log.csv --settings settings.json --no-settings", /not both/],
    ["learn log.csv --what gain", /--what needs --export/],
    ["learn log.csv --export a.txt", /--language/],
    ["learn log.csv --export a.h --what gian", /"gian".*controller, gain, model/],
  ]) {
    refuses(args, 2, message);
  }
});

test("a bad file gets its name and its cause, and status 1", () => {
  const { refuses } = workspace({
    "broken.csv": LOG.replace(/\n1,0\.02,/, "$&1,2,"),
    "broken.json": '{\n"Q": nan\n}',
    "latin.json": Buffer.from('{"integral": ["é"]}', "latin1"),
  });
  for (const [args, message, input] of [
    ["experiment absent.json", /absent\.json: no such file/],
    ["learn .", /Cannot read \.: it is a directory/],
    ["experiment broken.json", /broken\.json is not valid JSON/],
    ["learn log.csv latin.json", /latin\.json is not UTF-8/],
    ["experiment -", /standard input is empty/, ""],
    ["experiment -", /one JSON object/, "[1]"],
    ["experiment -", /standard input: .*"epsiodes".*"episodes"/, '{"epsiodes": 2}'],
    ["sweep -", /"field" is outside "config" and "sweep"/, '{"field": "sigma", "values": [1]}'],
    ["sweep -", /"sweep" is missing/, "{}"],
    ["worked-example -", /episodic/, '{"method": "identified"}'],
    ["learn broken.csv", /^offline-lqr: broken\.csv: Line 6: /],
    ["learn log.csv broken.csv settings.json", /^offline-lqr: broken\.csv: Line 6: /],
    ["experiment config.json -o absent/result.json", /Cannot write to absent\/result\.json: no such file/],
  ]) {
    refuses(args, 1, message, input);
  }
});

test("settings are read as Notepad and PowerShell save them", () => {
  const { output } = workspace();
  const text = `\ufeff${json(MODEL, null, 4).replaceAll("\n", "\r\n")}\r\n`;
  for (const bytes of [
    Buffer.from(text),
    Buffer.from(text, "utf16le"),
    Buffer.from(text, "utf16le").swap16(),
  ]) {
    assertHolds(output("offline-lqr lqr -", bytes), library.lqr(MODEL));
  }
});

test("a config that has been through MATLAB's JSON gives the same gain", NEEDS_OCTAVE, () => {
  const { config, K } = library.run_experiment(CONFIG);
  const { cwd, output } = workspace({ "config.json": json(config) });
  const encoded = octave("disp(jsonencode(jsondecode(fileread('config.json'))))", { cwd });
  assert.deepEqual([encoded.B, encoded.K0, encoded.R], [[1, 1, 1], [0, 0, 0], 1]);
  assert.ok(relativeError(JSON.parse(output("offline-lqr experiment -", json(encoded))).K, K) < 1e-9);
});

test("an infinite error becomes null, and standard error says so", () => {
  const sweep = { field: "amplitude", values: [0, 1], seeds: 3 };
  const { status, stdout, stderr } = workspace().shell(
    "offline-lqr sweep -",
    json({ config: CONFIG, sweep }),
  );
  const [failed, learned] = JSON.parse(stdout).points;
  assert.deepEqual([status, failed.median, failed.unstable, typeof learned.median], [0, null, 1, "number"]);
  assert.match(stderr, /"median".*null stands for infinity/);
});

test("a slow reader gets all of a large output, and one that leaves early causes no error", () => {
  const { output } = workspace();
  const seed = json({ seed: 7 });
  assert.ok(output("offline-lqr simulate - | (sleep 1; cat)", seed) === library.simulate({ seed: 7 }));
  assert.equal(output("offline-lqr simulate - | head -n 1", seed), "episode,t,x1,x2,x3,u1,e1\n");
});

test("input past the limits is refused by its size, and a stream is not read to its end", () => {
  const { cwd, refuses, shell } = workspace({ "vast.csv": "", "half.csv": "" });
  // These are sparse. The first is too large for Node to read.
  truncateSync(join(cwd, "vast.csv"), 8e9);
  truncateSync(join(cwd, "half.csv"), 100e6 + 1);
  refuses("learn vast.csv", 1, /vast\.csv holds 8000 MB, and the limit is 200 MB/);
  refuses("learn half.csv half.csv", 1, /2 files hold 201 MB/);
  refuses("experiment half.csv", 1, /101 MB, and the limit is 50 MB/);
  assert.match(shell("yes | offline-lqr learn -").stderr, /standard input holds too much/);
  assert.throws(() => library.learn_from_data(new Uint8Array(200e6 + 1)), /the limit is 200 MB/);
});

test("no input is overwritten, under any name", () => {
  const { cwd, refuses, read } = workspace();
  symlinkSync("log.csv", join(cwd, "soft.h"));
  linkSync(join(cwd, "log.csv"), join(cwd, "hard.csv"));
  for (const args of [
    "learn log.csv -o ./log.csv",
    "learn log.csv -o hard.csv",
    "learn log.csv --export soft.h",
    "learn log.csv >>log.csv",
    "learn log.csv settings.json -o settings.json",
    "learn log.csv - -o settings.json <settings.json",
  ]) {
    refuses(args, 1, /would overwrite/);
  }
  assert.ok(read("log.csv") === LOG && read("settings.json") === json(OPTIONS));
  refuses("learn log.csv --export both.h -o ./both.h", 1, /Both the result and the code/);
  assert.ok(!existsSync(join(cwd, "both.h")));
});

/** The doc's lines draw a seed, on which the gain does not depend. */
const assertLearned = (K) => assert.ok(relativeError(K, LEARNED.K) < 1e-9, String(K));

test("the doc's three lines of Python give the gain", () => {
  const [lines] = blocksOf("command.md", "python");
  assert.equal(lines.trim().split("\n").length, 3);
  assertLearned(python(`${lines}print(result["K"])`, { program: "python3", cwd: workspace().cwd, env }));
});

test("the doc's three lines of MATLAB give the gain", NEEDS_OCTAVE, () => {
  const [lines] = blocksOf("command.md", "matlab");
  assert.equal(lines.trim().split("\n").length, 3);
  const { cwd } = workspace({ "settings.json": "" });
  assertLearned(octave(`${lines}disp(jsonencode(result.K))`, { cwd, env }));
});

test("the doc's shell lines run", () => {
  const { output, read } = workspace();
  assert.equal(JSON.parse(output(blocksOf("command.md", "sh")[1])).points.length, 2);
  assert.equal(JSON.parse(read("result.json")).data.episodes, 10);
  assert.match(read("controller.h"), /void lqr_step\(/);
});

test("the homework's shell lines print the gain that it states", NEEDS_OCTAVE, () => {
  const { cwd, shell } = workspace();
  for (const file of ["algorithm2.py", "algorithm2.m"]) cpSync(join(ROOT, "examples", file), join(cwd, file));
  const { status, stdout, stderr } = shell(
    blocksOf("homework.md", "sh")[0].replace("python3", pythonWithNumpy()),
  );
  assert.equal(status, 0, stderr);
  const rounded = (gain) => gain.map((entry) => Number(entry).toFixed(4)).join(" ");
  const [, theirs, ours] = /Both print K = \[(.*?)\], where ours is \[(.*?)\]/.exec(readDoc("homework.md"));
  assert.equal(rounded(stdout.match(/\d\.\d+/g)), `${theirs} ${theirs}`);
  assert.equal(rounded(library.run_experiment({ preset: "paper", seed: 7 }).K[0]), ours);
});
