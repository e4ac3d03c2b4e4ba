// Drives each lesson as a reader would. Claims about many seeds are in tests/node/lesson-claims.test.js.

import assert from "node:assert/strict";
import { test } from "node:test";
import { formatPercent } from "../../www/figure/format.js";
import { core } from "../node/support.js";
import { pixels, settled, useSite } from "./support/index.js";

const site = useSite();

async function openLesson(t, id, options) {
  const page = await site.open(t, `#${id}`, options);
  const section = page.locator(`#${id}`);
  const figure = section.locator("offline-lqr");
  await figure.evaluate((element) => element.setAttribute("seed", "1"));
  await section.getByRole("button", { name: "Reset" }).waitFor();

  /** The run, its caption, and a fingerprint of each chart, all of which must have been drawn. */
  async function look() {
    const run = await settled(figure);
    assert.equal(run.state, "done", run.error?.message);
    const charts = await Promise.all((await figure.locator("canvas[role=img]").all()).map(pixels));
    for (const { coloured } of charts) assert.ok(coloured > 50, `a chart has ${coloured} coloured pixels`);
    const caption = await section.locator("offline-lqr + figcaption").innerText();
    assert.doesNotMatch(caption, /NaN|undefined|null|Infinity/);
    return { ...run, caption, charts: charts.map(({ hash }) => hash) };
  }

  async function press(name) {
    await section.getByRole("button", { name, exact: true }).click();
    return look();
  }
  return { page, section, figure, look, press, first: await look() };
}

function assertRedrawn(before, after) {
  assert.ok(after.charts.length > 0);
  for (const [index, hash] of after.charts.entries()) assert.notEqual(hash, before.charts[index]);
}

function assertQuotes({ caption }, fraction) {
  assert.ok(caption.includes(formatPercent(fraction)), `“${caption}” lacks ${formatPercent(fraction)}`);
}

test("a laptop's first screen holds the running experiment, and the lessons wait", async (t) => {
  const page = await site.open(t, "", { viewport: { width: 1366, height: 680 }, reducedMotion: "reduce" });
  await page.waitForSelector('#opening [data-state="done"]');
  const parts = page.locator("#opening").locator("h1, .lede, canvas, input[type=range]");
  const boxes = await Promise.all((await parts.all()).map((part) => part.boundingBox()));
  assert.equal(boxes.length, 7);
  for (const { y, height } of boxes) assert.ok(y >= 0 && y + height <= 680, `a part ends at ${y + height}`);
  assert.equal(await page.locator('[data-state="done"]').count(), 1);
});

test("the opening figure follows a drag before it ends, and the paper's example is a click away", async (t) => {
  const { page, figure, first, look, press } = await openLesson(t, "opening", { reducedMotion: "reduce" });
  assert.match(first.caption, /σ = 6, probe amplitude 0.5 and 20 ms samples.*corrected/);
  const { x, y, width, height } = await figure.locator("[data-key=sigma] [type=range]").boundingBox();
  await page.mouse.move(x + 0.7 * width, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + 0.3 * width, y + height / 2, { steps: 4 });
  const dragged = await look();
  await page.mouse.up();
  assert.ok(dragged.result.config.sigma < 4);
  assertRedrawn(first, dragged);
  await page.getByRole("button", { name: "the paper’s own example" }).click();
  const { extras } = await settled(figure);
  assert.deepEqual(extras.frame.config, core.internal_resolve({ preset: "paper", seed: 1 }));
  assert.deepEqual((await press("Reset")).result.K, first.result.K);
});

