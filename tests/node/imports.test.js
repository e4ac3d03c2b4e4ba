// The tree as docs/architecture.md draws it: imports run one way, between folders and between files.

import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** A folder may import only those after it. */
const RUST_LAYERS = "wasm chart logs experiment settings oracle learn samples control error numerics".split(
  " ",
);
const LOG_LAYERS =
  "export report verdict gain design identify prepare read options algebra series thresholds".split(" ");
const PAGE_LAYERS = "site data shared figure".split(" ");

const read = (file) => readFileSync(join(ROOT, file), "utf8");
const filesIn = (folder, extension) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((file) => file.endsWith(extension))
    .map((file) => join(folder, file));

/** A Rust file without its comments, strings and tests. */
const rustCode = (file) =>
  read(file)
    .replace(/#\[cfg\(test\)\]\nmod \w+ \{.*/s, "")
    .replace(/'(?:\\.|[^\\'])'|"(?:\\.|[^\\"])*"|\/\/[^\n]*/gs, "");

/** `a::{b, c::{self, d as e}}` as ["a::b", "a::c", "a::c::d"]. */
function expand(tree) {
  let flat = tree.replace(/\s+as\s+\w+|\s/g, "");
  while (flat.includes("{"))
    flat = flat.replace(/([\w:]*)\{([^{}]*)\}/, (_, prefix, items) =>
      items.replace(/[^,]+/g, (item) => prefix + item),
    );
  return flat.match(/[^,]+/g).map((path) => path.replace(/::self$/, ""));
}

const moduleOf = (file) => file.replace(/(\/mod|\/lib)?\.rs$/, "").split("/");
const fileOf = (module) =>
  [".rs", "/mod.rs", "/lib.rs"].map((end) => module.join("/") + end).find((f) => existsSync(join(ROOT, f)));
const uses = (code, pattern) => [...code.matchAll(pattern)].flatMap(([, tree]) => expand(tree));

/** The file that defines the item at `path`, through any re-exports. Undefined for another crate's. */
function definition(file, path) {
  let module = moduleOf(file);
  for (const [place, name] of path.split("::").entries()) {
    if (name === "crate") module = ["src"];
    else if (name === "super") module = module.slice(0, -1);
    else if (fileOf([...module, name])) module = [...module, name];
    else if (place === 0) return undefined;
    else {
      const owner = fileOf(module);
      const source = uses(rustCode(owner), /\buse ([^;]+);/g).find((used) => used.endsWith(`::${name}`));
      return source ? definition(owner, source) : owner;
    }
  }
  return fileOf(module);
}

function rustImports(file) {
  const code = rustCode(file).replace(/^pub(\([^)]*\))? use [^;]+;/gm, "");
  const inline = code.replace(/\buse [^;]+;|pub\([^)]*\)/g, "").match(/\b[a-z_]+(::\w+)+/g) ?? [];
  const paths = [...uses(code, /\buse ([^;]+);/g), ...inline];
  return paths.map((path) => definition(file, path)).filter((found) => found && found !== file);
}

const scriptFiles = filesIn("www", ".js");
const { metafile } = await build({
  absWorkingDir: ROOT,
  entryPoints: scriptFiles,
  outdir: "unwritten",
  format: "esm",
  bundle: true,
  write: false,
  metafile: true,
});

/** The static and lazy imports, as the bundler finds them. */
const scriptImports = (file) => metafile.inputs[file].imports.map(({ path }) => path);

/** Also the scripts whose types a JSDoc comment names, which the bundler does not see. */
const scriptAndTypeImports = (file) => [
  ...scriptImports(file),
  ...[...read(file).matchAll(/import\("(\.[^"]+\.js)"\)/g)].map(([, path]) => join(dirname(file), path)),
];

const graphOf = (files, importsOf) => new Map(files.map((file) => [file, [...new Set(importsOf(file))]]));
const rust = graphOf(
  filesIn("src", ".rs").filter((file) => !/\btest(s|ing)\b/.test(file)),
  rustImports,
);
const scripts = graphOf(scriptFiles, scriptImports);
const scriptsAndTypes = graphOf(scriptFiles, scriptAndTypeImports);

/** One circle for each import that closes one. */
function circles(graph) {
  const [found, done] = [[], new Set()];
  const visit = (file, trail) => {
    if (trail.includes(file)) found.push([...trail.slice(trail.indexOf(file)), file].join(" → "));
    else if (!done.has(file)) {
      for (const next of graph.get(file) ?? []) visit(next, [...trail, file]);
      done.add(file);
    }
  };
  for (const file of graph.keys()) visit(file, []);
  return found;
}

/** The imports within `root` that run up its `layers`. */
function upward(graph, root, layers) {
  const layer = (file) =>
    file.startsWith(`${root}/`) ? layers.indexOf(file.slice(root.length + 1).split(/[/.]/)[0]) : -1;
  return [...graph].flatMap(([file, imports]) =>
    imports.filter((to) => layer(to) >= 0 && layer(to) < layer(file)).map((to) => `${file} → ${to}`),
  );
}

test("an import is followed through a re-export, and a circle is found", () => {
  assert.ok(rust.get("src/learn/solve.rs").includes("src/learn/evidence.rs"));
  assert.equal(definition("src/logs/mod.rs", "crate::Method"), "src/learn/options.rs");
  assert.deepEqual(circles(new Map(Object.entries({ a: ["b"], b: ["a"] }))), ["a → b → a"]);
});

test("a script's static, lazy and type imports are all found", () => {
  assert.ok(scripts.get("www/site/main.js").includes("www/site/lessons.js"));
  assert.ok(scripts.get("www/site/main.js").includes("www/data/view.js"));
  assert.ok(!scripts.get("www/data/status.js").includes("www/data/state.js"));
  assert.ok(scriptsAndTypes.get("www/data/status.js").includes("www/data/state.js"));
  assert.deepEqual(upward(scripts, "www", ["data", "site"]), ["www/site/main.js → www/data/view.js"]);
});

test("no Rust files import each other in a circle", () => assert.deepEqual(circles(rust), []));
test("no scripts import each other in a circle", () => assert.deepEqual(circles(scripts), []));

test("imports run down the crate's layers", () => {
  const entries = readdirSync(join(ROOT, "src")).map((entry) => entry.replace(".rs", ""));
  assert.deepEqual(entries.toSorted(), ["lib", ...RUST_LAYERS].toSorted());
  assert.deepEqual(upward(rust, "src", RUST_LAYERS), []);
  assert.deepEqual(upward(rust, "src/logs", LOG_LAYERS), []);
});

test("imports run down the page's layers, those of types too", () => {
  const folders = new Set(scriptFiles.map((file) => file.split("/")[1]));
  assert.deepEqual(folders, new Set(["embed.js", ...PAGE_LAYERS]));
  assert.deepEqual(upward(scriptsAndTypes, "www", PAGE_LAYERS), []);
  assert.deepEqual(scripts.get("www/embed.js"), ["www/figure/element.js"]);
});

test("the oracle knows nothing of the learner, nor the learner of the oracle", () => {
  assert.deepEqual(upward(rust, "src", ["learn", "oracle"]), []);
  assert.deepEqual(upward(rust, "src", ["oracle", "learn"]), []);
});
