// Replaces the built site's many modules with a few minified ones, which load sooner and weigh less.
// Usage: node scripts/bundle.js [dist]

import { appendFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { linkAssets } from "./assets.js";

const dist = process.argv[2] ?? "dist";

/** Without the slim build, the whole one serves the first screen too. */
const hasSlim = existsSync(join(dist, "offline-lqr-slim.js"));

/** The modules that are loaded by URL, and so keep their names. */
const PAGES = ["embed.js", "site/main.js", "figure/iframe.js"];
/** These share no chunk with the pages, so that each can be copied or loaded alone. */
const ALONE = ["offline-lqr.js", ...(hasSlim ? ["offline-lqr-slim.js"] : []), "figure/compute/worker.js"];

/** @param {string} extension */
const filesEndingIn = (extension) =>
  readdirSync(dist, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(extension))
    .map((file) => join(dist, file));

/** @param {string[]} entryPoints @param {boolean} splitting */
const bundle = (entryPoints, splitting) =>
  build({
    entryPoints,
    outbase: dist,
    outdir: dist,
    // assets.js lands in a shared chunk, and finds the wasm and the worker from that folder.
    chunkNames: "figure/compute/[name]-[hash]",
    plugins: hasSlim ? [linkAssets("../../", "./worker.js")] : [],
    external: ["*.woff2"],
    bundle: true,
    splitting,
    minify: true,
    format: "esm",
    target: "es2022",
    charset: "utf8",
    allowOverwrite: true,
    write: false,
  });
// The page's style sheets become one, beside the font, and its markup loses its indentation.
const STYLES = "site/styles/all.css";
const SHEET = /<link rel="stylesheet" href="([^"]+)"\s*\/?>/g;
const page = readFileSync(join(dist, "index.html"), "utf8");
const sheets = [...page.matchAll(SHEET)];
writeFileSync(join(dist, STYLES), sheets.map(([, path]) => `@import "../../${path}";`).join(""));
const linked = page.replace(SHEET, (tag, path) => (tag === sheets[0][0] ? tag.replace(path, STYLES) : ""));
writeFileSync(
  join(dist, "index.html"),
  linked.replace(/<pre.*?<\/pre>|\n\s+/gs, (text) => (text[0] === "<" ? text : "\n")),
);

appendFileSync(join(dist, "offline-lqr.js"), readFileSync(new URL("start-with-figure.js", import.meta.url)));

const inDist = (/** @type {string} */ file) => join(dist, file);
const results = [await bundle([...PAGES, STYLES].map(inDist), true), await bundle(ALONE.map(inDist), false)];
for (const file of [...filesEndingIn(".js"), ...filesEndingIn(".css")]) rmSync(file);
for (const { path, contents } of results.flatMap(({ outputFiles }) => outputFiles))
  writeFileSync(path, contents);
