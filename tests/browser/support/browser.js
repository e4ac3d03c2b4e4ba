import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const MAC_APPS = [
  "/Applications/Chromium.app/Contents/MacOS/Chromium",
  "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
];

const onPath = (name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name));

const installed = () => process.env.CHROMIUM ?? [...NAMES.flatMap(onPath), ...MAC_APPS].find(existsSync);

/** Starts $CHROMIUM, or the Chromium or Chrome that is installed, or else Playwright's own. */
export function launch(executablePath = installed()) {
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/**
 * Starts $CHROMIUM_SHELL or Chromium's headless shell, and failing those does as `launch` does. The shell has the
 * same engine, and spares each test the making of a window and its toolbars.
 */
export function launchShell() {
  return launch(process.env.CHROMIUM_SHELL ?? onPath("chromium-headless-shell").find(existsSync));
}
