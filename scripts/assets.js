// Tells a release where its wasm and its worker are, in place of www/figure/compute/assets.js.

/**
 * @param {string} source The body of `assets()`.
 * @returns {import("esbuild").Plugin}
 */
export const replaceAssets = (source) => ({
  name: "replace-assets",
  setup(bundler) {
    const contents = `export function assets() { ${source} }`;
    bundler.onLoad({ filter: /compute[\\/]assets\.js$/ }, () => ({ contents }));
  },
});

/**
 * Both builds, in the form that Vite and webpack recognise.
 * @param {string} root The way from the chunks to the builds.
 * @param {string} worker The way from the chunks to the worker.
 */
export function linkAssets(root, worker) {
  const url = (/** @type {string} */ path) => `new URL("${path}", import.meta.url).href`;
  const build = (/** @type {string} */ name) =>
    `{ glue: ${url(`${root}${name}.js`)}, wasm: ${url(`${root}${name}_bg.wasm`)} }`;
  const [whole, slim] = ["offline-lqr", "offline-lqr-slim"].map(build);
  return replaceAssets(`return { whole: ${whole}, slim: ${slim}, worker: ${url(worker)} };`);
}
