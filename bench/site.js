// How the built site feels: node bench/site.js, after scripts/build.

import { DIST, launch, serve } from "../tests/browser/support/index.js";
import { BUDGET_BYTES, firstScreen } from "../tests/browser/support/weight.js";
import { benchRecording, load } from "./support.js";

const LOADS = 7;
const MOVES = 60;
const WEIGHTS = 20;
const FRAME_MS = 1000 / 60;
/** The time that a quick reader gives a lesson. */
const SKIM_MS = 3000;
const PAPER = "embed.html#preset=paper&panels=rollouts,spread,gain,verdict&controls=episodes,sigma";
const SWEEP =
  "#preset=paper&seed=1&tab=sweep&values=10,30,100,300,1000&seeds=20&methods=episodic,instrumented";

/** @param {number[]} values @param {number} share */
function quantile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.round(share * (values.length - 1))];
}

const server = await serve({ "/": DIST });
const browser = await launch();

/** Opens the site with an empty cache. `firstResult` resolves in the frame after a figure has drawn. */
async function open(hash = "") {
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
  await page.addInitScript((hash) => {
    const painted = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    /** @returns {Promise<number>} */
    const nextResult = () =>
      new Promise((resolve) => addEventListener("result", resolve, { once: true }))
        .then(painted)
        .then(() => performance.now());
    async function firstFrame() {
      while (!document.querySelector("offline-lqr")?.extras?.frame) await new Promise(requestAnimationFrame);
      await painted();
      return performance.now();
    }
    Object.assign(window, { nextResult, firstResult: nextResult(), firstFrame: hash ? null : firstFrame() });
  }, hash);
  await page.goto(server.url + hash);
  return page;
}

/** The first screen's first drawing, which comes before its later frames are computed. */
async function timeToFirstFrame() {
  const times = [];
  for (let load = 0; load < LOADS; load++) {
    const page = await open();
    times.push(await page.evaluate("firstFrame"));
    await page.close();
  }
  return times;
}

/** The share of the display's frames that are missed while the first screen plays, and how long it plays. */
async function droppedFrames() {
  const page = await open();
  const gaps = await page.evaluate(async () => {
    await firstFrame;
    const [figure, times] = [document.querySelector("offline-lqr"), []];
    while (!figure?.paused) times.push(await new Promise(requestAnimationFrame));
    return times.slice(1).map((time, index) => time - times[index]);
  });
  await page.close();
  const duration = gaps.reduce((sum, gap) => sum + gap);
  return { dropped: 1 - gaps.length / Math.round(duration / FRAME_MS), duration };
}

/**
 * From bringing a lesson's figure on screen until it is complete.
 * @param {import("playwright-core").Page} page @param {string} id
 */
function reach(page, id) {
  return page.locator(`#${id} offline-lqr`).evaluate(async (figure) => {
    const start = performance.now();
    figure.scrollIntoView({ block: "center" });
    while (figure.dataset.state === "running") await new Promise(requestAnimationFrame);
    if (figure.dataset.state !== "done") throw new Error(`${figure.outerHTML} failed`);
    return performance.now() - start;
  });
}

/** Each lesson's wait: for one who jumps to it from the first screen, and for one who skims them in order. */
async function lessonWaits() {
  const settledPage = async () => {
    const page = await open();
    await page.evaluate("firstResult");
    return page;
  };
  const reader = await settledPage();
  const ids = await reader.locator(".numbered .lesson").evaluateAll((all) => all.map(({ id }) => id));
  const waits = [];
  for (const id of ids) {
    waits.push({ id, inOrder: await reach(reader, id), jumped: 0 });
    await reader.waitForTimeout(SKIM_MS);
  }
  await reader.close();
  for (const wait of waits) {
    const page = await settledPage();
    wait.jumped = await reach(page, wait.id);
    await page.close();
  }
  return waits;
}

/**
 * From an input event on a noise slider to the frame that shows the new charts, all complete.
 * @param {string} path
 */
async function sliderToChart(path) {
  const page = await open(path);
  await page.evaluate("firstResult");
  await page.evaluate(() => document.querySelector("offline-lqr")?.pause());
  const times = await page
    .locator("[data-key=sigma] input[type=range]")
    .first()
    .evaluate(async (slider, moves) => {
      const times = [];
      for (let move = 0; move < moves; move++) {
        const drawn = nextResult();
        const start = performance.now();
        slider.value = String(1 + (move % Number(slider.max)));
        slider.dispatchEvent(new Event("input", { bubbles: true }));
        times.push((await drawn) - start);
      }
      return times;
    }, MOVES);
  await page.close();
  return times;
}

