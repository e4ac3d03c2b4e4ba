// Computes what one figure shows. A new request supersedes the last, whose results never surface.

import { runJob, speedUp } from "./pool.js";
import { STUDIES } from "./studies.js";

/** @typedef {import("../../internal.d.ts").ExperimentResult} ExperimentResult */
/** @typedef {keyof typeof STUDIES} StudyName */
/**
 * @typedef {object} Listener
 * @property {(result: ExperimentResult) => void} onResult
 * @property {(name: StudyName, value: any) => void} onStudy Gets partial results, then the whole.
 * @property {(fraction: number) => void} onProgress
 * @property {() => void} onRestart
 */

/** A study that ends sooner replaces the old one in a single redraw, without flicker. */
const PARTIAL_INTERVAL_MS = 200;

/** About 30 ms in the slim build. Past this a slider would lag, so the whole build is worth its download. */
const MANY_SAMPLES = 500_000;

export class Runner {
  #controller = new AbortController();
  /** @type {Map<StudyName, {key: string, value: unknown}>} The last complete value of each study. */
  #finished = new Map();

  stop() {
    this.#controller.abort();
  }

  /**
   * Rejects with an abort when it is stopped or superseded.
   * @param {import("../../internal.d.ts").Config} config
   * @param {import("../layout.js").Layout} layout
   * @param {Listener} listener
   */
  async run(config, layout, listener) {
    this.stop();
    const controller = new AbortController();
    this.#controller = controller;
    const { signal } = controller;
    const { onProgress, onRestart } = listener;
    const names = /** @type {StudyName[]} */ (layout.panels.filter((name) => name in STUDIES));
    if (layout.hasArrivals) names.push("arrivals");
    // These run in the whole build, which can load while the first run does.
    if (names.includes("sweep") || names.includes("seeds")) speedUp();
    // So do a timeline's frames, once the reader has changed something and is likely to again.
    if (layout.hasArrivals && this.#finished.size > 0) speedUp();
    /** @type {ExperimentResult} */
    const result = await runJob("internal_run", [config], { signal, onProgress, onRestart });
    signal.throwIfAborted();
    listener.onResult(result);
    const { episodes, windows, steps } = result.config;
    if (episodes * windows * steps > MANY_SAMPLES) speedUp();

    const fractions = names.map(() => 0);
    const studies = names.map(async (name, index) => {
      const study = STUDIES[name](config, result, layout);
      const key = JSON.stringify(study.key);
      const known = this.#finished.get(name);
      /** @type {ReturnType<typeof setTimeout> | undefined} */
      let timer;
      /** @type {import("./studies.js").Context["report"]} */
      const report = (partial, fraction, isUrgent) => {
        fractions[index] = fraction;
        const publish = () => {
          clearTimeout(timer);
          timer = undefined;
          if (signal.aborted) return;
          const value = partial();
          if (fraction === 1) this.#finished.set(name, { key, value });
          listener.onStudy(name, value);
          onProgress(fractions.reduce((sum, part) => sum + part) / names.length);
        };
        if (fraction === 1 || isUrgent) publish();
        else timer ??= setTimeout(publish, PARTIAL_INTERVAL_MS);
      };
      if (known?.key === key) report(() => known.value, 1);
      else await study.run({ report, options: { signal, onRestart, background: true } });
    });
    try {
      await Promise.all(studies);
      signal.throwIfAborted();
    } finally {
      // One study's failure ends the others.
      controller.abort();
    }
  }
}
