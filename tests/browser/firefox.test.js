// Playwright drives only its own build of Firefox, so this uses Puppeteer over WebDriver BiDi.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { test } from "node:test";
import puppeteer from "puppeteer-core";
import { core } from "../node/support.js";
import { DIST, pixels, serve, settled } from "./support/index.js";

const onPath = ["firefox", "firefox-esr"].flatMap((name) =>
  process.env.PATH.split(delimiter).map((folder) => join(folder, name)),
);

test("the first screen, an equation and the workbench work in Firefox", async (t) => {
  const server = await serve({ "/some-repo/": DIST });
  t.after(() => server.close());
  const executablePath = process.env.FIREFOX ?? onPath.find(existsSync);
  const browser = await puppeteer.launch({ browser: "firefox", executablePath, timeout: 90_000 });
  t.after(() => browser.close());
  const page = await browser.newPage();
  page.setDefaultTimeout(90_000);
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  await page.setViewport({ width: 1200, height: 900 });

  await page.goto(`${server.url}some-repo/`);
  const opening = await page.waitForSelector("#opening offline-lqr");
  assert.equal((await settled(opening)).result.truth.stable, true);
  assert.ok((await pixels(await opening.$(">>> canvas"))).coloured > 50);
  await page.evaluate(() => location.assign("#problem"));
  await page.waitForFunction(() => [...document.fonts].some(({ status }) => status === "loaded"));
  const heightOf = (selector) => page.$eval(selector, (element) => element.getBoundingClientRect().height);
  assert.ok(
    (await heightOf(".equation msubsup")) > 2 * (await heightOf(".equation mi")),
    "the integral is small",
  );

  await page.evaluate(() => location.assign("#preset=paper&episodes=1&seed=7&tab=seeds"));
  const { result, extras } = await settled(await page.waitForSelector("#workbench offline-lqr"));
  assert.deepEqual(result.K, core.run_experiment({ preset: "paper", episodes: 1, seed: 7 }).K);
  assert.equal(extras.seeds.length, 20);
  assert.deepEqual(errors, []);
});