/** From a new size for the input in "Your data" to the frame that shows the new results. */
async function weightsToResults() {
  const { log } = benchRecording((await load()).core);
  const page = await open("#data");
  await page
    .locator("#data-view input[type=file]")
    .setInputFiles({ name: "bench.csv", mimeType: "text/csv", buffer: Buffer.from(log) });
  await page.locator("#data-view[data-state=done]").waitFor();
  const times = await page.locator("[data-key=size-4] input[type=range]").evaluate(async (slider, moves) => {
    const [view, times] = [slider.ownerDocument.getElementById("data-view"), []];
    for (let move = 0; move < moves; move++) {
      const start = performance.now();
      slider.value = String(Math.round((Number(slider.max) * (move + 1)) / (moves + 1)));
      slider.dispatchEvent(new Event("input", { bubbles: true }));
      do await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
      while (view?.dataset.state === "running");
      times.push(performance.now() - start);
    }
    return times;
  }, WEIGHTS);
  await page.close();
  return times;
}

/** The longest gap between the ticks of a timer bounds the longest task from above. */
async function longestTaskInSweep() {
  const page = await open("#preset=paper&seed=1");
  await page.evaluate("firstResult");
  const timing = await page.evaluate(async (hash) => {
    const start = performance.now();
    let [last, longest] = [start, 0];
    setInterval(() => {
      longest = Math.max(longest, performance.now() - last);
      last = performance.now();
    }, 4);
    location.hash = hash;
    const end = await nextResult();
    return { longest: Math.max(longest, end - last), total: end - start };
  }, SWEEP);
  await page.close();
  return timing;
}

/** @param {string} measure @param {number} value @param {number} target @param {string} unit @param {string} detail */
function report(measure, value, target, unit, detail) {
  const outcome = value <= target ? "met" : "MISSED";
  console.log(`| ${measure} | ${value.toFixed(0)} ${unit} | ${target} ${unit}, ${outcome} | ${detail} |`);
}

/** @param {number[]} times */
const spread = (times) => `median of ${times.length}; slowest ${quantile(times, 1).toFixed(0)} ms`;

try {
  console.log(`The site in Chromium ${browser.version()}, served from localhost\n`);
  console.log("| Measure | Result | Target | Detail |\n|---|---|---|---|");
  const loads = await timeToFirstFrame();
  report("Navigation to first result", quantile(loads, 0.5), 1000, "ms", spread(loads));
  const { dropped, duration } = await droppedFrames();
  report(
    "Frames dropped as the first screen plays",
    100 * dropped,
    5,
    "%",
    `it played for ${duration.toFixed(0)} ms`,
  );
  const moves = await sliderToChart(PAPER);
  report("Slider to redrawn charts, on the paper's example", quantile(moves, 0.5), 50, "ms", spread(moves));
  const replays = await sliderToChart("");
  report("Slider to all the first screen's frames", quantile(replays, 0.5), 80, "ms", spread(replays));
  const waits = await lessonWaits();
  for (const [way, name] of /** @type {const} */ ([
    ["jumped", "jumped to"],
    ["inOrder", "read in order"],
  ])) {
    const [slowest] = waits.toSorted((a, b) => b[way] - a[way]);
    report(`Slowest lesson's figure, ${name}`, slowest[way], 1500, "ms", `#${slowest.id}`);
  }
  const weights = await weightsToResults();
  report("New weights to redrawn results, on a log", quantile(weights, 0.5), 200, "ms", spread(weights));
  const { longest, total } = await longestTaskInSweep();
  report("Longest main-thread stall in a sweep", longest, 100, "ms", `the sweep took ${total.toFixed(0)} ms`);
  const { files, bytes } = await firstScreen(browser);
  report("First screen, gzipped", bytes / 1000, BUDGET_BYTES / 1000, "KB", `${files.length} files`);
  console.log("\n| Lesson | Jumped to, ms | Read in order, ms |\n|---|---|---|");
  for (const { id, jumped, inOrder } of waits)
    console.log(`| #${id} | ${jumped.toFixed(0)} | ${inOrder.toFixed(0)} |`);
} finally {
  await Promise.all([browser.close(), server.close()]);
}
