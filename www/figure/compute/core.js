// Loads each build of the WebAssembly module once for the page and all its workers. Figures start on
// the slim one, and move to the whole one for heavy work or for what the slim one lacks.

import { assets } from "./assets.js";

/** @typedef {"slim" | "whole"} Build */

// The smallest module with a SIMD type: one function type that returns a v128.
const SIMD_PROBE = new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123]);

/** @type {Map<string, Promise<WebAssembly.Module>>} By URL. */
const compiled = new Map();
/** @type {ReturnType<typeof loadCore> | undefined} */
let slim;
/** @type {ReturnType<typeof loadWholeCore> | undefined} */
let whole;

/** @param {string} url */
async function compile(url) {
  if (typeof WebAssembly !== "object" || !WebAssembly.validate(SIMD_PROBE)) {
    throw new Error(
      "This figure needs WebAssembly with SIMD, which this browser lacks or has turned off. " +
        "Open it in Chrome or Edge 111, Firefox 119, Safari 16.4 or later.",
    );
  }
  try {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    const canStream = response.headers.get("content-type") === "application/wasm";
    return await (canStream
      ? WebAssembly.compileStreaming(response)
      : WebAssembly.compile(await response.arrayBuffer()));
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : cause;
    throw new Error(`The WebAssembly module did not load (${reason}). Reload the page to try again.`, {
      cause,
    });
  }
}

/**
 * A build's compiled module, and the URL of the JS that goes with it.
 * @param {Build} build
 */
export async function loadModule(build) {
  const { glue, wasm } = assets()[build];
  const module = compiled.get(wasm) ?? compile(wasm);
  compiled.set(wasm, module);
  return { glue, module: await module };
}

/** @param {Build} build */
async function instantiate(build) {
  const url = assets()[build].glue;
  const [{ module }, core] = await Promise.all([
    loadModule(build),
    import(/* @vite-ignore */ /* webpackIgnore: true */ url),
  ]);
  await core.default({ module_or_path: module });
  return core;
}

/** Starts the page's own import of offline-lqr.js, if it has one or once it does. See scripts/start-with-figure.js. */
export async function startPagesModule() {
  const key = Symbol.for(assets().whole.glue);
  if (Reflect.get(document, key) === null) await loadWholeCore().catch(() => {});
  else Reflect.set(document, key, () => loadModule("whole"));
}

/**
 * The slim build's exports, on the main thread. Keep to cheap calls; the pool runs the others.
 * @returns {Promise<import("../../internal.d.ts").Core>}
 */
export function loadCore() {
  slim ??= instantiate("slim");
  return slim;
}

/**
 * The same for the whole build. Where that stands in for the slim one it must not be started twice at once, so this
 * waits for the slim one.
 * @returns {Promise<import("../../internal.d.ts").WholeCore>}
 */
export function loadWholeCore() {
  whole ??= loadCore().then(() => instantiate("whole"));
  return whole;
}
