// Results leave the page, and what left earlier comes back.

import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { core } from "../node/support.js";
import { settled, useSite } from "./support/index.js";
import { openWorkbench } from "./support/workbench.js";

const site = useSite();
const LINK = "#preset=paper&episodes=2&Q=[30,20,10]&seed=7";

const fixture = (name) => readFileSync(new URL(`../fixtures/saved/${name}`, import.meta.url), "utf8");

async function downloaded(page, name) {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name }).click(),
  ]);
  return readFileSync(await download.path(), "utf8");
}

async function openFile(page, text) {
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    page.getByRole("button", { name: "Open experiment" }).click(),
  ]);
  await chooser.setFiles({ name: "saved.json", mimeType: "application/json", buffer: Buffer.from(text) });
}

/** To rounding, so that the arithmetic may be reordered but the experiment may not change. */
function assertSameGain(K, pinned) {
  const error = Math.hypot(...pinned.flat().map((entry, index) => entry - K.flat()[index]));
  assert.ok(error < 1e-7 * Math.hypot(...pinned.flat()), `${K} is not ${pinned}`);
}

test("the gain, the log and the experiment leave the workbench, and the experiment returns", async (t) => {
  const { page, run, press, shows, type } = await openWorkbench(site, t, LINK);
  const { result } = await run();
  await press("Copy gain");
  const matlab = await page.getByRole("region", { name: "MATLAB" }).locator("pre").innerText();
  assert.ok(matlab.includes(`K = [${result.K[0].join(" ")}];`));
  await page.keyboard.press("Escape");
  assert.equal(await downloaded(page, "Download log"), core.simulate(result.config));

  const saved = await downloaded(page, "Save experiment");
  await type("episodes", "9");
  await openFile(page, Buffer.from(`\ufeff${saved}`, "utf16le"));
  assert.deepEqual((await shows("episodes", 2)).result.K, result.K);
  const keys = [...new URLSearchParams(new URL(page.url()).hash.slice(1)).keys()];
  assert.deepEqual(keys.sort(), ["Q", "episodes", "preset", "seed"]);
});

test("a file that cannot run gets a message and leaves the settings alone", async (t) => {
  const { page, run } = await openWorkbench(site, t, LINK);
  const { result } = await run();
  await openFile(
    page,
    JSON.stringify({ format: "offline-lqr-experiment", version: 1, config: { sigma: -1 } }),
  );
  assert.match(
    await page.locator("#notices .message").innerText(),
    /“saved\.json” could not be opened.*sigma/,
  );
  assert.deepEqual((await run()).result.K, result.K);
});

test("a link from an earlier release gives the same gain", async (t) => {
  const { hash, K } = JSON.parse(fixture("link.json"));
  const { page, run } = await openWorkbench(site, t, hash);
  const { result, extras } = await run();
  assertSameGain(result.K, K);
  assert.equal(extras.sweep.points.length, 4);
  assert.equal(await page.locator("#notices").innerText(), "");
});

test("a simulation saved by an earlier release gives the same gain", async (t) => {
  const saved = JSON.parse(fixture("simulation.json"));
  const { page, shows } = await openWorkbench(site, t, "#data");
  await openFile(page, fixture("simulation.json"));
  assertSameGain((await shows("seed", saved.config.seed)).result.K, saved.result.K);
});

