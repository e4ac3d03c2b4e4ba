// Loads the WebAssembly module once for the page and all its workers.

import { assets } from "./assets.js";

/** @typedef {import("../../internal.d.ts").Core} Core */

// The smallest module with a SIMD type: one function type that returns a v128.
const SIMD_PROBE = new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123]);

/** @type {Promise<WebAssembly.Module> | undefined} */
let compiled;
/** @type {Promise<Core> | undefined} */
let loaded;

async function compile() {
  if (typeof WebAssembly !== "object" || !WebAssembly.validate(SIMD_PROBE)) {
    throw new Error(
      "This figure needs WebAssembly with SIMD, which this browser lacks or has turned off. " +
        "Open it in a recent Chrome, Edge, Firefox or Safari.",
    );
  }
  try {
    const response = await fetch(assets().wasm);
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

export function loadModule() {
  compiled ??= compile();
  return compiled;
}

/**
 * Every wasm export, on the main thread. Keep to cheap calls; the pool runs the others.
 * @returns {Promise<Core>}
 */
export function loadCore() {
  loaded ??= Promise.all([loadModule(), import(/* @vite-ignore */ assets().glue)]).then(
    async ([module, glue]) => {
      await glue.default({ module_or_path: module });
      return glue;
    },
  );
  return loaded;
}
