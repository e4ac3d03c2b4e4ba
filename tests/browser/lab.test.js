// Drives the panels that load late, in another site's page, by pointer, touch and keys.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { DIST, pixels, settled, useSite } from "./support/index.js";

const site = useSite();

/** Embeds a lesson's figure, with the attributes that the lesson gives it. */
async function embed(t, id, options) {
  const html = readFileSync(join(DIST, "index.html"), "utf8");
  const [, attributes] = html.slice(html.indexOf(`id="${id}"`)).match(/<offline-lqr\s([^>]*)>/);
  const page = await site.openFigure(t, `<offline-lqr seed="1" ${attributes}></offline-lqr>`, options);
  const figure = page.locator("offline-lqr");
  assert.equal((await settled(figure)).state, "done");
  assert.equal(await figure.getByRole("alert").count(), 0);
  const button = (name) => figure.getByRole("button", { name });
  const summary = () => figure.locator("canvas").first().getAttribute("aria-label");
  return { page, figure, button, summary };
}

async function centreOf(locator) {
  const { x, y, width, height } = await locator.boundingBox();
  return { x: x + width / 2, y: y + height / 2, width };
}

test("the window follows a drag and the keys, and its row holds at the optimum", async (t) => {
  const { page, figure } = await embed(t, "excitation");
  const slider = figure.getByRole("slider", { name: "Window" });
  async function look() {
    const text = (await slider.getAttribute("aria-valuetext")).replaceAll("−", "-");
    const [change, input, cost] = (await figure.locator(".row span").allInnerTexts()).map((entry) =>
      Number(entry.replace("−", "-").replace(/[()]/g, "")),
    );
    // P = 0.5 and K = 1 solve this plant's Riccati equation.
    assert.ok(Math.abs(0.5 * change - input + cost) < 0.02 * (Math.abs(change) + cost), text);
    return { text, chart: (await pixels(figure.locator("canvas"))).hash };
  }
  await slider.press("Home");
  await slider.press("ArrowRight");
  const keyed = await look();
  assert.match(keyed.text, /^From 0\.3 to 0\.6 seconds/);
  const { x, y, width } = await centreOf(slider);
  await page.mouse.move(x, y);
  await page.mouse.down();
  const pressed = await look();
  await page.mouse.move(x + 0.6 * width, y, { steps: 4 });
  const dragged = await look();
  assert.match(pressed.text, /^From 2\.85 to 3\.15 seconds/);
  assert.match(dragged.text, /^From 5\.7 to 6 seconds/);
  assert.equal(new Set([keyed, pressed, dragged].map(({ chart }) => chart)).size, 3);
});

test("a late panel that does not suit the plant says why, and the others stand", async (t) => {
  const page = await site.openFigure(
    t,
    '<offline-lqr episodes="2" panels="window,shake,gain"></offline-lqr>',
  );
  const figure = page.locator("offline-lqr");
  assert.equal((await settled(figure)).state, "done");
  assert.ok(await figure.getByText("needs a plant with one state").isVisible());
  assert.match(await figure.getByRole("alert").innerText(), /four states and one input/);
  assert.ok((await pixels(figure.locator("[data-panel=gain] canvas"))).coloured > 60);
});

test("the mean square dies away under ADP's gain, and not under the identified one", async (t) => {
  const { figure, summary } = await embed(t, "state-noise");
  assert.match(await summary(), /\(learned\)/);
  await figure.locator("[name=method]").selectOption("identified");
  await settled(figure);
  assert.match(await summary(), /\(learned, unstable\)/);
});

test("the bench shakes under a cheap gain, and settles under the controller", async (t) => {
  const { page, figure, button, summary } = await embed(t, "bench");
  const verdict = () => figure.locator(".verdict .title").innerText();
  assert.match(await summary(), /^The bench settles/);
  await button(/^The gain K at R = 0\.1: bad The bench shakes apart/).press("Enter");
  assert.deepEqual((await settled(figure)).result.config.R, [[0.1]]);
  assert.match(await summary(), /^The bench shakes apart/);
  assert.equal(await verdict(), "The verdict on the gain K: bad");
  await figure.getByRole("radio", { name: "The gain K" }).focus();
  await page.keyboard.press("ArrowRight");
  await figure.getByRole("img", { name: /^The bench settles/ }).waitFor();
  assert.match(await verdict(), /^The verdict on the controller/);
});

