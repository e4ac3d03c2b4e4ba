// The paper's gain K: its entries, its cross-check, and how ADP converged.

import { button, h } from "../../figure/dom.js";
import {
  formatCount,
  formatMatrix,
  formatNumber,
  formatPercent,
  METHOD_LABELS,
} from "../../figure/format.js";
import { gainTable } from "../../figure/verdict.js";
import { choose } from "./choice.js";
import { items, logChart, section, sideBySide } from "./parts.js";

/** @typedef {import("../../internal.d.ts").LogResult} LogResult */

/** The log's step, and the method, window, hold, delay and operating point in use. @param {LogResult} result */
function summary({ data, config, names }) {
  const dropped = data.dropped_windows > 0 ? ` (${data.dropped_windows.toLocaleString("en")} dropped)` : "";
  const word = (/** @type {boolean} */ held) => (held ? "held" : "smooth");
  const hold =
    typeof config.input_held === "boolean"
      ? `the input taken as ${word(config.input_held)}`
      : config.input_held.map((held, i) => `${names.inputs[i]} ${word(held)}`).join(" and ");
  const delay = [config.delay]
    .flat()
    .map((seconds) => formatNumber(seconds, 3))
    .join(" and ");
  return (
    `The samples are ${formatNumber(data.step)} s apart. Learned by the ${config.method} method from ` +
    `${formatCount(data.windows, "window")} of ${formatNumber(config.window)} s${dropped}, with ` +
    `${hold} between samples, ${config.delay ? `a delay of ${delay} s` : "no delay"} ` +
    `and the operating point ${config.offset ? "estimated" : "at zero"}.`
  );
}

/** The operating point and rate filter that K was tested with, and the cross-check. @param {LogResult} result */
function remarks({ K, cross_check, operating_point, rate_filter }) {
  const [x, u] = [operating_point?.x, operating_point?.u].map((row) => row && formatMatrix([row]));
  return [
    operating_point && `Apply u = u* − K(x − x*) about the operating point x* = ${x}, u* = ${u}.`,
    K &&
      rate_filter &&
      `K was tried with each rate taken as r ← a·r + (1 − a)·Δy/period, with a = ${formatNumber(rate_filter.pole)}.`,
    cross_check &&
      `Cross-check: the gain differs by ${formatPercent(cross_check.difference)} from the other method’s, on the same data.`,
  ].filter(Boolean);
}

/** @param {(method: import("../../internal.d.ts").Method) => void} onMethod */
export function createGain(onMethod) {
  const advice = h("p");
  const charts = [logChart("gain"), logChart("rank")];
  const table = h("div", { class: "gain", role: "group", "aria-label": "The entries of K", tabindex: 0 });
  const [heading, list, note] = [h("summary"), h("ul"), h("p", { class: "note" })];
  const [other, read, warnings] = [h("details", {}, heading, list), h("p", { class: "note" }), h("ul")];
  const learner = h(
    "details",
    {},
    h("summary", {}, "How the learner converged"),
    read,
    warnings,
    sideBySide(...charts),
  );
  /** @type {LogResult | undefined} */
  let shown;
  const draw = () => shown && learner.open && Promise.all(charts.map((chart) => chart.update(shown)));
  learner.addEventListener("toggle", draw);

  return {
    element: section("The gain K, by the paper’s method", table, note, advice, other, learner),
    /** @param {LogResult} result @param {ReturnType<typeof import("./choice.js").groupReasons>} reasons */
    show(result, reasons) {
      shown = result;
      const [name, verdict] = choose(result).isGain
        ? ["the controller", result.controller?.verdict]
        : ["K", result.verdict];
      table.replaceChildren(gainTable(result) ?? "These data give none.");
      note.textContent = remarks(result).join(" ");
      const { method } = result.warnings.find((warning) => warning.method) ?? {};
      const follow = method ? [button(`Use ${METHOD_LABELS[method]}`, () => onMethod(method))] : [];
      advice.replaceChildren("Another method should do better on this log. ", ...follow);
      advice.hidden = !method;
      heading.textContent = `Verdict on ${name}: ${verdict?.level}`;
      list.replaceChildren(...items(reasons.other));
      if (reasons.other.length === 0) list.append(h("li", {}, "Its reasons are those above."));
      other.hidden = !verdict;
      read.textContent = summary(result);
      warnings.replaceChildren(...items(reasons.learner));
      return draw();
    },
  };
}
