// The "Your data" view, as a reader uses it.

import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import axe from "axe-core";
import { core } from "../node/support.js";
import { pixels, ROOT, useSite } from "./support/index.js";
import { drop, file, openView } from "./support/your-data.js";

const site = useSite();

const LOG = core.simulate({ episodes: 3, windows: 40, steps: 10, fresh_probe: true, seed: 1 });
const [HEADER, ...ROWS] = LOG.trim().split("\n");
const gainOf = (log, options) => core.learn_from_data(log, options).K;

for (const [colorScheme, width] of [
  ["light", 1200],
  ["dark", 360],
]) {
  test(`the sample gives a gain and plots, and axe finds no fault (${colorScheme}, ${width}px)`, async (t) => {
    const { page, view, reaches, press } = await openView(site, t, {
      colorScheme,
      viewport: { width, height: 800 },
    });
    await page.evaluate(axe.source);
    async function audit() {
      const { violations } = await page.evaluate(() => axe.run());
      assert.deepEqual(
        violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
        [],
      );
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
    }
    await audit();
    await press("Try a sample");
    await reaches("done");
    for (const text of ["Run the controller", "Overshoot", "Disk margin", "95% low", "rows in 8 episodes"]) {
      assert.ok(await view.getByText(text).isVisible(), text);
    }
    assert.equal(await view.getByRole("img", { name: /against time, from/ }).count(), 3);
    for (const kind of ["set_point", "load_input", "plant_gain", "loop_phase", "prediction"]) {
      assert.ok((await pixels(view.locator(`[data-panel=${kind}] canvas`))).coloured > 200, kind);
    }
    await view.getByText("More settings").click();
    await press("Paste text");
    await audit();
  });
}

test("several files are an episode each, and nothing is sent anywhere", async (t) => {
  const { page, view, pick, saved, download } = await openView(site, t);
  const sent = [];
  page.on(
    "request",
    (request) => (request.method() !== "GET" || request.url().includes("?")) && sent.push(request.url()),
  );
  const episode = (i) => [HEADER, ...ROWS.filter((row) => row.startsWith(`${i},`))].join("\n");
  await pick([file("run10.csv", episode(3)), file("run1.csv", episode(1)), file("run2.csv", episode(2))]);
  const { config, result } = await saved();
  assert.deepEqual(result.K, gainOf(LOG, { Q: config.Q, R: config.R, seed: config.seed }));
  assert.equal(await download("Download log"), LOG);
  assert.deepEqual(sent, []);

  await pick([file("a.csv", episode(1)), file("b.csv", `${episode(2)}\n2,9,oops,0,0,0,0`)]);
  assert.match(
    await view.locator(".status .message.bad").innerText(),
    /“b.csv”: Line 403: "oops" in column "x1"/,
  );
  assert.ok(await view.locator(".chosen").isHidden());
});

test("a file for each topic gives the gain of the whole log, and is saved whole", async (t) => {
  const { pick, saved } = await openView(site, t);
  const rows = [HEADER, ...ROWS.slice(0, 401)].map((row) => row.split(","));
  const topic = (columns) => rows.map((row) => columns.map((column) => row[column]).join(",")).join("\n");
  await pick([file("joints.csv", topic([1, 2, 3, 4])), file("command.csv", topic([1, 5]))]);
  const experiment = await saved();
  const { Q, R, seed } = experiment.config;
  const [whole] = gainOf(topic([1, 2, 3, 4, 5]), { Q, R, seed });
  assert.ok(whole.every((entry, i) => Math.abs(experiment.result.K[0][i] / entry - 1) < 1e-6));

  const second = await openView(site, t);
  await drop(second.page, "experiment.json", JSON.stringify(experiment));
  assert.deepEqual(await second.saved(), experiment);
});

test("a pasted log without a header asks for roles, and the next such log keeps them", async (t) => {
  const { page, view, reaches, press, saved } = await openView(site, t);
  const bare = (rows) => rows.map((row) => row.split(",").slice(1, 6).join("\t")).join("\n");
  await page.evaluate((text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    document.body.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
  }, bare(ROWS));
  await reaches("roles");
  assert.match(await view.locator(".status .message").innerText(), /no header.*Column 1 as the time/);
  for (const [column, role] of [
    [5, "Input"],
    [4, "State"],
    [1, "Time"],
    [2, "State"],
    [3, "State"],
  ]) {
    await view.getByLabel(`Role of Column ${column}`).selectOption(role);
  }
  const { config, result } = await saved();
  assert.deepEqual(config.columns, { time: 1, states: [2, 3, 4], inputs: [5], disturbances: [] });
  assert.deepEqual(result.K, gainOf(LOG, { Q: config.Q, R: config.R, seed: config.seed }));

  await press("Paste text");
  await view.getByLabel("Rows of your log").fill(bare(ROWS.slice(0, 401)));
  await press("Read this text");
  await view.getByText("401 rows in 1 episode").waitFor();
  await reaches("done");
});

