// What every browser test needs: the built site under a sub-path, Chromium, and a trap for errors.

import assert from "node:assert/strict";
import { resolve } from "node:path";
import { after, before } from "node:test";
import { fileURLToPath } from "node:url";
import { launch, launchShell } from "./browser.js";
import { serve } from "./server.js";

export { launch, serve };

export const ROOT = fileURLToPath(new URL("../../../", import.meta.url));
export const DIST = resolve(ROOT, process.env.DIST ?? "dist");

/** Generous, because tests share the machine. Speed is the benchmark's to judge. */
const TIMEOUT_MS = 90_000;

/** Call it at the top of a test file. */
export function useSite() {
  let foreignPages = 0;
  const site = {
    /** Opens a path in the site, or a whole URL. The test fails on any error that the page logs. */
    async open(t, path = "", { init, allowErrors = false, ...options } = {}) {
      const context = await site.browser.newContext({ viewport: { width: 1200, height: 900 }, ...options });
      context.setDefaultTimeout(TIMEOUT_MS);
      const errors = [];
      context.on("console", (message) => message.type() === "error" && errors.push(message.text()));
      context.on("weberror", (error) => errors.push(String(error.error().stack ?? error.error())));
      context.on("request", (request) => {
        const { protocol, hostname } = new URL(request.url());
        if (protocol.startsWith("http") && hostname !== "127.0.0.1")
          errors.push(`Requested ${request.url()}`);
      });
      t.after(async () => {
        await context.close();
        if (!allowErrors) assert.deepEqual(errors, []);
      });
      if (init) await context.addInitScript(init);
      const page = await context.newPage();
      await page.goto(new URL(path, site.url).href);
      return page;
    },

    /** Opens `html` on another origin, as a lecturer's page would be. */
    openForeign(t, html, options) {
      const path = `/page-${++foreignPages}.html`;
      site.foreign.pages.set(path, html);
      return site.open(t, new URL(path, site.foreign.url).href, options);
    },

    /** Opens a page on another origin that loads the element and holds `body`. */
    openFigure(t, body, options) {
      const script = `<script type="module" src="${site.url}embed.js"></script>`;
      const head = `<!doctype html><html lang="en"><meta charset="utf-8"><title>Lecture</title>${script}`;
      return site.openForeign(
        t,
        `${head}<body style="font-family: sans-serif"><main>${body}</main>`,
        options,
      );
    },
  };
  before(async () => {
    site.server = await serve({ "/some-repo/": DIST });
    site.foreign = await serve({});
    site.url = `${site.server.url}some-repo/`;
    site.browser = await launchShell();
  });
  after(() => Promise.all([site.browser?.close(), site.server?.close(), site.foreign?.close()]));
  return site;
}

/** Scrolls a figure into view and waits for its run to end. */
export async function settled(figure) {
  await figure.evaluate((element) => element.scrollIntoView({ block: "nearest", behavior: "instant" }));
  return figure.evaluate(async (element, timeout) => {
    const deadline = performance.now() + timeout;
    while (!["done", "error"].includes(element.dataset.state)) {
      if (performance.now() > deadline) throw new Error(`Still running: ${element.outerHTML}`);
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
    const { result, extras, error } = element;
    const fault = error && { message: error.message, code: error.code, field: error.field };
    return { state: element.dataset.state, result, extras, error: fault };
  }, TIMEOUT_MS);
}

/** Counts a canvas's pixels: those drawn on, and those of them that are clearly not grey. */
export function pixels(canvas) {
  return canvas.evaluate((source) => {
    const { width, height } = source;
    const context = new OffscreenCanvas(width, height).getContext("2d");
    context.drawImage(source, 0, 0);
    const { data } = context.getImageData(0, 0, width, height);
    let [inked, coloured, hash] = [0, 0, 0];
    for (let i = 0; i < data.length; i += 4) {
      const [red, green, blue, alpha] = [data[i], data[i + 1], data[i + 2], data[i + 3]];
      if (alpha > 0) inked++;
      if (alpha > 128 && Math.max(red, green, blue) - Math.min(red, green, blue) > 60) coloured++;
      hash = (Math.imul(hash, 31) + red + 3 * green + 5 * blue + 7 * alpha) | 0;
    }
    return { width, height, inked, coloured, hash };
  });
}

/** An `init` script under which a job of 999 episodes never ends, however fast the machine. */
export function endlessJobs() {
  window.Worker = class extends Worker {
    postMessage(message) {
      if (![message.args?.[0]].flat().some((config) => config?.episodes === 999)) super.postMessage(message);
    }
  };
}
