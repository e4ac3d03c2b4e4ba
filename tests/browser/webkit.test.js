// The engine of Safari and of every browser on iOS.

import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { core } from "../node/support.js";
import { DIST, serve } from "./support/index.js";
import { DRIVER, launchWebKit } from "./support/webkit.js";

describe("in WebKit", { skip: !DRIVER && "WebKitWebDriver is not installed" }, () => {
  let server;
  let page;
  before(async () => {
    server = await serve({ "/some-repo/": DIST });
    page = await launchWebKit();
  });
  after(() => Promise.all([page?.close(), server.close()]));

  const open = (hash) => page.goto(`${server.url}some-repo/${hash}`);
  const ran = (part) =>
    page.waitFor((part) => {
      const figure = document.querySelector(`${part} offline-lqr`);
      return figure?.result && { K: figure.result.K, config: figure.result.config };
    }, part);

  test("the first screen learns the same gain as Node", async () => {
    await open("");
    const { K, config } = await ran("#opening");
    assert.deepEqual(K, core.run_experiment(config).K);
  });

  for (const width of [1200, 450]) {
    test(`a link to a lesson lands on it at ${width} px, and growth above does not move it`, async () => {
      const offset = () =>
        page.evaluate(async () => {
          for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
          // The page makes up for growth when it is told of a resize, which is later in the same frame.
          const observer = await new Promise((resolve) =>
            new ResizeObserver((_, own) => resolve(own)).observe(document.documentElement),
          );
          observer.disconnect();
          const padding = Number.parseFloat(getComputedStyle(document.documentElement).scrollPaddingTop);
          return document.querySelector("#white-noise").getBoundingClientRect().top - padding;
        });
      await page.resize(width, 900);
      await open("#white-noise");
      await ran("#white-noise");
      const landed = await offset();
      assert.ok(Math.abs(landed) < 5, `${landed} px off`);

      await page.evaluate(() => scrollBy(0, 150));
      await offset();
      await page.evaluate(() => document.querySelector("#opening").style.setProperty("height", "3000px"));
      const moved = (await offset()) - landed;
      assert.ok(Math.abs(moved + 150) < 5, `the reader scrolled 150 px, and the lesson moved ${moved}`);
    });
  }

  test("the dot of a derivative sits on its letter", async () => {
    await open("#problem");
    await page.waitFor(() => [...document.fonts].some(({ status }) => status === "loaded"));
    const { gap, letter } = await page.evaluate(() => {
      const [base, dot] = document.querySelector("#problem mover").children;
      const [below, above] = [base, dot].map((part) => part.getBoundingClientRect());
      return { gap: below.top - above.top, letter: below.height };
    });
    assert.ok(
      gap > 0.3 * letter && gap < 0.8 * letter,
      `the dot's top is ${gap} px above a letter of ${letter}`,
    );
  });

  test("Your data learns from the sample", async () => {
    await open("#data");
    await page.waitFor(() => {
      const buttons = [...document.querySelectorAll("#data-view button")];
      const sample = buttons.find((button) => /sample/i.test(button.textContent));
      sample?.click();
      return Boolean(sample);
    });
    await page.waitFor(() => document.querySelector("#data-view").dataset.state === "done");
  });
});
