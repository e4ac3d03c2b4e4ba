// Node cannot fetch a file, so the wasm is loaded here, and `await init()` finds nothing left to do.

import { readFileSync } from "node:fs";
import { initSync } from "./index.js";

initSync({ module: readFileSync(new URL("./offline-lqr_bg.wasm", import.meta.url)) });

export * from "./index.js";
export { default } from "./index.js";