test("a better probe closes the fan, and the same gain becomes good", async (t) => {
  const { figure, button } = await embed(t, "probes");
  const verdict = () => figure.locator(".verdict .title").innerText();
  const fan = figure.locator("[data-panel=probe_loop_gain] canvas");
  const open = await pixels(fan);
  assert.equal(await verdict(), "The verdict on the gain K: caution");
  await figure.getByRole("radio", { name: "Random steps" }).check();
  assert.equal(await verdict(), "The verdict on the gain K: good");
  assert.ok((await pixels(fan)).inked < open.inked - 2000);
  await button(/^One step at R = 30: .* good/).click();
  assert.deepEqual((await settled(figure)).result.config.R, [[30]]);
  assert.ok(await figure.getByRole("radio", { name: "One step" }).isChecked());
  await figure.evaluate((element) => {
    element.config = { preset: "paper", episodes: 2 };
  });
  await figure.getByText("needs a plant with one state").waitFor();
});

test("Cancel ends the bench's own jobs, and the figure can run again", async (t) => {
  const init = () => {
    window.stuck = new Set();
    window.Worker = class extends Worker {
      postMessage(message) {
        if (window.isEndless && message.name === "internal_learn") stuck.add(this);
        else super.postMessage(message);
      }
      terminate() {
        stuck.delete(this);
        super.terminate();
      }
    };
  };
  const { page, figure, button, summary } = await embed(t, "bench", { init });
  await figure.evaluate((element) => {
    window.isEndless = true;
    element.setAttribute("seed", "2");
  });
  await page.waitForFunction(() => stuck.size > 0);
  await button("Cancel").click();
  await page.waitForFunction(() => stuck.size === 0);
  await page.evaluate("window.isEndless = false");
  await button("Run again").click();
  assert.equal((await settled(figure)).state, "done");
  assert.match(await summary(), /^The bench settles/);
});

/** Calls `move` with alternate sides, at an uneven pace, until the recording is made. */
async function shake(page, figure, move) {
  const stage = figure.getByRole("application");
  for (let turn = 0; (await stage.getAttribute("data-mode")) === "shake"; turn++) {
    await move(turn % 2 ? 1 : -1);
    await page.waitForTimeout([60, 160, 100][turn % 3]);
  }
  await figure.getByText(/^The verdict on/).waitFor();
}

const hardestPush = async (summary) => Number((await summary()).match(/hardest push is ([\d.]+) N/)[1]);

test("a shake by keys is recorded and judged, and the keys stay in the figure", async (t) => {
  const { page, figure, button, summary } = await embed(t, "shake");
  await page.evaluate(() =>
    addEventListener("keydown", ({ key }) => key.startsWith("Arrow") && console.error(key)),
  );
  await button("Shake it yourself").press("Enter");
  await shake(page, figure, (side) => page.keyboard.press(side < 0 ? "ArrowLeft" : "ArrowRight"));
  const saved = page.waitForEvent("download");
  await button("Download log").click();
  const [header, ...rows] = readFileSync(await (await saved).path(), "utf8")
    .trimEnd()
    .split("\n");
  assert.equal(header, "t,position,velocity,angle,rate,force");
  assert.ok(rows.some((row) => Math.abs(row.split(",")[5]) > 4));
  assert.match(await summary(), /recorded|strays/);
});

test("a finger shakes the cart, and a scroll past it records nothing", async (t) => {
  const { page, figure, summary } = await embed(t, "shake", {
    hasTouch: true,
    viewport: { width: 360, height: 800 },
  });
  const { x, y } = await centreOf(figure.getByRole("application"));
  const session = await page.context().newCDPSession(page);
  const touch = (type, ...touchPoints) => session.send("Input.dispatchTouchEvent", { type, touchPoints });
  await touch("touchStart", { x, y });
  await touch("touchMove", { x: x + 6, y: y + 12 });
  await touch("touchMove", { x: x + 8, y: y + 60 });
  await touch("touchEnd");
  assert.ok(await figure.getByText("Nothing is recorded yet").isVisible());
  await touch("touchStart", { x, y });
  await shake(page, figure, (side) => touch("touchMove", { x: x + 50 * side, y }));
  assert.ok((await hardestPush(summary)) > 4);
});

test("with reduced motion a recorded shake and a shove show at once, and a timid one is doubted", async (t) => {
  const { page, figure, button, summary } = await embed(t, "shake", { reducedMotion: "reduce" });
  await page.evaluate(() => {
    window.requestAnimationFrame = () => console.error("It asked to move.");
  });
  await button("Use a recorded shake").press("Enter");
  await figure.getByText("The learned controller is in charge").waitFor();
  assert.match(await summary(), /10 s are recorded/);
  await figure.getByRole("application").press("ArrowRight");
  const [, learned, helped] = (await summary()).match(/strays ([\d.]+) m .* and ([\d.]+) m/);
  assert.ok(Number(learned) < Number(helped));
  await button("Use a timid one").press("Enter");
  await figure.getByText(/^The verdict on .*: (bad|caution)$/).waitFor();
  assert.ok((await hardestPush(summary)) < 1);
});
