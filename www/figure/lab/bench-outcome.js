// What a log's gain and its controller each do to the bench that made the log.

import { release, settles } from "./bench-loop.js";
import { controllerLaw, gainLaw } from "./dynamics.js";

/**
 * @typedef {"gain" | "controller"} Choice
 *
 * @typedef {object} Outcome
 * @property {import("../../internal.d.ts").Verdict} verdict The core's, from the log alone.
 * @property {import("./bench-loop.js").Run | null} run
 * @property {boolean} holds
 * @property {string} fate What really happens, in words.
 */

/**
 * @param {import("../../internal.d.ts").ResolvedConfig} config
 * @param {import("../../internal.d.ts").LogResult} learned
 * @param {number} seconds
 * @returns {Record<Choice, Outcome>}
 */
export function outcomesOf(config, { K, operating_point, verdict, controller, data }, seconds) {
  const period = controller?.period ?? (config.period || data.step);
  /** @type {(verdict: Outcome["verdict"], makeLaw: (() => import("./dynamics.js").Law) | null) => Outcome} */
  function outcome(verdict, makeLaw) {
    if (!makeLaw) return { verdict, run: null, holds: false, fate: "There is nothing to run" };
    const holds = settles(config, makeLaw(), period);
    const fate = holds ? "The bench settles" : "The bench shakes apart";
    return { verdict, run: release(config, makeLaw(), period, seconds), holds, fate };
  }
  return {
    gain: outcome(verdict, K && (() => gainLaw(K, operating_point))),
    controller: outcome(controller?.verdict ?? verdict, controller && (() => controllerLaw(controller))),
  };
}

/**
 * What `learn_from_data` is told about the bench's log. It must find the delay for itself.
 * @param {import("../../internal.d.ts").ResolvedConfig} config
 * @returns {import("../../internal.d.ts").LogOptions}
 */
export function logOptions({ A, B, Q, R, period = 0, seed }) {
  const numbered = (/** @type {string} */ letter, /** @type {unknown[]} */ items) =>
    items.map((_, i) => letter + (i + 1));
  // The oracle logs its disturbance too, which no real bench does.
  const columns = {
    episode: "episode",
    time: "t",
    states: numbered("x", A),
    inputs: numbered("u", B[0]),
    disturbances: [],
  };
  return { Q, R, seed, columns, ...(period > 0 && { period }) };
}
