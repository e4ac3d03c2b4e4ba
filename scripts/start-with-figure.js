// Appended to the site's offline-lqr.js by scripts/bundle.js.
//
// A page that shows a figure may call this module without `init()`, as it could when figures ran on it. The two
// meet at a symbol on the document, and whichever comes second starts the module. The other half is in
// www/figure/compute/core.js.
if (globalThis.document) {
  const key = Symbol.for(import.meta.url);
  const loadModule = Reflect.get(document, key);
  try {
    // @ts-expect-error This is wasm-bindgen's name for `init`.
    if (loadModule) await __wbg_init({ module_or_path: (await loadModule()).module });
    else Reflect.set(document, key, null);
  } catch {
    // The page's own `init()` tries again, and says what is wrong.
  }
}
