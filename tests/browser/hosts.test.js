// The element in other people's pages, and the iframe page.

import assert from "node:assert/strict";
import { test } from "node:test";
import { endlessJobs, pixels, settled, useSite } from "./support/index.js";

const site = useSite();

const FIGURE = '<offline-lqr seed="1" panels="gain,verdict" controls="episodes,method"></offline-lqr>';

test("ten figures share one download and one pool, and leave the page alone", async (t) => {
  site.server.requests.length = 0;
  const record = "<script>var globals = Object.keys(window)</script>";
  const page = await site.openFigure(t, FIGURE.repeat(10) + record);
  const address = page.url();
  for (const figure of await page.locator("offline-lqr").all()) {
    assert.equal((await settled(figure)).state, "done");
    assert.ok((await pixels(figure.locator("canvas"))).coloured > 200);
  }
  assert.equal(site.server.requests.filter((path) => path.endsWith(".wasm")).length, 1);
  assert.ok(page.workers().length <= 1 + (await page.evaluate(() => navigator.hardwareConcurrency)));
  const traces = await page.evaluate(() => ({
    globals: Object.keys(window).filter((key) => !globals.includes(key) && !key.includes("playwright")),
    sheets: document.styleSheets.length + document.adoptedStyleSheets.length,
    children: document.body.children.length,
  }));
  assert.deepEqual([traces, page.url()], [{ globals: [], sheets: 0, children: 1 }, address]);
});

test("hostile CSS changes nothing inside it", async (t) => {
  const page = await site.openFigure(t, FIGURE);
  const figure = page.locator("offline-lqr");
  await settled(figure);
  const looks = async () => [
    await figure.locator(".frame *").evaluateAll((parts) =>
      parts.map((part) => {
        const { color, font, textTransform, accentColor, border } = getComputedStyle(part);
        return JSON.stringify([
          part.getBoundingClientRect(),
          color,
          font,
          textTransform,
          accentColor,
          border,
        ]);
      }),
    ),
    await pixels(figure.locator("canvas")),
  ];
  const before = await looks();
  assert.ok(before[0].length > 50);
  await page.addStyleTag({
    content: `
      * { font-size: 40px !important; line-height: 3 !important; letter-spacing: 5px !important;
          text-transform: uppercase !important; text-align: right !important; white-space: nowrap !important;
          font-weight: 900 !important; direction: rtl !important; --accent: red; --color-1: red; --line: red }
      div, canvas, input, label, select, p, table {
        display: none !important; border: 9px solid red !important }`,
  });
  assert.deepEqual(await looks(), before);
});

test("it can be added, moved, removed and put back by script", async (t) => {
  const page = await site.openFigure(t, '<div id="a"></div><div id="b" style="width: 400px"></div>', {
    init: endlessJobs,
  });
  const figure = page.locator("offline-lqr");
  await page.evaluate(() => {
    window.results = 0;
    window.figure = Object.assign(document.createElement("offline-lqr"), { config: { episodes: 3 } });
    window.figure.setAttribute("panels", "gain");
    window.figure.addEventListener("result", () => window.results++);
    document.querySelector("#a").append(window.figure);
  });
  assert.equal((await settled(figure)).result.config.episodes, 3);

  await page.evaluate(() => document.querySelector("#b").append(window.figure));
  await page.waitForFunction(
    (canvas) => canvas.width === 400,
    await figure.locator("canvas").elementHandle(),
  );

  await page.evaluate(() => window.figure.setAttribute("episodes", "999"));
  await figure.getByRole("button", { name: "Cancel" }).waitFor();
  const stopped = Promise.race(
    page.workers().map((worker) => new Promise((done) => worker.on("close", done))),
  );
  await page.evaluate(() => window.figure.remove());
  await stopped;

  await page.evaluate(() => {
    window.figure.setAttribute("episodes", "4");
    document.body.append(window.figure);
  });
  assert.equal((await settled(figure)).result.config.episodes, 4);
  assert.equal(await page.evaluate(() => window.results), 2);
});

test("a config set before the element is defined is kept", async (t) => {
  const early = '<script>document.querySelector("offline-lqr").config = { episodes: 6 }</script>';
  const page = await site.openFigure(t, FIGURE + early);
  assert.equal((await settled(page.locator("offline-lqr"))).result.config.episodes, 6);
});