test("doubtful roles wait to be confirmed, and names stay text", async (t) => {
  const { page, view, reaches, press } = await openView(site, t);
  await drop(page, "<b>log</b>.csv", ["episode,t,x1,x2,x4,u,<img src=x>", ...ROWS].join("\n"));
  await reaches("roles");
  await press("Use the roles shown");
  await reaches("done");
  assert.match(
    await view.locator("[data-code=unused_columns]").textContent(),
    /<img src=x>.*the Columns table/,
  );
  assert.equal(await view.locator("img, b").count(), 0);
});

test("a faulty Q is marked and kept, and a saved experiment opens whole", async (t) => {
  const { view, pick, reaches, saved } = await openView(site, t);
  await pick(file("utf16.txt", Buffer.from(`\ufeff${LOG}`, "utf16le")));
  await reaches("done");
  await view.getByLabel("Q and R").check();
  await view.locator("[name=R]").fill("1");
  const q = view.locator("[name=Q]");
  await q.fill("[1 2; 3]");
  await reaches("error");
  assert.deepEqual([await q.inputValue(), await q.getAttribute("aria-invalid")], ["[1 2; 3]", "true"]);
  await view.getByText("More settings").click();
  await view.locator("[name=offset]").selectOption("estimated");
  await q.fill("diag([30 20 10])");
  const experiment = await saved();
  assert.deepEqual(
    experiment.result.K,
    gainOf(LOG, { Q: [30, 20, 10], offset: true, seed: experiment.config.seed }),
  );
  assert.ok(await view.getByText("about the operating point x*").isVisible());

  const second = await openView(site, t);
  await drop(second.page, "experiment.json", JSON.stringify(experiment));
  assert.deepEqual(await second.saved(), experiment);
});

test("a long log shows its progress and can be cancelled", async (t) => {
  const { page, view, reaches, press } = await openView(site, t);
  // Cancels from within the page, so that the run cannot end first on a slow machine.
  const cancelled = view.evaluate(
    (view) =>
      new Promise((resolve) => {
        const bar = view.querySelector("progress");
        const observer = new MutationObserver(() => {
          if (!(bar.value > 0)) return;
          observer.disconnect();
          resolve(bar.checkVisibility() && bar.value);
          bar.nextElementSibling.click();
        });
        observer.observe(bar, { attributes: true });
      }),
  );
  await drop(page, "long.csv", LOG, 300);
  const share = await cancelled;
  assert.ok(share > 0 && share < 1, String(share));
  await reaches("cancelled");
  await press("Learn again");
  await page.getByText("360,900 rows in 900 episodes").waitFor();
  await reaches("done");
});

test("a log past 200 MB is refused unread, and the last result stays", async (t) => {
  const folder = mkdtempSync(join(tmpdir(), "offline-lqr-"));
  t.after(() => rmSync(folder, { recursive: true }));
  const huge = join(folder, "huge.csv");
  writeFileSync(huge, LOG);
  truncateSync(huge, 250e6);
  const { page, view, pick, reaches } = await openView(site, t);
  await pick(file("log.csv", LOG));
  await reaches("done");
  await page.evaluate(() => {
    Blob.prototype.arrayBuffer = () => console.error("The file was read.");
  });
  await pick(huge);
  await page.getByText("holds 250 MB and the limit is 200 MB").waitFor();
  assert.ok(await view.locator(".chosen").isVisible());
});

test("a workbook's sheet is chosen from a menu, and saved", async (t) => {
  const { view, pick, reaches, saved } = await openView(site, t);
  const menu = view.getByLabel("Sheet");
  await pick(file("rig.xlsx", readFileSync(join(ROOT, "fuzz/seeds/log/rig.xlsx"))));
  await reaches("done");
  assert.deepEqual(await menu.locator("option").allTextContents(), [
    "The one most like a log",
    "<b>Parts",
    "Log",
    "Old (hidden)",
  ]);
  await menu.selectOption("<b>Parts");
  await view.getByLabel("Role of price").waitFor();
  await menu.selectOption("Log");
  await view.getByLabel("Role of x1").waitFor();
  assert.equal((await saved()).config.sheet, "Log");

  await pick(file("next.csv", LOG));
  await view.getByLabel("Role of x3").waitFor();
  assert.deepEqual([(await saved()).config.sheet, await menu.isVisible()], [undefined, false]);
});

test("a JSON file that is no saved experiment is read as a log", async (t) => {
  const { page, saved } = await openView(site, t);
  const names = HEADER.split(",");
  const sample = (row) => Object.fromEntries(row.split(",").map((cell, i) => [names[i], Number(cell)]));
  await drop(page, "log.json", JSON.stringify(ROWS.map(sample)));
  const { config, result } = await saved();
  assert.deepEqual(result.K, gainOf(LOG, config));
});
