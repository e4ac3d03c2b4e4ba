// What came of a log: the gain and the controller with their verdicts, their margins, and the plots.

import { createChart } from "../figure/chart/chart.js";
import { loadWholeCore } from "../figure/compute/core.js";
import { h } from "../figure/dom.js";
import { formatCount, formatNumber } from "../figure/format.js";
import { createVerdict } from "../figure/verdict.js";
import { forPage } from "./status.js";

/** @typedef {import("../internal.d.ts").LogResult} LogResult */

/** The core does not look for a gain margin beyond these factors. */
const [LEAST_GAIN, MOST_GAIN] = [0.01, 1000];

/** What was read, and what was decided from it. @param {LogResult} result */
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

/** @param {string} law @param {number | undefined} stable @param {LogResult["margins"]} margins */
function marginRow(law, stable, margins) {
  const low = margins && (margins.gain_low < LEAST_GAIN ? "0" : formatNumber(margins.gain_low, 2));
  const high =
    margins && `${margins.gain_high >= MOST_GAIN ? "over " : ""}${formatNumber(margins.gain_high, 2)}`;
  const cells = [
    // Rounded down, so that one failure in a thousand does not read as 100%.
    stable === undefined ? "not tried" : `${Math.floor(100 * stable + 1e-9)}%`,
    margins ? `${low} to ${high}` : "none",
    margins?.delay ? `${formatNumber(margins.delay, 2)} s` : "none",
  ];
  return h("tr", {}, h("th", { scope: "row" }, law), ...cells.map((cell) => h("td", {}, cell)));
}

/** @param {HTMLElement} exports */
export function createOutcome(exports) {
  const verdict = createVerdict();
  const second = h("p", { class: "message" });
  const rows = h("tbody");
  const headings = ["Loop", "Resamples stable", "Factors on the gain it bears", "More delay it bears"];
  const head = h("tr", {}, ...headings.map((text) => h("th", { scope: "col" }, text)));
  const margins = h("table", { class: "margins" }, h("thead", {}, head), rows);
  const read = h("p", { class: "note summary" });
  const kinds = ["response", "response_input", "prediction", "gain", "rank"];
  const [response, input, prediction, gain, rank] = kinds.map((kind) =>
    createChart(kind, { load: loadWholeCore }),
  );
  const [knock, horizon] = [h("p", { class: "note" }), h("p", { class: "note" })];
  const learner = h(
    "details",
    {},
    h("summary", {}, "How the learner converged"),
    h("div", { class: "charts" }, gain.element, rank.element),
  );
  const element = h(
    "section",
    { class: "answer", "aria-label": "Result", tabindex: -1, hidden: true },
    h("div", { class: "charts" }, response.element, input.element),
    knock,
    verdict.element,
    second,
    margins,
    exports,
    prediction.element,
    horizon,
    read,
    learner,
  );
  /** @type {LogResult | null} */
  let shown = null;
  const drawLearner = () => shown && learner.open && Promise.all([gain.update(shown), rank.update(shown)]);
  learner.addEventListener("toggle", drawLearner);

  return {
    element,
    /** @param {LogResult | null} result @returns {Promise<unknown>} Settles once the charts are drawn. */
    async show(result) {
      shown = result;
      element.hidden = !result;
      if (!result) return;
      const { K, confidence, controller, fit, traces } = result;
      /** @type {<T extends {message: string}>(said: T) => T} */
      const reworded = (said) => ({ ...said, message: forPage(said.message) });
      verdict.update({
        ...result,
        verdict: reworded(result.verdict),
        warnings: result.warnings.map(reworded),
      });
      second.hidden = !controller;
      if (controller) {
        second.className = `message ${controller.verdict.level === "caution" ? "warn" : controller.verdict.level}`;
        const about = `It reads ${controller.signals.join(", ")}. `;
        second.replaceChildren(
          h("strong", {}, "The digital controller. "),
          about,
          forPage(controller.verdict.message),
        );
      }
      rows.replaceChildren(
        ...(K ? [marginRow("u = −Kx", confidence?.p_stable, result.margins)] : []),
        ...(controller ? [marginRow("Controller", controller.p_stable, controller.margins)] : []),
      );
      margins.hidden = !traces.response;
      knock.textContent = traces.response
        ? "After a knock on the input that moves some signal about as far as it moved in the log."
        : "";
      horizon.textContent = fit
        ? `Each prediction runs for ${formatNumber(fit.horizon, 2)} s on the inputs alone. The judge is the model that tries the loops; A, B is the plain one. A fit of 0% is no better than the mean.`
        : "";
      read.textContent = summary(result);
      return Promise.all([
        response.update(result),
        input.update(result),
        prediction.update(result),
        drawLearner(),
      ]);
    },
  };
}
