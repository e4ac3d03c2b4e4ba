// Writes the element to pkg/. Every file that it loads by URL lies beside it and is named offline-lqr*,
// so that one `cp` serves a bundler that does not follow `new URL`.

import { copyFileSync } from "node:fs";
import { build } from "esbuild";
import { linkAssets } from "../scripts/assets.js";

const WORKER = "offline-lqr-worker.js";

// Not minified, which would drop the comments that guide Vite and webpack.
await build({
  entryPoints: ["www/embed.js"],
  outdir: "pkg",
  chunkNames: "embed-[hash]",
  plugins: [linkAssets("./", `./${WORKER}`)],
  bundle: true,
  splitting: true,
  format: "esm",
  target: "es2022",
  charset: "utf8",
});
copyFileSync("www/figure/compute/worker.js", `pkg/${WORKER}`);
