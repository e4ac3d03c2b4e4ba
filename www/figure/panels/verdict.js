// An experiment's result in words, with its gain, intervals and warnings.

import { button, h } from "../dom.js";
import { formatCount, formatPercent, formatShare, METHOD_LABELS } from "../format.js";
import { createVerdictBox, gainTable } from "../verdict.js";

/** @typedef {import("../../internal.d.ts").ExperimentResult} ExperimentResult */
/** @typedef {{level: "good" | "caution" | "bad", headline: string, detail: string}} Verdict */

/** A gain nearer the optimum than this is called close. */
const CLOSE = 0.05;

/**
 * @param {Verdict["level"]} level
 * @param {string} headline
 * @param {...(string | false)} sentences
 * @returns {Verdict}
 */
const say = (level, headline, ...sentences) => ({
  level,
  headline,
  detail: sentences.filter(Boolean).join(" "),
});

/** @param {ExperimentResult} result */
function verdict(result) {
  const { K, status, rank, iterations } = result;
  if (status === "rank_deficient") {
    const detail = `They have rank ${rank.found}, and the method needs ${rank.required}.`;
    return say("bad", "These data cannot determine a gain.", detail);
  }
  const steps = formatCount(iterations.length, "iteration");
  if (!K)
    return say("bad", "The learner found no gain.", iterations.length > 0 && `It diverged after ${steps}.`);
  const unsettled = status !== "converged" && `The learner had not converged after ${steps}.`;
  return againstModel(result, unsettled);
}

/**
 * @param {ExperimentResult} result
 * @param {string | false} unsettled
 */
function againstModel({ truth, config }, unsettled) {
  const error = truth.gain_error ?? Number.POSITIVE_INFINITY;
  const episodes = formatCount(config.episodes, "episode");
  const distance = `Learned from ${episodes}, it is ${formatPercent(error)} from the optimal gain`;
  if (!truth.stable)
    return say("bad", "The learned gain leaves the plant unstable.", `${distance}.`, unsettled);
  const excess = (truth.cost_ratio ?? Number.POSITIVE_INFINITY) - 1;
  const cost = excess < 1e-4 ? "under 0.01%" : formatPercent(excess);
  const detail = `${distance} and costs ${cost} more.`;
  if (error > CLOSE)
    return say("caution", "The learned gain stabilises the plant, but is not optimal.", detail, unsettled);
  return say(
    unsettled ? "caution" : "good",
    "The learned gain is stabilising and near optimal.",
    detail,
    unsettled,
  );
}

/**
 * @param {ExperimentResult} result
 * @param {(key: string, value: unknown) => void} set
 */
function remarks({ warnings, confidence }, set) {
  const items = warnings.map((warning) => {
    const { code, message, method } = warning;
    const isFirstAdvice = method && warning === warnings.find((other) => other.method === method);
    const follow = isFirstAdvice
      ? [" ", button(`Use ${METHOD_LABELS[method]}`, () => set("method", method))]
      : [];
    return h("li", { "data-code": code }, message, ...follow);
  });
  if (confidence) {
    const share = formatShare(confidence.p_stable);
    items.push(h("li", {}, `From the data alone: it stabilises ${share} of resampled models.`));
  }
  return items;
}

/** @type {import("./index.js").PanelFactory} */
export function verdictPanel(set) {
  const list = h("ul", { hidden: true });
  const gain = h("div", {
    class: "gain",
    role: "group",
    "aria-label": "The gain K",
    tabindex: 0,
    hidden: true,
  });
  const box = createVerdictBox(list, gain);
  box.element.dataset.panel = "verdict";
  return {
    element: box.element,
    update({ result }) {
      const { headline, detail, level } = verdict(result);
      box.say(headline, detail, level);
      const table = gainTable(result);
      gain.replaceChildren(table ?? "");
      gain.hidden = !table;
      list.replaceChildren(...remarks(result, set));
      list.hidden = !list.firstChild;
    },
  };
}
