// What a first visit downloads.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { DIST, serve, settled } from "./index.js";

export const BUDGET_BYTES = 320_000;
const FONT = "/site/styles/math-font.woff2";

/**
 * Every file that is asked for before the reader scrolls, each gzipped on its own as a server would.
 * The maths font always counts, since a taller window shows an equation at once.
 */
export async function firstScreen(browser) {
  const server = await serve({ "/": DIST });
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
  try {
    await page.goto(server.url);
    const { error } = await settled(page.locator("#opening offline-lqr"));
    if (error) throw new Error(error.message);
    await page.waitForFunction(() => document.querySelector("offline-lqr").paused);
    await page.waitForLoadState("networkidle");
  } finally {
    await Promise.all([page.close(), server.close()]);
  }
  const weigh = (path) => ({ path, bytes: gzipSync(readFileSync(join(DIST, path))).length });
  const files = [...new Set([...server.requests, FONT])].map(weigh);
  return { files, bytes: files.reduce((sum, { bytes }) => sum + bytes, 0) };
}
