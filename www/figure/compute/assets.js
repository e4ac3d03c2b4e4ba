// Files that are loaded by URL. Bundlers recognise this form; the single-file build replaces it.

export const assets = () => ({
  glue: new URL("../../offline-lqr.js", import.meta.url).href,
  wasm: new URL("../../offline-lqr_bg.wasm", import.meta.url).href,
  worker: new URL("./worker.js", import.meta.url).href,
});
