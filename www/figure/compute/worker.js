// Runs wasm exports for the pool. It has no static import, so that it loads from any kind of URL.

const WITH_PROGRESS = new Set(["internal_run", "internal_prepare", "internal_learn", "internal_strips"]);
const PROGRESS_INTERVAL_MS = 50;

function progressReporter() {
  let last = performance.now();
  return (/** @type {number} */ progress) => {
    if (performance.now() - last < PROGRESS_INTERVAL_MS) return;
    last = performance.now();
    postMessage({ progress });
  };
}

/** @typedef {{glue: string, module: WebAssembly.Module}} Build */

/** @type {Promise<any>[]} The exports of each build, in the order that the pool sent them. */
const builds = [];

/** @param {Build} build */
async function start({ glue, module }) {
  const core = await import(/* @vite-ignore */ /* webpackIgnore: true */ glue);
  await core.default({ module_or_path: module });
  return core;
}

/** @param {Build | {name: string, args: unknown[], build: number}} message A build to start, or a job. */
export async function run(message) {
  if ("module" in message) {
    const started = start(message);
    builds.push(started);
    // The job that follows reports a failure.
    started.catch(() => {});
    return;
  }
  const { name, args, build } = message;
  const core = await builds[build];
  try {
    postMessage({
      value: WITH_PROGRESS.has(name) ? core[name](...args, progressReporter()) : core[name](...args),
    });
  } catch (error) {
    const thrown = /** @type {import("../../internal.d.ts").OfflineLqrError} */ (error);
    // Anything but a coded error is a trap, after which the instance cannot be trusted.
    const isCoded = typeof thrown.code === "string";
    postMessage(isCoded ? { error: { ...thrown, message: thrown.message } } : { died: String(error) });
  }
}
