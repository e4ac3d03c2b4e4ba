// The integral action that a log starts with, until the reader chooses.

import { choose, isBetter } from "../result/choice.js";

/** @typedef {import("../../internal.d.ts").LogResult} LogResult */

/** @type {WeakMap<object, {key: string, integral: string[]}>} The last decision for each log. */
const decisions = new WeakMap();

/**
 * Learns with integral action on the states that allow it, unless the verdict is better without. That is decided once
 * for each model, so that it does not change as a slider is dragged.
 * @param {{log: object, key: string}} model The log, and the options that its model depends on.
 * @param {string[]} integrable
 * @param {(integral: string[]) => Promise<LogResult>} learn
 */
export async function learnWithFirstIntegral({ log, key }, integrable, learn) {
  const decided = decisions.get(log);
  if (decided?.key === key) return learn(decided.integral);
  let [integral, result] = [integrable, await learn(integrable)];
  if (integrable.length > 0 && result.controller?.verdict.level !== "good") {
    const without = await learn([]);
    if (!result.controller || isBetter(choose(without).verdict, result.controller.verdict))
      [integral, result] = [[], without];
  }
  decisions.set(log, { key, integral });
  return result;
}