test("a log run saved by an earlier release gives the same gain, and saves again", async (t) => {
  const saved = JSON.parse(fixture("log.json"));
  const { page } = await openWorkbench(site, t, "#workbench");
  await openFile(page, fixture("log.json"));
  await page.waitForURL(/#data/);
  const again = JSON.parse(await downloaded(page, "Save experiment"));
  assertSameGain(again.result.K, saved.result.K);
  assert.deepEqual(again.logs, saved.logs);
});

test("a log's controller, gain and model leave as code, the first two under their verdicts", async (t) => {
  const saved = JSON.parse(fixture("log.json"));
  const result = core.learn_from_data(
    saved.logs.map(({ text }) => text),
    saved.config,
  );
  const { page } = await openWorkbench(site, t, "#data");
  await openFile(page, fixture("log.json"));
  for (const [kind, verdict] of [
    ["controller", result.controller.verdict],
    ["gain", result.verdict],
    ["model"],
  ]) {
    await page.getByRole("button", { name: `Copy ${kind}` }).click();
    const dialog = page.getByRole("dialog");
    const code = await dialog.getByRole("region", { name: "C", exact: true }).locator("pre").textContent();
    assert.equal(code, core.export_code(result, { what: kind, language: "c" }));
    if (verdict) assert.ok((await dialog.locator(".message").first().innerText()).endsWith(verdict.message));
    await page.keyboard.press("Escape");
  }
});

/** Pastes each snippet of the open dialog into a page on another origin, and returns its figure. */
async function embedBoth(t, page) {
  await page.getByRole("dialog").waitFor();
  const [script, iframe] = await page.locator("dialog pre").allInnerTexts();
  const host = (html) => `<!doctype html><meta charset="utf-8"><body style="width: 760px">${html}`;
  const [scripted, framed] = [
    await site.openForeign(t, host(script)),
    await site.openForeign(t, host(iframe)),
  ];
  return [scripted.locator("offline-lqr"), framed.frameLocator("iframe").locator("offline-lqr")];
}

test("Embed this reproduces a lesson's figure in both snippets, and the frame fits it", async (t) => {
  const page = await site.open(t, "#episodes");
  const lesson = page.locator("#episodes");
  await lesson.getByRole("button", { name: "fifty episodes" }).click();
  const { result, extras } = await settled(lesson.locator("offline-lqr"));
  await lesson.getByRole("button", { name: "Embed this" }).click();
  for (const figure of await embedBoth(t, page)) {
    const copy = await settled(figure);
    assert.deepEqual(copy.result.K, result.K);
    assert.deepEqual(copy.extras.seeds, extras.seeds);
    assert.ok(await figure.evaluate(() => document.documentElement.scrollHeight <= innerHeight));
  }
});

test("Embed this offers the one-file site, and a snippet that shows the figure from it", async (t) => {
  const { page, run, press } = await openWorkbench(site, t, LINK);
  const { result } = await run();
  await press("Embed this");
  const offer = page.getByRole("region", { name: "Without a network" });
  const [download] = await Promise.all([page.waitForEvent("download"), offer.getByRole("link").click()]);
  const folder = mkdtempSync(join(tmpdir(), "offline-lqr-"));
  t.after(() => rmSync(folder, { recursive: true }));
  await download.saveAs(join(folder, download.suggestedFilename()));
  writeFileSync(join(folder, "slides.html"), `<!doctype html>${await offer.locator("pre").innerText()}`);
  const slides = await site.open(t, pathToFileURL(join(folder, "slides.html")).href);
  const copy = await settled(slides.frameLocator("iframe").locator("offline-lqr"));
  assert.deepEqual(copy.result.K, result.K);
});

test("Embed this carries typed matrices, and the chosen panels and controls", async (t) => {
  const { page, type, press } = await openWorkbench(site, t, LINK);
  const { result } = await type("A", "-1 0 0\n0 -2 1e+0\n0 0 -3");
  await press("Embed this");
  await page.getByText("Choose what it shows").click();
  await page.getByRole("checkbox", { name: "rollouts" }).uncheck();
  await page.getByRole("checkbox", { name: "amplitude" }).check();
  for (const figure of await embedBoth(t, page)) {
    assert.deepEqual((await settled(figure)).result.K, result.K);
    assert.equal(await figure.locator("[data-panel=rollouts]").count(), 0);
    assert.equal(await figure.locator("[data-panel=gain], [name=amplitude]").count(), 2);
  }
});
