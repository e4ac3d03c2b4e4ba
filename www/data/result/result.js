// A log's result: the headline, the step and frequency responses, the model, the limits, and the gain K.

import { h } from "../../figure/dom.js";
import { createAnswer } from "./answer.js";
import { choose, groupReasons } from "./choice.js";
import { createFrequency } from "./frequency-response.js";
import { createGain } from "./gain.js";
import { createLimits } from "./limits.js";
import { createModel } from "./model.js";
import { createSteps } from "./step-responses.js";

/**
 * @param {ReturnType<typeof import("../../shared/export/take-away.js").takeAway>} exports
 * @param {(method: import("../../internal.d.ts").Method) => void} onMethod Switches to the method that a warning advises.
 */
export function createResult(exports, onMethod) {
  const [answer, limits, gain] = [createAnswer(exports), createLimits(), createGain(onMethod)];
  const plots = [createSteps(), createFrequency(), createModel()];
  const element = h(
    "section",
    { class: "answer", "aria-label": "Result", tabindex: -1, hidden: true },
    ...[answer, ...plots, limits, gain].map((part) => part.element),
    exports,
  );

  return {
    element,
    reveal() {
      element.focus({ preventScroll: true });
      element.scrollIntoView();
    },
    /** @param {import("../../internal.d.ts").LogResult | null} result @returns {Promise<unknown>} Settles once the charts are drawn. */
    async show(result) {
      element.hidden = !result;
      if (!result) return;
      const reasons = groupReasons(result);
      answer.show(result, reasons);
      limits.show(result, reasons.limits);
      // Without a probe the model is of the feedback or of the noise, and its plots would mislead.
      const hasModel =
        result.traces.bode && !choose(result).verdict.reasons.some(({ code }) => code === "no_probe");
      for (const part of plots) part.element.hidden = !hasModel;
      return Promise.all([...plots.map((part) => hasModel && part.show(result)), gain.show(result, reasons)]);
    },
  };
}
