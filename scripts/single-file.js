// Packs the built site into one HTML file that runs from file://, for a room without a network.
// Usage: node scripts/single-file.js [dist]

import { readFile, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { build } from "esbuild";
import { replaceAssets } from "./assets.js";

const dist = resolve(process.argv[2] ?? "dist");
const STYLESHEET = /<link rel="stylesheet" href="([^"]+)"\s*\/?>/g;
const MODULE = /<script type="module" src="([^"]+)"><\/script>/g;

/**
 * A page opened from a file may load no other file, but it and its workers may load a data URL.
 * @param {string} path
 * @param {string} type
 */
async function dataUrl(path, type) {
  return `data:${type};base64,${await readFile(join(dist, path), "base64")}`;
}

// The file is on the reader's disk already, so the whole build serves the figures too.
const whole = {
  glue: await dataUrl("offline-lqr.js", "text/javascript"),
  wasm: await dataUrl("offline-lqr_bg.wasm", "application/wasm"),
};
const worker = await dataUrl("figure/compute/worker.js", "text/javascript");
const inlineAssets = replaceAssets(
  `const whole = ${JSON.stringify(whole)}; return { whole, slim: whole, worker: "${worker}" };`,
);

/**
 * @param {string} contents
 * @param {"js" | "css"} loader
 */
async function bundle(contents, loader) {
  const { outputFiles } = await build({
    stdin: { contents, loader, resolveDir: dist },
    bundle: true,
    minify: true,
    write: false,
    format: "esm",
    loader: { ".woff2": "dataurl", ".svg": "dataurl", ".png": "dataurl" },
    plugins: [inlineAssets],
  });
  return outputFiles[0].text;
}

/**
 * Starts the site or, when the hash opens with "figure", what embed.html would show.
 * @param {string[]} siteModules
 */
const entry = (siteModules) => `
  const wantsFigure = () => /^#figure(&|$)/.test(location.hash);
  const isFigure = wantsFigure();
  addEventListener("hashchange", () => wantsFigure() !== isFigure && location.reload());
  if (isFigure) {
    document.querySelector("style").remove();
    document.body.replaceChildren(document.createElement("main"));
    import("./figure/iframe.js");
  } else {
    ${siteModules.map((path) => `import("./${path}");`).join("")}
  }`;

const page = await readFile(join(dist, "index.html"), "utf8");
const pathsOf = (/** @type {RegExp} */ tag) => [...page.matchAll(tag)].map(([, path]) => path);
const imports = pathsOf(STYLESHEET).map((path) => `@import "./${path}";`);
const style = await bundle(imports.join(""), "css");
const script = await bundle(entry(pathsOf(MODULE)), "js");
// esbuild escapes "</script". An opened comment could hide the real closing tag as well.
const safeScript = script.replaceAll("<!--", "\\x3C!--");
const inlined = `<style>${style}</style><script type="module">${safeScript}</script>`;
const single = page
  .replace(STYLESHEET, "")
  .replace(MODULE, "")
  .replace(/<link rel="(module)?preload"[^>]*>/g, "")
  .replace("</head>", () => `${inlined}</head>`);
await writeFile(join(dist, "offline-lqr-standalone.html"), single);
