// <offline-lqr> in a page on another origin: its attributes, properties, events and controls.

import assert from "node:assert/strict";
import { test } from "node:test";
import { endlessJobs, pixels, settled, useSite } from "./support/index.js";

const site = useSite();

async function open(t, attributes, options) {
  const page = await site.openFigure(t, `<offline-lqr ${attributes}></offline-lqr>`, options);
  const figure = page.locator("offline-lqr");
  return { page, figure, ...(await settled(figure)) };
}

const gainPixels = (figure) => pixels(figure.locator("[data-panel=gain] canvas"));

test("with no attributes it runs the paper's example, and agrees with the module", async (t) => {
  const { page, figure, state, result } = await open(t, "");
  assert.equal(state, "done");
  const direct = await page.evaluate(
    async ([url, config]) => {
      const { default: init, run_experiment } = await import(url);
      await init();
      return run_experiment(config).K;
    },
    [`${site.url}offline-lqr.js`, result.config],
  );
  assert.deepEqual(result.K, direct);
  assert.ok(result.truth.gain_error < 0.02);
  assert.equal(await figure.locator("canvas").count(), 3);
  assert.match(await figure.locator("[data-panel=verdict] [role=status]").innerText(), /near optimal/);
});

test("a slider runs it again with the same seed, and tells the page", async (t) => {
  const { page, figure, result } = await open(t, 'panels="gain" controls="episodes" preset="one_episode"');
  const before = await gainPixels(figure);
  await page.evaluate(() => {
    window.events = [];
    for (const type of ["change", "result"]) {
      document.addEventListener(type, ({ target }) => events.push([type, target.dataset.state]));
    }
  });
  await figure.getByRole("slider").press("ArrowRight");
  const after = (await settled(figure)).result;
  assert.deepEqual([after.config.episodes, after.config.seed], [2, result.config.seed]);
  assert.equal(await figure.locator("[name=episodes]").inputValue(), "2");
  assert.notEqual((await gainPixels(figure)).hash, before.hash);
  assert.deepEqual(await page.evaluate(() => events), [
    ["change", "running"],
    ["result", "done"],
  ]);
});

test("attributes and config are live, and the last write wins", async (t) => {
  const { figure } = await open(t, 'panels="gain" episodes="3" sigma="0.5" seed="4"');
  const after = async (change) => {
    await figure.evaluate(change);
    const { episodes, sigma, R } = (await settled(figure)).result.config;
    return [episodes, sigma, R[0][0]];
  };
  assert.deepEqual(await after((element) => element.setAttribute("R", "2")), [3, 0.5, 2]);
  assert.deepEqual(await after((element) => element.removeAttribute("sigma")), [3, 0.25, 2]);
  assert.deepEqual(
    await after((element) => void Object.assign(element, { config: { sigma: 1 } })),
    [50, 1, 1],
  );
  assert.deepEqual(await after((element) => element.setAttribute("episodes", "7")), [7, 1, 1]);
  await after((element) => element.setAttribute("panels", "poles,rank"));
  const panels = await figure.locator("[data-panel]").evaluateAll((all) => all.map((p) => p.dataset.panel));
  assert.deepEqual(panels, ["poles", "rank"]);
});

test("a new setting supersedes a long run, whose result never shows", async (t) => {
  const { figure } = await open(t, 'panels="gain" seed="1"', { init: endlessJobs });
  await figure.evaluate((element) => {
    window.seen = [];
    element.addEventListener("result", ({ detail }) => seen.push(detail.config.episodes));
    element.setAttribute("episodes", "999");
  });
  await figure.getByRole("button", { name: "Cancel" }).waitFor();
  await figure.evaluate((element) => element.setAttribute("episodes", "2"));
  await settled(figure);
  assert.deepEqual(await figure.evaluate(() => seen), [2]);
});

test("a long run shows its progress, never seems stuck, and can be cancelled", async (t) => {
  const init = () => {
    window.Worker = class extends Worker {
      postMessage(message) {
        if (message.args?.[0]?.episodes === 999)
          setTimeout(() => this.onmessage({ data: { progress: 0.5 } }));
        else super.postMessage(message);
      }
    };
  };
  const { figure } = await open(t, 'panels="gain" seed="1"', { init });
  await figure.locator("progress").evaluate((bar) => {
    window.shown = [];
    new MutationObserver(() => shown.push(bar.position)).observe(bar, { attributes: true });
  });
  await figure.evaluate((element) => element.setAttribute("episodes", "999"));
  await figure.page().waitForFunction(() => shown.includes(0.5) && shown.at(-1) === -1);
  await figure.getByRole("button", { name: "Cancel" }).click();
  assert.equal((await settled(figure)).error.code, "cancelled");
});

