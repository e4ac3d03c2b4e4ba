// Takes the docs' pictures of the built site, its first screen and the heater sample: node tests/browser/screenshot.js

import { join } from "node:path";
import { DIST, launch, ROOT, serve } from "./support/index.js";

const server = await serve({ "/": DIST });
const browser = await launch();
try {
  const page = await browser.newPage({ viewport: { width: 1200, height: 760 }, deviceScaleFactor: 1.5 });
  await page.goto(server.url);
  await page.addStyleTag({ content: ":root { scrollbar-gutter: auto }" });
  const figure = page.locator("#opening offline-lqr");
  // A fixed seed, so that the picture changes only when the page does.
  await figure.evaluate((element) => element.setAttribute("seed", "1"));
  await page.waitForSelector('#opening offline-lqr[data-state="done"]');
  await figure.evaluate((element) => element.step(Infinity));
  await page.screenshot({ path: join(ROOT, "docs/screenshot.png"), animations: "disabled" });

  await page.setViewportSize({ width: 1200, height: 940 });
  await page.locator('.masthead a[href="#data"]').click();
  await page.getByRole("button", { name: "Try a heater" }).click();
  await page.getByRole("button", { name: "Go to the result" }).click();
  await page.waitForTimeout(1000);
  await page.screenshot({ path: join(ROOT, "docs/heater.png"), animations: "disabled" });
} finally {
  await Promise.all([browser.close(), server.close()]);
}
