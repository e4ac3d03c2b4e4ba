// The chosen loop's set-point step and load step, with their figures.

import { h } from "../../figure/dom.js";
import { formatNumber } from "../../figure/format.js";
import { formatTime } from "../../figure/loop-text.js";
import { choose } from "./choice.js";
import { createMenu, logChart, section, sideBySide, signalsOf } from "./parts.js";

/** @typedef {import("../../internal.d.ts").Step} Step */
/** @typedef {{signals: string[], inputs: string[], period: number}} Loop */

/** A steady error below this fraction of the peak is rounding error, and is shown as zero. */
const NO_ERROR = 1e-4;
/** The reasons that question the model itself. */
const MODEL_FAULTS = ["weak_probe", "model_misfit", "poor_fit"];

const timeOr = (/** @type {number | null} */ seconds) =>
  seconds === null ? "very long" : formatTime(seconds);

/** @param {Step} step */
function figures({ input, rise_time, overshoot, settling_time, peak, steady }) {
  const settling = ["Settling time (2%)", timeOr(settling_time)];
  if (input === null) {
    const percent = `${Math.round(100 * (overshoot ?? 0))}%`;
    return [["Rise time (10–\u206090%)", timeOr(rise_time)], ["Overshoot", percent], settling];
  }
  const error = Math.abs(steady) < NO_ERROR * Math.abs(peak) ? "0" : formatNumber(steady, 2);
  return [["Peak error", formatNumber(peak, 2)], ["Steady error", error], settling];
}

/** @param {Step} step @param {Loop} loop */
function caption({ signal, input, size, peak, steady }, { signals, inputs }) {
  if (input === null) return `The set-point of ${signals[signal]} rises by ${formatNumber(size)}.`;
  const remedy =
    Math.abs(steady) < NO_ERROR * Math.abs(peak) ? "" : " Integral action removes a steady error.";
  return `A constant load of ${formatNumber(size)} is added to ${inputs[input]}. The figures are for ${signals[signal]}.${remedy}`;
}

/** @param {"set_point" | "load"} kind @param {string} label */
function createStep(kind, label) {
  const charts = [logChart("step", kind), logChart("step_input", `${kind}_input`)];
  const [menu, note, list] = [createMenu(label, draw), h("p", { class: "note" }), h("dl")];
  const element = h("div", { class: "step" }, sideBySide(...charts), list, note, menu.element);
  /** @type {{steps: Step[], loop: Loop}} */
  let shown = { steps: [], loop: { signals: [], inputs: [], period: 0 } };

  function draw() {
    const { steps, loop } = shown;
    const entries = steps.map(({ signal, input }) =>
      input === null ? loop.signals[signal] : loop.inputs[input],
    );
    const step = steps[menu.offer(entries)];
    element.hidden = !step;
    if (!step) return;
    note.textContent = caption(step, loop);
    list.replaceChildren(
      ...figures(step).map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))),
    );
    return Promise.all(charts.map((chart) => chart.update({ ...loop, step })));
  }
  return {
    element,
    /** @param {import("../../internal.d.ts").Steps | null} steps @param {Loop} loop */
    show(steps, loop) {
      shown = { steps: steps?.[kind] ?? [], loop };
      return draw();
    },
  };
}

export function createSteps() {
  const parts = [createStep("set_point", "Set-point of"), createStep("load", "Load on")];
  const note = h("p", { class: "note" });
  return {
    element: section("Step responses", note, ...parts.map(({ element }) => element)),
    /** @param {import("../../internal.d.ts").LogResult} result */
    show(result) {
      const { steps, name, verdict } = choose(result);
      const caveat = verdict.reasons.some(({ code }) => MODEL_FAULTS.includes(code))
        ? " The model failed its validation, so the rig may do otherwise."
        : "";
      note.textContent = steps
        ? `Under ${name}, from the operating point, with no limit on the input.${caveat}`
        : `There are none: ${name} gives no stable loop on the identified model.`;
      const loop = { signals: signalsOf(result), inputs: result.names.inputs, period: result.config.period };
      return Promise.all(parts.map((part) => part.show(steps, loop)));
    },
  };
}