test("it works under the documented content security policy", async (t) => {
  const { origin } = new URL(site.url);
  const policy = [
    "default-src 'none'",
    "img-src 'self'",
    `script-src ${origin} 'wasm-unsafe-eval'`,
    `connect-src ${origin}`,
    `worker-src blob: ${origin}`,
  ].join(";");
  const head = `<!doctype html><meta http-equiv="Content-Security-Policy" content="${policy}">`;
  const page = await site.openForeign(
    t,
    `${head}<script type="module" src="${site.url}embed.js"></script>${FIGURE}`,
  );
  assert.equal((await settled(page.locator("offline-lqr"))).state, "done");
});

test("a browser without constructed style sheets draws, or says that it lacks SIMD", async (t) => {
  const old = "window.CSSStyleSheet = function () { throw new TypeError('Illegal constructor'); };";
  const figure = (await site.openFigure(t, FIGURE, { init: old })).locator("offline-lqr");
  assert.equal((await settled(figure)).state, "done");
  const { height, coloured } = await pixels(figure.locator("canvas"));
  assert.ok(height === 240 && coloured > 200);

  const older = await site.openFigure(t, FIGURE, { init: `${old} WebAssembly.validate = () => false;` });
  assert.match(await older.getByRole("alert").innerText(), /SIMD.*Safari 16\.4/);
});

test("on touch, a tooltip stays until the next touch, and no field is small enough to zoom", async (t) => {
  const phone = { hasTouch: true, isMobile: true, viewport: { width: 390, height: 800 } };
  const page = await site.open(t, "#preset=paper&seed=1", phone);
  const figure = page.locator("#workbench offline-lqr");
  await settled(figure);
  const chart = figure.locator("[data-panel=rollouts]");
  await chart.locator("canvas").tap();
  assert.ok(await chart.locator(".tip").isVisible());
  await chart.locator("figcaption .title").tap();
  assert.ok(await chart.locator(".tip").isHidden());

  const sizes = await page
    .locator("select, textarea, input:not([type=range], [type=checkbox], [type=file])")
    .evaluateAll((fields) => fields.map((field) => Number.parseFloat(getComputedStyle(field).fontSize)));
  assert.ok(sizes.length > 20 && Math.min(...sizes) >= 16, String(sizes));
});

test("the iframe page works in a sandbox, and follows its hash", async (t) => {
  const source = `${site.url}embed.html#preset=one_episode&seed=7&Q=[1,2,3]&panels=gain&controls=episodes`;
  const frame = `<iframe sandbox="allow-scripts" width="700" height="450" src="${source}"></iframe>`;
  const page = await site.openForeign(t, frame);
  const figure = page.frameLocator("iframe").locator("offline-lqr");
  const { config } = (await settled(figure)).result;
  assert.deepEqual([config.preset, config.seed, config.Q[1][1]], ["one_episode", 7, 2]);
  await figure.getByRole("slider").press("ArrowRight");
  assert.equal((await settled(figure)).result.config.episodes, 2);

  await page.locator("iframe").evaluate((frame) => {
    frame.src = frame.src.replace("panels=gain", "panels=poles&theme=dark");
  });
  await figure.locator("[data-panel=poles] .dark").waitFor();
});

for (const [hash, message] of [
  ["preset=<img src=x onerror=alert(1)>", /preset/],
  ["panels=<img src=x onerror=alert(1)>", /<img/],
  ["onclick=alert(1)", /onclick/],
  ["__proto__=1", /__proto__/],
  ["theme=<img>", /theme/],
  ["episodes=1e15", /episodes/],
  ["episodes=5000&panels=sweep&sweep=sigma&seeds=1000", /seeds|episodes/],
  ["sigma=%E0%A4%A", /sigma/],
  [`A=${"1,".repeat(150_000)}`, /characters/],
]) {
  test(`the link #${hash.slice(0, 50)} gets a message`, async (t) => {
    const page = await site.open(t, `embed.html#${hash}`);
    assert.match(await page.getByRole("alert").innerText(), message);
    assert.equal(await page.locator("img, [onclick]").count(), 0);
  });
}

for (const [when, before, after] of [
  ["with the page", 'import * as api from "URL";', ""],
  ["after the figure has run", "", 'const api = await import("URL");'],
]) {
  test(`a figure starts the API for a page that imports it ${when}`, async (t) => {
    site.server.requests.length = 0;
    const script = `<script type="module">${before}
      addEventListener("result", async ({ detail }) => {
        ${after}
        window.gains = [api.run_experiment(detail.config).K, detail.K];
      });</script>`.replace("URL", `${site.url}offline-lqr.js`);
    const page = await site.openFigure(t, FIGURE + script);
    const [own, shown] = await (await page.waitForFunction("window.gains")).jsonValue();
    assert.deepEqual(own, shown);
    assert.equal(site.server.requests.filter((path) => path.endsWith("offline-lqr_bg.wasm")).length, 1);
  });
}
