// The built module, loaded once for a test file.

import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));
export const DIST = resolve(ROOT, process.env.DIST ?? "dist");

export const core = await import(pathToFileURL(join(DIST, "offline-lqr.js")));
export const { memory } = core.initSync({ module: readFileSync(join(DIST, "offline-lqr_bg.wasm")) });
