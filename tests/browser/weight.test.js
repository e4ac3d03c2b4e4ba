// Figures load the slim build. Heavy work, a later lesson or a log brings the whole one.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { core } from "../node/support.js";
import { DIST, settled, useSite } from "./support/index.js";
import { BUDGET_BYTES, firstScreen } from "./support/weight.js";

const site = useSite();

test("the first screen, with the maths font, is within its budget", async (t) => {
  const { files, bytes } = await firstScreen(site.browser);
  t.diagnostic(`${bytes} bytes in ${files.length} files`);
  const list = files.map((file) => `${file.bytes} ${file.path}`).join("\n");
  assert.ok(bytes <= BUDGET_BYTES, `${bytes} bytes is over ${BUDGET_BYTES}:\n${list}`);
});

test("the builds agree, and the whole one loads once, when Your data opens", async (t) => {
  site.server.requests.length = 0;
  const modules = () => site.server.requests.flatMap((path) => /[^/]+\.wasm$/.exec(path) ?? []);
  const page = await site.open(t);
  const { result } = await settled(page.locator("#opening offline-lqr"));
  assert.deepEqual(result.K, core.run_experiment(result.config).K);
  assert.deepEqual(modules(), ["offline-lqr-slim_bg.wasm"]);

  await page.locator('.masthead a[href="#data"]').click();
  await page
    .getByRole("button", { name: /sample/i })
    .first()
    .click();
  await page.locator('#data-view[data-state="done"]').waitFor();
  assert.deepEqual(modules(), ["offline-lqr-slim_bg.wasm", "offline-lqr_bg.wasm"]);
});

test("the later lessons share one download of the whole build", async (t) => {
  site.server.requests.length = 0;
  const page = await site.open(t);
  for (const id of ["rate", "bench", "probes"]) {
    const figure = page.locator(`#${id} offline-lqr`);
    await figure.scrollIntoViewIfNeeded();
    assert.equal((await settled(figure)).state, "done");
  }
  const modules = site.server.requests.flatMap((path) => /[^/]+\.wasm$/.exec(path) ?? []);
  assert.deepEqual(modules, ["offline-lqr-slim_bg.wasm", "offline-lqr_bg.wasm"]);
});

test("heavy work moves to the whole build, and gives the same numbers there", async (t) => {
  const watch = () => {
    window.Worker = class extends Worker {
      postMessage(message) {
        if (message.name) window.lastGlue = this.glues[message.build];
        else if (message.glue) this.glues = [...(this.glues ?? []), message.glue];
        super.postMessage(message);
      }
    };
  };
  const html = '<offline-lqr seed="1" episodes="300" panels="gain"></offline-lqr>';
  const page = await site.openFigure(t, html, { init: watch });
  const figure = page.locator("offline-lqr");
  const { K } = (await settled(figure)).result;
  assert.match(await page.evaluate("lastGlue"), /slim/);
  await page.waitForFunction(
    (figure) => {
      if (figure.dataset.state !== "done") return false;
      if (!window.lastGlue.includes("slim")) return true;
      figure.config = { ...figure.config };
    },
    await figure.elementHandle(),
  );
  assert.deepEqual((await settled(figure)).result.K, K);
});

test("offline-lqr.js needs nothing but its wasm", () => {
  assert.doesNotMatch(readFileSync(join(DIST, "offline-lqr.js"), "utf8"), /\b(import|from)\s*"|\bimport\(/);
});
