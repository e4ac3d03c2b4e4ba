// An experiment's result in words, with its gain, intervals and warnings.

import { h, setText } from "./dom.js";
import { formatCount, formatNumber, formatPercent } from "./format.js";
import { createFrame } from "./theme.js";

/** @typedef {import("../internal.d.ts").ExperimentResult} ExperimentResult */
/** @typedef {import("../internal.d.ts").LogResult} LogResult */
/** @typedef {{tone: "good" | "caution" | "bad", headline: string, detail: string}} Verdict */

/** A gain nearer the optimum than this is called close. */
const CLOSE = 0.05;

/**
 * @param {Verdict["tone"]} tone
 * @param {string} headline
 * @param {...(string | false)} sentences
 * @returns {Verdict}
 */
const say = (tone, headline, ...sentences) => ({
  tone,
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

const CSS = `
.verdict {
  --tone: var(--line); display: flex; flex-wrap: wrap; gap: 0.6em 2em; align-items: start; min-height: 5.6em;
  padding: 0.7em 1em; border-radius: 0.4em; background: var(--wash); box-shadow: inset 0.22em 0 var(--tone);
}
[data-tone="good"] { --tone: var(--color-3); }
[data-tone="caution"] { --tone: var(--color-5); }
[data-tone="bad"] { --tone: var(--color-2); }
.words { flex: 1 1 22em; min-width: 0; }
thead th { vertical-align: bottom; line-height: 1.2; }
.words .title { font-size: 1.07em; }
.gain { max-width: 100%; overflow-x: auto; }
table {
  border-collapse: collapse; font: inherit; color: inherit; font-size: 0.93em;
  font-variant-numeric: tabular-nums;
}
th, td { padding: 0.03em 0 0.03em 0.8em; text-align: right; white-space: nowrap; }
td { min-width: 4.2em; }
thead th + th { white-space: normal; }
th { font-weight: 400; color: var(--soft); }
tr > :first-child { padding-left: 0; text-align: left; }
.learned td { font-weight: 600; }
ul { margin-top: 0.5em; padding-left: 1.2em; font-size: 0.93em; overflow-wrap: anywhere; }
li + li { margin-top: 0.25em; }
li[data-code]::marker { content: "!  "; font-weight: 700; color: var(--danger); }
`;

/**
 * Four significant digits with their trailing zeros, so that a column lines up.
 * @param {number} value
 */
const tableEntry = (value) =>
  Math.abs(value) >= 1e-3 && Math.abs(value) < 999
    ? value.toPrecision(4).replace("-", "−")
    : formatNumber(value);

/** @param {ExperimentResult | LogResult} result */
export function gainTable(result) {
  const { K, names, confidence, cross_check } = result;
  const optimal = "truth" in result ? result.truth.K : null;
  const body = h("tbody");
  names.inputs.forEach((input, row) => {
    /** @type {(label: string, cells: string[] | undefined) => void} */
    const add = (label, cells) => {
      if (!cells) return;
      const heading = h("th", { scope: "row" }, names.inputs.length > 1 ? `${input}, ${label}` : label);
      const attributes = { class: label === "learned" && "learned" };
      body.append(h("tr", attributes, heading, ...cells.map((cell) => h("td", {}, cell))));
    };
    const entries = (/** @type {number[][] | null | undefined} */ gain) => gain?.[row].map(tableEntry);
    add("learned", entries(K));
    add("95% low", entries(confidence?.K_low));
    add("95% high", entries(confidence?.K_high));
    const other = result.config.method === "identified" ? "instrumented" : "identified";
    if (!optimal) add(other, entries(cross_check?.K));
    add("optimal", entries(optimal));
  });
  const columns = ["u = −Kx", ...names.states].map((name) => h("th", { scope: "col" }, name));
  return body.rows.length > 0 ? h("table", {}, h("thead", {}, h("tr", {}, ...columns)), body) : null;
}

/** @param {ExperimentResult} result */
function remarks({ warnings, confidence }) {
  const items = warnings.map(({ code, message }) => h("li", { "data-code": code }, message));
  if (confidence) {
    const share = formatPercent(confidence.p_stable);
    items.push(h("li", {}, `From the data alone: it stabilises ${share} of resampled models.`));
  }
  return items;
}

export function createVerdict() {
  const element = h("div", { "data-panel": "verdict" });
  const [headline, detail] = [h("p", { class: "title" }), h("p", { class: "soft" })];
  const list = h("ul", { hidden: true });
  const words = h("div", { class: "words" }, h("div", { role: "status" }, headline, detail), list);
  const gain = h("div", {
    class: "gain",
    role: "group",
    "aria-label": "The gain K",
    tabindex: 0,
    hidden: true,
  });
  const box = h("div", { class: "verdict" }, words, gain);
  createFrame(element, CSS).frame.append(box);
  return {
    element,
    /** @param {ExperimentResult} result */
    update(result) {
      const said = verdict(result);
      box.dataset.tone = said.tone;
      setText(headline, said.headline);
      setText(detail, said.detail);
      const table = gainTable(result);
      gain.replaceChildren(table ?? "");
      gain.hidden = !table;
      list.replaceChildren(...remarks(result));
      list.hidden = !list.firstChild;
    },
  };
}
