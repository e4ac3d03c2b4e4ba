// Working on a log in "Your data": proposed roles, rates, the range, the sizes, and saving it all.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { heaterLog } from "../../www/data/files/heater.js";
import { core } from "../node/support.js";
import { ROOT, useSite } from "./support/index.js";
import { drop, file, openView } from "./support/your-data.js";

const site = useSite();

const SPRING = { A: "[0 1; -4 -0.4]", B: [0, 2], sigma: 0.02, period: 0.01, seed: 1 };
/** 20 s of [t, x1, x2, u]. */
const ROWS = core
  .simulate({ ...SPRING, episodes: 1, windows: 200, window: 0.1, steps: 10 })
  .trim()
  .split("\n")
  .slice(1)
  .map((line) => line.split(",").slice(1, 5));
const log = (header, cells = (row) => row) => [header, ...ROWS.map(cells)].join("\n");

test("proposed roles take one click, and states can be reordered and rates added", async (t) => {
  const { view, pick, press, reaches, saved } = await openView(site, t);
  await pick(
    file(
      "arm.csv",
      log("t,angle,pwm", ([t, x, , u]) => [t, x, u]),
    ),
  );
  await reaches("roles");
  assert.match(
    await view.getByRole("alert").first().innerText(),
    /angle and rate\(angle\) as the states; pwm/,
  );
  await press("Use these roles");
  assert.deepEqual((await saved()).config.columns.states, ["angle", "rate(angle)"]);
  await press("Move angle down");
  assert.deepEqual((await saved()).config.columns.states, ["rate(angle)", "angle"]);
  await press("Remove rate(angle)");
  assert.deepEqual((await saved()).config.columns.states, ["angle"]);
  await view.getByLabel("Add a rate").selectOption("rate(angle)");
  assert.deepEqual((await saved()).config.columns.states, ["angle", "rate(angle)"]);
});

test("the range is dragged, keyed or typed, and what was left out is listed", async (t) => {
  const { page, view, pick, press, reaches, saved } = await openView(site, t);
  await pick(
    file(
      "log.csv",
      log("t,x1,x2,u", (row, k) => row.with(1, { 700: "", 900: 99 }[k] ?? row[1])),
    ),
  );
  await reaches("done");
  assert.match(
    await view.locator(".left-out").innerText(),
    /at 7 s: missing values.*at 9 s: bad readings of "x1"/s,
  );

  const { x, y, width } = await view.locator(".brush").boundingBox();
  await page.mouse.move(x + 0.75 * width, y + 20);
  await page.mouse.down();
  await page.mouse.move(x + 0.25 * width, y + 20, { steps: 3 });
  await page.mouse.up();
  assert.deepEqual((await saved()).config.range, [5, 15]);
  await view.getByRole("slider", { name: "End of the range" }).press("PageUp");
  assert.deepEqual((await saved()).config.range, [5, 17]);

  const typed = view.getByLabel("Range (s)");
  for (const [text, fault] of [
    ["9 to 3", "the earlier first"],
    ["30 to 40", "fewer than two samples"],
  ]) {
    await typed.fill(text);
    await typed.press("Enter");
    await view.locator("#range-fault").getByText(fault).waitFor();
    assert.equal(await typed.inputValue(), text);
  }
  await typed.fill("10-19, 0 to 6");
  await typed.press("Enter");
  assert.deepEqual((await saved()).config.range.flat(), [0, 6, 10, 19]);
  await press("Use all");
  assert.equal((await saved()).config.range, undefined);

  await typed.fill("5 to 15");
  await typed.press("Enter");
  await press("Zoom to range");
  await view.getByText("More settings").click();
  await press("Reset all settings");
  assert.equal((await saved()).config.range, undefined);
  assert.equal(await view.getByRole("button", { name: "Zoom to range", pressed: true }).count(), 0);
});

