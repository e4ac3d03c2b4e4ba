// What each lesson says about the run on show. Every number here comes from that run.

import { h } from "../figure/dom.js";
import { formatCount, formatNumber, formatPercent } from "../figure/format.js";

/** @typedef {import("../internal.d.ts").ExperimentResult} Result */
/** @typedef {import("../embed.js").OfflineLqrElement["extras"]} Extras */
/** @typedef {(string | Node)[]} Sentence */
/** @typedef {(result: Result, extras: Extras) => Sentence} Caption */

/**
 * A template whose values are set in bold, except for those that are sentences themselves.
 * @param {TemplateStringsArray} words
 * @param {...(string | number | Sentence)} values
 * @returns {Sentence}
 */
function say(words, ...values) {
  const parts = values.map((value) => (Array.isArray(value) ? value : [h("b", {}, String(value))]));
  return words.flatMap((text, index) => [text, ...(parts[index] ?? [])]);
}

/** @param {number} value */
function roughly(value) {
  return value < 1e6 ? value.toLocaleString("en", { maximumSignificantDigits: 2 }) : formatNumber(value, 2);
}

/** @param {number[][]} matrix */
function trace(matrix) {
  return matrix.reduce((sum, row, index) => sum + row[index], 0);
}

/** @param {number | null} error @param {boolean} stable */
function outcome(error, stable) {
  if (error === null || !Number.isFinite(error)) return say`finds ${"no gain"}`;
  const miss = say`misses the optimal gain by ${formatPercent(error)}`;
  return stable ? miss : say`${miss} and ${"destabilises"} the plant`;
}

/** @param {number} error */
function size(error) {
  return Number.isFinite(error) ? formatPercent(error) : "no answer";
}

/** @type {Caption} */
function kleinman({ truth }, { iteration }) {
  const steps = truth.kleinman;
  const excess = steps.map(({ P }) => trace(P) / trace(truth.P) - 1);
  const k = Math.min(iteration ?? steps.length, steps.length - 1);
  if (k < 0 || !Number.isFinite(excess[k])) return [];
  const price =
    excess[k] < 1e-6
      ? say`is ${"optimal"} to six digits`
      : say`costs ${formatPercent(excess[k])} more than the optimum`;
  const needed = excess.findIndex((share) => share < 1e-3);
  const speed =
    needed < 0 ? [] : say`It takes ${formatCount(needed, "step")} to come within 0.1% of the least cost.`;
  return say`The gain that iteration ${k + 1} prices ${price}. ${speed}`;
}

/** @type {Caption} */
function excitation({ rank, config, truth }) {
  const found = say`${formatCount(config.windows, "window")} give rank ${`${rank.found} of ${rank.required}`}`;
  if (rank.condition === null)
    return say`${found}. Many gains fit these data equally well, so the learner offers none.`;
  const learner = outcome(truth.gain_error, truth.stable);
  return say`${found}, with condition number ${roughly(rank.condition)}. The learner ${learner}.`;
}

/** @type {Caption} */
function measured({ config, truth }) {
  const learner = config.method === "measured" ? "Measuring the disturbance" : "Blind to the disturbance";
  const result = outcome(truth.gain_error, truth.stable);
  return say`${[learner]}, the learner ${result}, from ${formatCount(config.episodes, "episode")} at noise level ${formatNumber(config.sigma, 3)}.`;
}

/** @type {Caption} */
function episodes({ config, truth }, { seeds }) {
  if (!seeds) return [];
  const failures = `${seeds.filter(({ stable }) => !stable).length} of ${seeds.length}`;
  const picked = outcome(truth.gain_error, truth.stable);
  return say`With ${formatCount(config.episodes, "episode")}, ${failures} runs fail to stabilise the plant. The run on show ${picked}.`;
}

/** @type {Caption} */
function averaging({ config }, { methods }) {
  const [products, trajectories] = ["episodic", "mean_trajectory"].map((name) => {
    const run = methods?.find(({ method }) => method === name);
    return outcome(run?.error ?? null, run?.stable ?? false);
  });
  const probe = config.fresh_probe ? "a fresh probe each time" : "one shared probe";
  return say`With ${[probe]}, averaging the products ${products}. Averaging the trajectories ${trajectories}.`;
}

/** @type {Caption} */
function rate(_result, { sweep }) {
  if (!sweep) return [];
  const [first, last] = [sweep.points[0], sweep.points[sweep.points.length - 1]];
  const fall = say`The median error goes from ${size(first.median)} with ${[formatCount(first.value, "episode")]} to ${size(last.median)} with ${[String(last.value)]}`;
  const slope = Math.log(last.median / first.median) / Math.log(last.value / first.value);
  if (!Number.isFinite(slope)) return say`${fall}.`;
  const bound = last.bound
    ? say`There the bound is ${`${roughly(last.bound / last.median)} times`} the error.`
    : [];
  return say`${fall}, a slope of ${slope.toFixed(2).replace("-", "−")}. ${bound}`;
}

/** @type {Caption} */
function whiteNoise(_result, { sweep }) {
  if (!sweep) return [];
  const most = Math.max(...sweep.points.map(({ value }) => value));
  const [plain, corrected, instrumented, identified] = [
    "episodic",
    "corrected",
    "instrumented",
    "identified",
  ].map((name) =>
    size(sweep.points.find(({ method, value }) => method === name && value === most)?.median ?? Infinity),
  );
  return say`With ${[formatCount(most, "episode")]} the median error is ${plain} for Algorithm 2, ${corrected} corrected, ${instrumented} instrumented and ${identified} identified.`;
}

/** @type {Caption} */
function cartPole({ config, truth }) {
  /** @param {import("../internal.d.ts").Pole[]} poles */
  const rightmost = (poles) => formatNumber(Math.max(...poles.map(({ re }) => re)), 3);
  const data = say`From ${formatCount(config.episodes, "fall")} of ${[formatNumber(config.windows * config.window, 3)]} s`;
  if (truth.gain_error === null) return say`${data}, the learner finds ${"no gain"}.`;
  const moved = say`moves the rightmost pole from ${rightmost(truth.open_loop_poles)} to ${rightmost(truth.poles)}`;
  if (truth.cost_ratio === null) return say`${data}, the learned gain ${moved}: the pole ${"still falls"}.`;
  return say`${data}, the learned gain ${moved}, and costs ${formatPercent(truth.cost_ratio - 1)} more than the optimum.`;
}

/** By the id of the lesson. @type {Record<string, Caption | undefined>} */
export const CAPTIONS = {
  kleinman,
  excitation,
  measured,
  episodes,
  averaging,
  rate,
  "white-noise": whiteNoise,
  "cart-pole": cartPole,
};
