// The lecture page, the reveal.js deck, the single file, and the examples in docs/embedding.md.

import assert from "node:assert/strict";
import { copyFile, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { pathToFileURL } from "node:url";
import { DIST, pixels, ROOT, serve, settled, useSite } from "./support/index.js";

const SINGLE_FILE = "offline-lqr-standalone.html";

const site = useSite();
const guide = await readFile(join(ROOT, "docs/embedding.md"), "utf8");
let repository;
before(async () => {
  repository = await serve({ "/": ROOT, "/dist/": DIST });
});
after(() => repository.close());

async function assertDrawn(figure) {
  const outcome = await settled(figure);
  assert.equal(outcome.error, null);
  // A chart that is playing also has a passing copy, which has no role.
  for (const canvas of await figure.locator("canvas[role=img]").all())
    assert.ok((await pixels(canvas)).inked > 1000);
  return outcome;
}

/** A folder that holds the single file and nothing else of the site. */
async function memoryStick(t) {
  const folder = await mkdtemp(join(tmpdir(), "offline-lqr-"));
  t.after(() => rm(folder, { recursive: true }));
  await copyFile(join(DIST, SINGLE_FILE), join(folder, SINGLE_FILE));
  return folder;
}

test("the lecture page runs, and quotes its figure", async (t) => {
  const page = await site.open(t, `${repository.url}examples/lecture/`);
  for (const figure of await page.locator("offline-lqr").all()) await assertDrawn(figure);
  const { truth } = (await settled(page.locator("#run"))).result;
  assert.equal(await page.locator("#error").innerText(), `${(100 * truth.gain_error).toFixed(1)}%`);
});

test("in reveal.js, hidden slides wait, charts are sharp, and a slider keeps only its keys", async (t) => {
  const page = await site.open(t, `${repository.url}examples/slides/`, {
    viewport: { width: 1600, height: 1000 },
  });
  const slide = () => page.evaluate(() => Reveal.getIndices().h);
  const figure = page.locator("section.present offline-lqr");
  await page.waitForFunction(() => Reveal.isReady());
  await page.keyboard.press("ArrowRight");
  await assertDrawn(figure);
  assert.equal(
    await page
      .locator("offline-lqr")
      .last()
      .evaluate((element) => element.result),
    null,
  );

  await figure.evaluate((element) => element.step(Infinity));
  await page.keyboard.press("ArrowRight");
  await assertDrawn(figure);
  const canvas = await figure.locator("canvas").first().elementHandle();
  const isSharp = (canvas) => Math.abs(canvas.width - canvas.getBoundingClientRect().width) <= 1;
  assert.ok((await page.evaluate(() => Reveal.getScale())) > 1.2);
  await page.waitForFunction(isSharp, canvas);
  await page.setViewportSize({ width: 800, height: 600 });
  await page.waitForFunction(() => Reveal.getScale() < 1);
  await page.waitForFunction(isSharp, canvas);

  await figure.getByRole("slider").first().press("ArrowRight");
  assert.deepEqual([(await settled(figure)).result.config.episodes, await slide()], [2, 2]);
  await figure.locator("[name=sigma]").press("ArrowLeft");
  assert.equal(await slide(), 2);
  // A presenter's remote sends Page Down, which must turn the slide even from a slider.
  await figure.getByRole("slider").first().press("PageDown");
  assert.equal(await slide(), 3);
  await assertDrawn(figure);

  // The remote steps this slide's figure to its end, and only then turns the slide. It goes back the same way.
  const places = [];
  for (const key of ["PageDown", "ArrowRight", " ", "PageDown", "PageUp", "PageUp"]) {
    await page.keyboard.press(key);
    places.push([await slide(), await figure.evaluate(({ position }) => position)]);
  }
  assert.deepEqual(places, [
    [3, 10],
    [3, 50],
    [3, 200],
    [4, null],
    [3, 200],
    [3, 50],
  ]);
  await page.evaluate(() => Reveal.slide(5));
  await assertDrawn(figure);
});

test("the single file runs the whole site from file://", async (t) => {
  const url = pathToFileURL(join(await memoryStick(t), SINGLE_FILE)).href;
  const page = await site.open(t, url, { offline: true });
  await assertDrawn(page.locator("offline-lqr").first());
  await page.getByRole("link", { name: "Workbench" }).first().click();
  await page.locator("[name=tolerance]").waitFor({ state: "attached" });
  await assertDrawn(page.locator("offline-lqr:visible").first());
});

for (const [index, [, example]] of [...guide.matchAll(/```html\n(.*?)```/gs)].entries()) {
  test(`example ${index + 1} of the guide runs`, async (t) => {
    const html = example.replaceAll("https://HOST/PATH/", site.url);
    let page;
    if (html.includes(SINGLE_FILE)) {
      const deck = join(await memoryStick(t), "deck.html");
      await writeFile(deck, html);
      page = await site.open(t, pathToFileURL(deck).href, { offline: true });
    } else {
      page = await (html.includes(site.url) ? site.openForeign(t, html) : site.openFigure(t, html));
    }
    const holder = html.includes("<iframe") ? page.frameLocator("iframe") : page;
    await holder.locator("offline-lqr canvas").first().waitFor();
    await assertDrawn(holder.locator("offline-lqr"));
    if (html.includes("<output")) assert.equal(await page.locator("output").innerText(), "4.06 1.02 1.51");
  });
}

test("the guide lists every panel", async (t) => {
  const page = await site.openFigure(t, '<offline-lqr panels="?"></offline-lqr>');
  const { error } = await settled(page.locator("offline-lqr"));
  const listed = [.../## Panels(.*?)\n## /s.exec(guide)[1].matchAll(/^\| `(\w+)`/gm)].map(([, name]) => name);
  assert.deepEqual(listed, /from: (.*)\./.exec(error.message)[1].split(", "));
});
