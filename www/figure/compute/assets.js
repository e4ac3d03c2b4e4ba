// Files that are loaded by URL. `scripts/serve` makes one build, which stands in for all. A release
// replaces this module (scripts/assets.js).

export function assets() {
  const whole = {
    glue: new URL("../../offline-lqr.js", import.meta.url).href,
    wasm: new URL("../../offline-lqr_bg.wasm", import.meta.url).href,
  };
  return { whole, slim: whole, worker: new URL("./worker.js", import.meta.url).href };
}