test("1: each iteration evaluates a gain, and then improves it", async (t) => {
  const { section, figure, first, press } = await openLesson(t, "kleinman");
  const redrawn = (before, after) => after.charts.map((hash, index) => hash !== before.charts[index]);
  assert.match(first.caption, /Evaluation.*K0 costs 28% more/);
  const improved = await press("Step");
  assert.match(improved.caption, /Improvement.*K1 = \[8\.\d+ /);
  assert.deepEqual(redrawn(first, improved), [false, true, true]);
  const evaluated = await press("Step");
  assert.deepEqual([evaluated.extras.iteration, evaluated.extras.phase], [1, "evaluation"]);
  assert.match(evaluated.caption, /K1 costs 5\.8% more/);
  assert.deepEqual(redrawn(improved, evaluated), [true, false, false]);
  await figure.evaluate((element) => element.step(Infinity) && element.step(-1));
  await section.getByText("is optimal").waitFor();
  assert.match((await press("far more")).caption, /Q = 1000 I, it takes 5 iterations/);
});

test("2: noise and averaging move the lines, and the rank goes with the probe", async (t) => {
  const { first, press } = await openLesson(t, "excitation");
  assert.match(first.caption, /2 of 2.*within 0\.01%/);
  const noisy = await press("Add a disturbance");
  assertQuotes(noisy, noisy.result.truth.gain_error);
  assertRedrawn(first, noisy);
  assertRedrawn(noisy, await press("Average 200 episodes"));
  assert.match((await press("switch off the probe")).caption, /1 of 2/);
});

test("3: one episode is enough while the disturbance is measured", async (t) => {
  const { first, press } = await openLesson(t, "measured");
  const loud = await press("Turn the noise up");
  assert.ok(loud.result.truth.gain_error < 1e-3);
  assertQuotes(loud, loud.result.truth.gain_error);
  const blind = await press("hide the disturbance");
  assert.ok(blind.result.truth.gain_error > 0.01);
  assert.match(blind.caption, /^Blind/);
  assertRedrawn(first, blind);
});

test("4: any seed can be picked, and fifty episodes fail less than one", async (t) => {
  const { figure, first, look, press } = await openLesson(t, "episodes");
  const failures = ({ extras }) => extras.seeds.filter(({ stable }) => !stable);
  assert.match(first.caption, new RegExp(`${failures(first).length} of 60 runs`));
  const [{ seed }] = failures(first).filter(({ error }) => Number.isFinite(error));
  const picker = figure.locator("[data-panel=seeds]").getByRole("slider");
  await picker.press("Home");
  while ((await look()).result.config.seed < seed) await picker.press("ArrowRight");
  const picked = await look();
  assert.equal(picked.result.truth.stable, false);
  assert.match(picked.caption, /destabilises the plant/);
  const fifty = await press("fifty episodes");
  assert.ok(failures(fifty).length < failures(first).length / 2);
  assertRedrawn(picked, fifty);
});

test("5: fresh probes bring out the covariance term", async (t) => {
  const { first, press } = await openLesson(t, "averaging");
  const fresh = await press("a fresh probe");
  const discarded = ({ result }) => result.covariance_term.spread.at(-1) / result.covariance_term.cost.at(-1);
  assert.ok(discarded(first) < 0.1 && discarded(fresh) > 0.8);
  for (const { value, median } of fresh.extras.sweep.points) if (value === 1024) assertQuotes(fresh, median);
  assertRedrawn(first, fresh);
});

test("6: the error falls with N under its bound", async (t) => {
  const { first, press } = await openLesson(t, "rate");
  const { points } = first.extras.sweep;
  assert.ok(points.every(({ q10, median, q90, bound }) => q10 < median && median < q90 && q90 < bound));
  assertQuotes(first, points.at(-1).median);
  assert.match(first.caption, /slope of −0\.\d\d\. There the bound is [\d,]+ times/);
  const quiet = await press("Cut the noise tenfold");
  assert.ok(quiet.extras.sweep.points.every(({ median }, index) => median < points[index].median));
  assertRedrawn(first, quiet);
  assert.doesNotMatch((await press("true white noise")).caption, /the bound/);
  assert.match((await press("Reset")).caption, /the bound/);
});

test("7: three methods pass Algorithm 2's floor", async (t) => {
  const { figure, first, look, press } = await openLesson(t, "white-noise");
  const ends = ({ extras }) =>
    extras.sweep.points.filter(({ value }) => value === 500).map(({ median }) => median);
  const [floor, ...others] = ends(first);
  assert.equal(others.filter((median) => median < floor).length, 3);
  for (const median of ends(first)) assertQuotes(first, median);
  await figure.getByLabel("Signal in").selectOption("Identified band");
  assertRedrawn(first, await look());
  const halved = await press("Halve the noise");
  assert.ok(ends(halved)[0] < floor);
  assertRedrawn(first, halved);
});

/** Whether the cart and pole are drawn differently a second later. */
async function moves(page, figure) {
  const drawing = () => figure.locator("[data-panel=cart_pole] svg").last().innerHTML();
  const before = await drawing();
  await page.waitForTimeout(1000);
  return before !== (await drawing());
}

test("8: projected alone passes the stall, under gusts and under a hum", async (t) => {
  const { first, press } = await openLesson(t, "memory");
  const hum = await press("a hum");
  for (const run of [first, hum]) {
    const last = run.extras.sweep.points.filter(({ value }) => value === 150);
    for (const { method, median } of last) {
      assert.equal(median < 0.05, method === "projected", method);
      assertQuotes(run, median);
    }
    assert.equal(run.charts.length, 2);
  }
  assertRedrawn(first, hum);
});

test("9: the cart moves, and balances only after the search", async (t) => {
  const { page, figure, first, press } = await openLesson(t, "cart-pole");
  assert.equal(first.result.truth.stable, true);
  assert.match(first.caption, /from 3\.97 to −/);
  assert.ok(await moves(page, figure));
  const unsearched = await press("skip the search");
  assert.equal(unsearched.result.truth.stable, false);
  assert.match(unsearched.caption, /no gain|not under control/);
});

test("9: with reduced motion the cart waits to be played", async (t) => {
  const { page, figure, press } = await openLesson(t, "cart-pole", { reducedMotion: "reduce" });
  assert.ok(!(await moves(page, figure)));
  await press("Replay");
  assert.ok(await moves(page, figure));
});

test("an exercise's link opens its experiment, and its answer starts folded", async (t) => {
  const page = await site.open(t, "#exercises");
  const count = await page.locator("#exercises li").count();
  assert.ok(count >= 3);
  assert.equal(await page.locator("#exercises details:not([open])").count(), count);
  for (let number = 1; number <= count; number++) {
    await page.getByRole("link", { name: `Open exercise ${number}` }).click();
    assert.equal((await settled(page.locator("#workbench offline-lqr"))).state, "done");
    assert.equal(await page.locator("#notices").innerText(), "");
    await page.goBack();
  }
});

test("a lesson's figure opens in the workbench as it stands", async (t) => {
  const { page, section, press } = await openLesson(t, "rate");
  const { result, extras } = await press("Cut the noise tenfold");
  await section.getByRole("button", { name: "Open in workbench" }).click();
  const opened = await settled(page.locator("#workbench offline-lqr"));
  assert.deepEqual(opened.result.K, result.K);
  assert.deepEqual(opened.extras.sweep, extras.sweep);
  await page.goBack();
  await page.waitForFunction(
    () => Math.abs(document.querySelector("#rate figure").getBoundingClientRect().top) < 900,
  );
  assert.ok(await section.isVisible());
});
