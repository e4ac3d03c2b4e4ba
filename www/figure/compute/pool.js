// One pool of workers for every figure on the page.

import { assets } from "./assets.js";
import { loadCore, loadModule } from "./core.js";

export const WORKER_RESTARTED = "A background worker stopped and was replaced.";

/** A new worker starts with cold code, so an aborted job gets this long to finish by itself. */
const GRACE_MS = 120;
const MAX_WORKERS = 16;

// `new Worker(url)` fails across origins and a blob module fails in a sandbox; this works in both.
// A job may arrive before the import ends, so each one waits for it.
const BOOTSTRAP = `let ready;
onmessage = ({ data }) => {
  if (ready) ready.then((run) => run(data)).catch((error) => postMessage({ died: String(error) }));
  else (ready = import(data.worker).then((worker) => worker.run)).catch(() => {});
};`;

/**
 * @typedef {object} JobOptions
 * @property {AbortSignal} [signal]
 * @property {(fraction: number) => void} [onProgress]
 * @property {() => void} [onRestart] Called when the worker died and the job starts again.
 * @property {boolean} [background] Yields to the jobs that a reader is waiting for.
 * @property {string} [lane] Prefers the worker that last ran a job of this lane, and may hold its state.
 *
 * @typedef {object} JobState
 * @property {string} name
 * @property {unknown[]} args
 * @property {Awaited<ReturnType<typeof loadModule>>} build
 * @property {(value: any) => void} resolve
 * @property {(error: unknown) => void} reject
 * @property {boolean} [retried]
 *
 * @typedef {JobOptions & JobState} Job
 * @typedef {{worker: Worker, job: Job | null, modules: WebAssembly.Module[], lane?: string}} Slot
 */

/** @type {Slot[]} */
const slots = [];
/** @type {Job[]} */
const queue = [];
/** @type {string | undefined} */
let bootstrapUrl;

/** @type {Job["build"] | undefined} The whole build, once it has taken over from the slim one. */
let whole;

/**
 * Fetches the whole build, which gives the same numbers up to four times sooner. Jobs do not wait for it:
 * they stay in the slim one until it arrives, or for good if it does not.
 */
export async function speedUp() {
  whole ??= await loadModule("whole").catch(() => undefined);
  for (const job of queue) job.build = whole ?? job.build;
}

export const coreCount = () => Math.min(navigator.hardwareConcurrency || 2, MAX_WORKERS);

/** @param {unknown} error */
export const isAbort = (error) => error instanceof DOMException && error.name === "AbortError";

/**
 * Calls a wasm export in a worker: in the slim build, until the whole one has been fetched or has to be.
 * @param {string} name
 * @param {unknown[]} args
 * @param {JobOptions} [options]
 * @returns {Promise<any>}
 */
export async function runJob(name, args, options = {}) {
  if (!whole && !(name in (await loadCore()))) whole = await loadModule("whole");
  const build = whole ?? (await loadModule("slim"));
  const { signal } = options;
  signal?.throwIfAborted();
  let onAbort = () => {};
  return new Promise((resolve, reject) => {
    const job = { name, args, build, resolve, reject, ...options };
    onAbort = () => abort(job);
    signal?.addEventListener("abort", onAbort);
    queue.push(job);
    dispatch();
  }).finally(() => signal?.removeEventListener("abort", onAbort));
}

/** @param {Job} job */
function abort(job) {
  job.reject(new DOMException("The job was cancelled.", "AbortError"));
  if (queue.includes(job)) queue.splice(queue.indexOf(job), 1);
  const slot = slots.find((slot) => slot.job === job);
  if (!slot) return;
  setTimeout(() => {
    if (slot.job === job) retire(slot);
    dispatch();
  }, GRACE_MS);
}

function dispatch() {
  for (let job = nextJob(); job; job = nextJob()) {
    queue.splice(queue.indexOf(job), 1);
    try {
      const idle = slots.filter((slot) => !slot.job);
      const slot = idle.find((slot) => slot.lane === job.lane) ?? idle[0] ?? spawn();
      slot.lane = job.lane ?? slot.lane;
      if (!slot.modules.includes(job.build.module)) {
        slot.worker.postMessage(job.build);
        slot.modules.push(job.build.module);
      }
      const build = slot.modules.indexOf(job.build.module);
      slot.worker.postMessage({ name: job.name, args: job.args, build });
      slot.job = job;
    } catch (error) {
      job.reject(error);
    }
  }
}

/** Background jobs may fill every core, and one more worker is kept for a slider's job. */
function nextJob() {
  const busy = slots.filter((slot) => slot.job).length;
  if (busy > coreCount()) return undefined;
  return queue.find((job) => !job.background) ?? (busy < coreCount() ? queue[0] : undefined);
}

function spawn() {
  bootstrapUrl ??= URL.createObjectURL(new Blob([BOOTSTRAP], { type: "text/javascript" }));
  /** @type {Slot} */
  const slot = { worker: new Worker(bootstrapUrl), job: null, modules: [] };
  slot.worker.onmessage = ({ data }) => receive(slot, data);
  slot.worker.onmessageerror = () => receive(slot, { died: "its answer could not be read" });
  slot.worker.onerror = (event) => {
    event.preventDefault();
    receive(slot, { died: event.message ?? "the page may forbid workers" });
  };
  slot.worker.postMessage({ worker: assets().worker });
  slots.push(slot);
  return slot;
}

/** @param {Slot} slot */
function retire(slot) {
  slot.worker.terminate();
  slot.job = null;
  if (slots.includes(slot)) slots.splice(slots.indexOf(slot), 1);
}

/**
 * @param {Slot} slot
 * @param {{progress?: number, value?: unknown, error?: {message: string}, died?: string}} message
 */
function receive(slot, { progress, value, error, died }) {
  const job = slot.job?.signal?.aborted ? null : slot.job;
  if (progress !== undefined) {
    job?.onProgress?.(progress);
    return;
  }
  slot.job = null;
  if (died !== undefined) {
    retire(slot);
    if (job) retry(job, died);
  } else if (error) {
    job?.reject(Object.assign(new Error(error.message), error));
  } else {
    job?.resolve(value);
  }
  dispatch();
}

/**
 * @param {Job} job
 * @param {string} cause
 */
function retry(job, cause) {
  if (job.retried) {
    const message = `A worker stopped twice on this job (${cause}). Try a smaller one, or reload the page.`;
    job.reject(Object.assign(new Error(message), { code: "worker_died" }));
    return;
  }
  job.retried = true;
  queue.unshift(job);
  job.onRestart?.();
}