test("a size sets its weight without sending the log again, and every option is saved", async (t) => {
  const init = () => {
    window.logsSent = 0;
    window.Worker = class extends Worker {
      postMessage(message) {
        if (message.args?.[0]?.log) window.logsSent++;
        super.postMessage(message);
      }
    };
  };
  const { page, view, pick, reaches, saved } = await openView(site, t, { init });
  const type = async (field, text) => {
    await field.fill(text);
    await field.blur();
  };
  await pick(
    file(
      "untimed.csv",
      log("x1,x2,u", (row) => row.slice(1)),
    ),
  );
  await reaches("roles");
  await type(view.getByLabel("Step between rows"), "0.01");
  await reaches("done");
  const size = view.getByRole("textbox", { name: "x1", exact: true });
  await type(size, "-1");
  await reaches("error");
  await type(size, "0.05");
  await type(view.getByRole("textbox", { name: "Period" }), "0.02");
  await type(view.getByRole("textbox", { name: "Delay" }), "0.01");
  await type(view.getByLabel("Range (s)"), "1 to 19");
  await view.getByRole("checkbox", { name: "x1" }).check();
  const experiment = await saved();
  const { Q, step, period, delay, range, integral } = experiment.config;
  assert.deepEqual([Q[0][0], step, period, delay, range, integral], [400, 0.01, 0.02, 0.01, [1, 19], ["x1"]]);
  assert.equal(await page.evaluate(() => window.logsSent), 1);

  const second = await openView(site, t);
  await drop(second.page, "experiment.json", JSON.stringify(experiment));
  assert.deepEqual(await second.saved(), experiment);
  assert.equal(await second.view.getByRole("textbox", { name: "x1", exact: true }).inputValue(), "0.05");
});

test("a workbook is read, and saved byte for byte", async (t) => {
  const { pick, saved } = await openView(site, t);
  const bytes = readFileSync(join(ROOT, "fuzz/seeds/log/sheets.xlsx"));
  await pick(file("log.xlsx", bytes));
  const experiment = await saved();
  assert.deepEqual(experiment.logs, [{ name: "log.xlsx", base64: bytes.toString("base64") }]);
  const second = await openView(site, t);
  await drop(second.page, "experiment.json", JSON.stringify(experiment));
  assert.deepEqual(await second.saved(), experiment);
});

test("the balancing rig's delay is found, and the page gives the core's verdict", async (t) => {
  const { view, press, saved } = await openView(site, t);
  await press("Try a balancing rig");
  const { config, logs } = await saved();
  assert.ok(Math.abs(config.delay - 0.02) < 0.005, String(config.delay));
  const { controller } = core.learn_from_data(logs[0].text, config);
  assert.equal(controller.verdict.level, "good");
  const stable = controller.verdict.reasons.find(({ code }) => code === "stable");
  assert.equal(await view.locator(".chosen p").innerText(), stable.message);
});

for (const width of [1200, 360]) {
  test(`the heater's slider stays in view of the plots that it moves (${width}px)`, async (t) => {
    const { view, press, reaches } = await openView(site, t, { viewport: { width, height: 800 } });
    await press("Try a heater");
    await reaches("done");
    // A fast zero can stand in for part of the 8 s delay, so other draws of the noise give from 4 s to 10 s.
    assert.match(
      await view.locator(".plant").innerText(),
      /^Steady gain 0\.6.*120\ss and 20\ss; delay [4-9]/,
    );
    assert.ok(await view.locator(".chosen").getByRole("button", { name: "Copy controller" }).isVisible());

    const rise = async () => Number.parseFloat(await view.locator("dd").first().innerText());
    const before = await rise();
    await view.locator(".margins").scrollIntoViewIfNeeded();
    const slider = view.getByRole("slider", { name: "temperature slider" });
    const { y } = await slider.boundingBox();
    assert.ok(y > 0 && y < 800, String(y));
    await slider.press("Home");
    await view.getByRole("heading", { name: "What limits it" }).waitFor();
    await reaches("done");
    assert.ok((await rise()) < before);
    await view.getByRole("slider", { name: "power slider" }).press("End");
    await view.getByText("u += probe;").waitFor();
  });
}

test("the roles proposed for two heaters, of which one is off, give a good controller", async (t) => {
  const { view, pick, press, saved } = await openView(site, t);
  const rows = heaterLog()
    .split("\n")
    .slice(1)
    .map((line) => line.split(","));
  let neighbour = 21;
  const lines = rows.map(([time, own, power]) => {
    neighbour += (0.2 * (own - 21) - (neighbour - 21)) / 200;
    return [time, own, neighbour.toFixed(1), power, 0];
  });
  await pick(file("two.csv", ["Time,T1,T2,Q1,Q2", ...lines].join("\n")));
  await press("Use these roles");
  assert.deepEqual((await saved()).config.columns.states, ["T1"]);
  assert.equal(await view.locator(".chosen .level").innerText(), "good");
});

