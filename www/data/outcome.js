// What came of a log: progress, a fault or the gain, and the plots.

import { createChart } from "../figure/chart/chart.js";
import { h } from "../figure/dom.js";
import { formatCount, formatNumber } from "../figure/format.js";
import { createVerdict } from "../figure/verdict.js";
import { button } from "../site/widgets.js";
import { nameOf, withRole } from "./roles.js";

/** @typedef {import("../internal.d.ts").LogResult} LogResult */
/** @typedef {import("../internal.d.ts").Preview} Preview */

/** The core's messages point to its `columns` option, which on this page is a table. */
const forPage = (/** @type {string} */ message) => message.replace(/`columns(\.\w+)?`/g, "the Columns table");

/** What was read, and what was decided from it. @param {LogResult} result */
function summary({ data, config, names }) {
  const dropped = data.dropped_windows > 0 ? ` (${data.dropped_windows.toLocaleString("en")} dropped)` : "";
  const word = (/** @type {boolean} */ held) => (held ? "held" : "smooth");
  const hold =
    typeof config.input_held === "boolean"
      ? `the input taken as ${word(config.input_held)}`
      : config.input_held.map((held, i) => `${names.inputs[i]} ${word(held)}`).join(" and ");
  return (
    `Read ${formatCount(data.rows, "row")} in ${formatCount(data.episodes, "episode")}, ` +
    `${formatNumber(data.step)} s apart. Learned from ${formatCount(data.windows, "window")} of ` +
    `${formatNumber(config.window)} s${dropped}, with ` +
    `${hold} between samples and the operating point ` +
    `${config.offset ? "estimated" : "at zero"}.`
  );
}

/** The states and inputs; until there are both, every column of numbers. @param {Preview} preview */
function signals(preview) {
  const { columns, t } = preview;
  const [states, inputs] = [withRole(preview, "state"), withRole(preview, "input")];
  const isSignal = (/** @type {number} */ i) =>
    columns[i].is_numeric && columns[i].role !== "time" && columns[i].role !== "episode";
  const shown =
    states.length && inputs.length ? [...states, ...inputs] : [...columns.keys()].filter(isSignal);
  return {
    names: shown.map((i) => nameOf(preview, i)),
    y: shown.map((i) => columns[i].values),
    t: t ?? columns[0].values.map((_, i) => i + 1),
    x_label: t ? undefined : "row",
  };
}

/** @param {HTMLElement} exports @param {() => void} onCancel */
export function createOutcome(exports, onCancel) {
  const bar = h("progress", { max: 1, "aria-label": "Learning from the log" });
  const cancel = button("Cancel", onCancel);
  const working = h("div", { class: "working row", hidden: true }, "Learning…", bar, cancel);
  const notice = h("div", { role: "alert" });
  const verdict = createVerdict();
  const read = h("p", { class: "note summary" });
  const answer = h("div", { class: "answer", hidden: true }, verdict.element, read, exports);
  const plot = createChart("signals");
  const [gain, rank] = [createChart("gain"), createChart("rank")];
  const caption = h("p", { class: "note" }, "The start of the log’s first episode.");
  const preview = h("div", { class: "preview" }, plot.element, caption);
  const charts = h("div", { class: "charts", hidden: true }, gain.element, rank.element);
  const element = h(
    "section",
    { class: "outcome", "aria-label": "Result", tabindex: -1 },
    working,
    notice,
    answer,
  );

  /** @param {boolean} isWorking @param {Node} [message] */
  function reset(isWorking, message) {
    // The button that was pressed is about to go.
    if (working.contains(document.activeElement) || notice.contains(document.activeElement)) {
      element.focus({ preventScroll: true });
    }
    working.hidden = !isWorking;
    notice.replaceChildren(message ?? "");
  }

  return {
    element,
    plots: h("section", { class: "plots", "aria-label": "Plots" }, preview, charts),
    /** @param {Preview | null} data */
    showPreview(data) {
      preview.hidden = !data;
      if (data) plot.update(signals(data));
    },
    showWorking() {
      reset(true);
      bar.removeAttribute("value");
    },
    /** @param {number} fraction */
    showProgress(fraction) {
      bar.value = fraction;
    },
    /** @param {LogResult | null} result */
    showResult(result) {
      answer.hidden = charts.hidden = !result;
      if (!result) return;
      reset(false);
      const warnings = result.warnings.map(({ code, message }) => ({ code, message: forPage(message) }));
      verdict.update({ ...result, warnings });
      read.textContent = summary(result);
      gain.update(result);
      rank.update(result);
    },
    /** @param {"" | "warn" | "bad"} tone @param {string} text @param {HTMLElement} [action] */
    showMessage(tone, text, action) {
      reset(false, h("div", { class: `message ${tone}` }, h("span", {}, forPage(text)), action));
    },
  };
}
