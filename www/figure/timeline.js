// The frames that a figure can be stepped through: more and more episodes, or the policy iterations.

import { formatCount } from "./format.js";

/**
 * @typedef {object} Frame
 * @property {number} position The episodes so far, or the iteration from 1. A policy evaluation is a half.
 * @property {string} label
 * @property {number} hold How long it is shown in play, in milliseconds.
 * @property {boolean} isStop Whether a step ends here. Play and the slider show every frame.
 */

const ITERATION_MS = 700;
/** A half of an iteration comes with words to read. */
const PHASE_MS = 1100;
/** The counts in each power of ten, in tenths. */
const TENTHS = [10, 12, 14, 16, 18, 20, 25, 30, 35, 40, 45, 50, 60, 70, 80, 90];

/** Slow at first, so that each episode is seen to arrive. A thousand take six seconds. */
const episodeHold = (/** @type {number} */ index) => 62 + 750 * 0.76 ** index;

/**
 * One by one up to ten, and then in round numbers. The stops are 1, 2, 5, 10, … unless `values` names others.
 * @param {number} total
 * @param {import("./layout.js").Layout} layout
 * @returns {Frame[]}
 */
export function episodeFrames(total, { swept, values, panels }) {
  const chosen = swept.key === "episodes" && !panels.includes("sweep") ? values : [];
  const counts = [total, ...chosen];
  for (let power = 1; power < total; power *= 10)
    counts.push(...TENTHS.map((tenths) => (tenths * power) / 10));
  return [...new Set(counts)]
    .filter((count) => Number.isInteger(count) && count >= 1 && count <= total)
    .sort((a, b) => a - b)
    .map((count, index) => ({
      position: count,
      label: formatCount(count, "episode"),
      hold: episodeHold(index),
      isStop:
        count === 1 ||
        count === total ||
        (chosen.length > 0 ? chosen.includes(count) : /^[125]0*$/.test(String(count))),
    }));
}

/**
 * @param {import("../internal.d.ts").ExperimentResult} result
 * @param {import("./layout.js").Layout} layout
 * @returns {Frame[]}
 */
export function framesOf(result, layout) {
  if (!layout.timeline) return [];
  if (layout.timeline === "episodes") return episodeFrames(result.config.episodes, layout);
  const iterations = layout.isModelBased ? result.truth.kleinman : result.iterations;
  return iterations.flatMap((_, index) => {
    const [position, label] = [index + 1, `Iteration ${index + 1} of ${iterations.length}`];
    if (!layout.hasPhases) return { position, label, hold: ITERATION_MS, isStop: true };
    return [
      { position: position - 0.5, label: `${label}: policy evaluation`, hold: PHASE_MS, isStop: true },
      { position, label: `${label}: policy improvement`, hold: PHASE_MS, isStop: true },
    ];
  });
}