test("a bad matrix gets its message beside the field; the text and the last chart stay", async (t) => {
  const { figure } = await open(t, 'panels="gain" controls="Q" seed="1"');
  const [before, editor] = [await gainPixels(figure), figure.locator("[name=Q]")];
  await editor.fill("[1 2; 3 <b>x</b>]");
  await editor.blur();
  assert.equal((await settled(figure)).error.field, "Q");
  assert.ok(await figure.locator("[data-key=Q] [role=alert]").isVisible());
  assert.equal(await editor.inputValue(), "[1 2; 3 <b>x</b>]");
  assert.equal((await gainPixels(figure)).hash, before.hash);

  await editor.fill("array([[2., 0., 0.],\n       [0., 3., 0.],\n       [0., 0., 4.]])");
  await editor.blur();
  const { result, error } = await settled(figure);
  assert.deepEqual([error, result.config.Q[2]], [null, [0, 0, 4]]);
  assert.ok(await figure.locator("[data-key=Q] [role=alert]").isHidden());
});

test("a weight has a slider until it is no multiple of the identity", async (t) => {
  const { figure } = await open(t, 'panels="gain" controls="Q"');
  assert.equal(await figure.locator("[name=Q]").inputValue(), "30");
  await figure.getByRole("slider").press("ArrowRight");
  assert.deepEqual((await settled(figure)).result.config.Q[1], [0, 40, 0]);
  await figure.locator("[name=Q]").fill("[1 2 3]");
  assert.equal(await figure.getByRole("slider").count(), 0);
});

test("choosing a preset drops the other settings but the seed", async (t) => {
  const { figure } = await open(t, 'panels="gain" controls="preset" Q="[1 2 3]" seed="9"');
  await figure.locator("[name=preset]").selectOption("diesel");
  assert.equal((await settled(figure)).result.truth.K[0].length, 6);
  assert.deepEqual(await figure.evaluate((element) => element.config), { preset: "diesel", seed: 9 });
});

for (const [attributes, field, message] of [
  ['panels="gian"', "panels", /gian.*Choose from.*gain/],
  ['controls="noise"', "controls", /noise.*sigma/],
  ['episodes="many"', "episodes", /episodes/],
  ['panels="sweep" values="1,two"', "values", /two/],
  ['panels="seeds" seeds="1e9"', "seeds", /1 to 1000/],
]) {
  test(`${attributes} is refused by name`, async (t) => {
    const { figure, state, error } = await open(t, attributes);
    assert.deepEqual([state, error.code, error.field], ["error", "invalid_config", field]);
    assert.match(await figure.getByRole("alert").innerText(), message);
  });
}

test("a misspelt attribute earns a notice, and the host's own attributes do not", async (t) => {
  const { figure, state } = await open(
    t,
    'panels="gain" class="a" data-id="b" slot="c" width="3" role="group"',
  );
  assert.deepEqual([state, await figure.getByRole("status").count()], ["done", 0]);
  const misspelt = await open(t, 'panels="gain" episods="3"');
  assert.match(await misspelt.figure.getByRole("status").innerText(), /episods.*episodes/);
});

test("a figure off screen waits", async (t) => {
  const html = '<offline-lqr></offline-lqr><div style="height: 5000px"></div><offline-lqr></offline-lqr>';
  const figures = (await site.openFigure(t, html)).locator("offline-lqr");
  await settled(figures.first());
  await figures.first().evaluate((element) => element.setAttribute("seed", "1"));
  await settled(figures.first());
  assert.equal(await figures.last().evaluate((element) => element.result), null);
  assert.equal((await settled(figures.last())).state, "done");
});

test("without WebAssembly it says so", async (t) => {
  const { figure, state } = await open(t, "", { init: () => delete window.WebAssembly });
  assert.equal(state, "error");
  assert.match(await figure.getByRole("alert").innerText(), /needs WebAssembly/);
});

/** Makes a worker throw, as one out of memory would, on each of the next `window.deaths` jobs. */
function mortalWorkers() {
  window.Worker = class extends Worker {
    postMessage(message) {
      if (message.name && window.deaths-- > 0) {
        this.terminate();
        setTimeout(() => this.dispatchEvent(new ErrorEvent("error", { message: "out of memory" })));
      } else {
        super.postMessage(message);
      }
    }
  };
}

test("a worker that dies is replaced, and the figure says so", async (t) => {
  const { figure, result } = await open(t, 'panels="gain" seed="1"', { init: mortalWorkers });
  const rerun = async (deaths) => {
    await figure.evaluate((element, deaths) => {
      window.deaths = deaths;
      element.config = { seed: 1 };
    }, deaths);
    return settled(figure);
  };
  const once = await rerun(1);
  assert.deepEqual([once.state, once.result.K], ["done", result.K]);
  assert.match(await figure.getByRole("status").innerText(), /worker stopped and was replaced/);
  assert.equal((await rerun(2)).error.code, "worker_died");
  assert.equal((await rerun(0)).state, "done");
});
