// The identified model in a line, and its prediction beside the log.

import { h } from "../../figure/dom.js";
import { formatShare } from "../../figure/format.js";
import { formatTime } from "../../figure/loop-text.js";
import { choose } from "./choice.js";
import { describePlant } from "./model-text.js";
import { logChart, section, signalsOf } from "./parts.js";

/** @param {import("../../internal.d.ts").Fit} fit @param {boolean} isWhole */
function describeFit({ signals, judge: shares, horizon }, isWhole) {
  const fits = shares.map((fit, i) => `${formatShare(fit)} for ${signals[i]}`).join(", ");
  return (
    (isWhole ? "The plot shows the model that was fitted to this whole run. " : "") +
    `On stretches that were left out of the fit, predicted from the inputs alone for ${formatTime(horizon)} ` +
    `at a time, the fit is ${fits}. At 0% it is no better than the mean.`
  );
}

export function createModel() {
  const [line, chart, note] = [h("p", { class: "plant" }), logChart("prediction"), h("p", { class: "note" })];
  return {
    element: section("The identified model", line, chart.element, note),
    /** @param {import("../../internal.d.ts").LogResult} result */
    show(result) {
      const { plant, fit, names, data, traces } = result;
      const named = { signals: signalsOf(result), inputs: names.inputs };
      const held = choose(result).steps?.set_point.map(({ signal }) => signal);
      line.textContent = plant && describePlant(plant, named, data.rows * data.step, held);
      note.textContent = fit && describeFit(fit, Boolean(traces.whole_run));
      return chart.update(result);
    },
  };
}