test("files that are faulty leave the roles and the weights for the next good one", async (t) => {
  const { view, pick, press, reaches, saved } = await openView(site, t);
  const good = file("arm.csv", log("t,angle,speed,pwm"));
  await pick(good);
  await press("Use these roles");
  await reaches("done");
  const size = view.getByRole("textbox", { name: "angle", exact: true });
  await size.fill("0.05");
  await size.blur();
  const { config } = await saved();
  for (const text of ["", "a,b\n1,2\n", `${log("t,angle,speed,pwm")}\n20.01,oops,0,0\n20.02,0,0,0`]) {
    await pick(file("faulty.csv", text));
    await view.locator(".status [role=alert] .message").waitFor();
  }
  await pick(good);
  assert.deepEqual((await saved()).config, config);
});

test("a column becomes the probe, and each input takes its own delay", async (t) => {
  const { view, pick, reaches, saved } = await openView(site, t);
  const twoInputs = core.simulate({ ...SPRING, B: "eye(2)", E: "eye(2)", episodes: 1, windows: 200 });
  await pick(file("log.csv", twoInputs.replace("e1,e2", "first,second")));
  await reaches("done");
  await view.getByLabel("Role of first").selectOption("Probe");
  await reaches("roles");
  assert.match(await view.innerText(), /one column for each input/);
  await view.getByLabel("Role of second").selectOption("Probe");
  const delay = view.getByRole("textbox", { name: "Delay" });
  await delay.fill("0 0.02");
  await delay.blur();
  const { config } = await saved();
  assert.deepEqual(config.columns.probe, ["first", "second"]);
  assert.deepEqual(config.delay, [0, 0.02]);
  assert.equal(await delay.inputValue(), "0, 0.02");
  assert.match(await view.textContent(), /a delay of 0 and 0\.02/);
});

test("the method that a warning advises is one click away", async (t) => {
  const gusts = { disturbance: "coloured", sigma: 4, steps: 5, episodes: 20, fresh_probe: true, seed: 1 };
  const withoutDisturbance = core.simulate(gusts).replace(/,[^,\n]*$/gm, "");
  const { view, pick, press, reaches, saved } = await openView(site, t);
  await pick(file("gusts.csv", withoutDisturbance));
  await reaches("done");
  await view.getByText("More settings").click();
  await view.locator("[name=method]").selectOption("instrumented");
  await press("Use Projected");
  assert.equal((await saved()).config.method, "projected");
  assert.equal(await view.getByRole("button", { name: "Use Projected" }).count(), 0);
});

test("a new log starts with integral action and a real loop, until the reader chooses", async (t) => {
  const { view, press, saved } = await openView(site, t);
  await press("Try a heater");
  const { config, logs } = await saved();
  const { controller, traces } = core.learn_from_data(logs[0].text, config);
  assert.deepEqual([config.integral, controller.verdict.level], [["temperature"], "good"]);
  assert.ok(controller.margins.crossover > 0 && Math.abs(traces.steps.load[0].steady) < 1e-6);

  const box = view.getByRole("checkbox", { name: "temperature" });
  assert.ok(await box.isChecked());
  await box.uncheck();
  const without = await saved();
  assert.deepEqual(without.config.integral, []);
  const second = await openView(site, t);
  await drop(second.page, "experiment.json", JSON.stringify(without));
  assert.deepEqual(await second.saved(), without);
});

test("integral action starts on a state that can be held, wherever that is listed", async (t) => {
  const { pick, saved } = await openView(site, t);
  await pick(file("swapped.csv", log("t,x2,x1,u")));
  assert.deepEqual((await saved()).config.integral, ["x2"]);
});

test("a heater that was switched on as its log began names the field that mends it", async (t) => {
  const { view, pick, reaches, saved } = await openView(site, t);
  await pick(file("on.csv", ["time_s,x,u", ...heaterLog().split("\n").slice(61)].join("\n")));
  await reaches("done");
  assert.match(await view.locator(".answer").innerText(), /“Input before the log”/);
  await view.getByText("More settings", { exact: true }).click();
  await view.getByLabel("Input before the log").fill("20");
  await view.getByLabel("Input before the log").blur();
  await view.locator(".chosen .level", { hasText: "good" }).waitFor();
  assert.match(await view.locator(".plant").innerText(), /^Steady gain 0\.6/);
  assert.deepEqual([(await saved()).config.input_before].flat(), [20]);
});
