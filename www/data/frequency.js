// Bode plots of the plant and of the chosen loop, and the margins of both loops.

import { h } from "../figure/dom.js";
import { formatNumber } from "../figure/format.js";
import { choose } from "./choice.js";
import { createMenu, formatTime, logChart, section, signalsOf } from "./parts.js";

/** @typedef {import("../internal.d.ts").LogResult} LogResult */
/** @typedef {import("../internal.d.ts").Margins} Margins */

/** A factor on the gain beyond these is no limit. */
const [LEAST_GAIN, MOST_GAIN] = [0.01, 1000];

/** @param {number} factor */
const decibels = (factor) => `${factor > 1 ? "+" : ""}${formatNumber(20 * Math.log10(factor), 2)}\u00a0dB`;

/** @type {Record<string, (margins: Margins) => string>} */
const ROWS = {
  "Gain margin": ({ gain_low, gain_high }) =>
    (gain_low < LEAST_GAIN ? "" : `${decibels(gain_low)}, `) +
    (gain_high < MOST_GAIN ? decibels(gain_high) : `over ${decibels(MOST_GAIN)}`),
  "Phase margin": ({ phase, crossover }) => (crossover === null ? "no limit" : `${formatNumber(phase, 2)}°`),
  "Disk margin": ({ disk }) => formatNumber(disk, 2),
  "Delay margin": ({ delay, crossover }) => (crossover === null ? "no limit" : formatTime(delay)),
  Crossover: ({ crossover }) => (crossover === null ? "none" : `${formatNumber(crossover, 2)}\u00a0Hz`),
};

/** @param {LogResult} result */
function marginTable({ controller, K, margins, confidence }) {
  const loops = [
    ...(controller ? [{ name: "Controller", margins: controller.margins, stable: controller.p_stable }] : []),
    ...(K ? [{ name: "Gain K", margins, stable: confidence?.p_stable }] : []),
  ];
  /** @type {(name: string, cell: (loop: (typeof loops)[number]) => string) => HTMLElement} */
  const row = (name, cell) =>
    h("tr", {}, h("th", { scope: "row" }, name), ...loops.map((loop) => h("td", {}, cell(loop))));
  const headings = ["On the identified model", ...loops.map(({ name }) => name)];
  return [
    h("thead", {}, h("tr", {}, ...headings.map((text) => h("th", { scope: "col" }, text)))),
    h(
      "tbody",
      {},
      ...Object.entries(ROWS).map(([name, cell]) =>
        row(name, ({ margins }) => (margins?.disk ? cell(margins) : "unstable")),
      ),
      // Rounded down, so that one failure in a thousand does not read as 100%.
      row("Plausible plants that it stabilises", ({ stable }) =>
        stable === undefined ? "not tried" : `${Math.floor(100 * stable + 1e-9)}%`,
      ),
    ),
  ];
}

export function createFrequency() {
  const [plant, loop] = ["plant", "loop"].map((of) => [logChart(`${of}_gain`), logChart(`${of}_phase`)]);
  const [plantBox, loopBox] = [plant, loop].map((charts) =>
    h("div", {}, ...charts.map(({ element }) => element)),
  );
  const [menu, table] = [createMenu("Plant from", () => drawPlant()), h("table", { class: "margins" })];
  const note =
    "The band holds every plant that the log cannot rule out. Where it opens, the log says little.";
  const charts = h("div", { class: "charts" }, plantBox, loopBox);
  /** @type {LogResult | undefined} */
  let shown;

  function drawPlant() {
    const bode = shown?.traces.bode;
    if (!shown || !bode) return [];
    const [signals, { inputs }] = [signalsOf(shown), shown.names];
    const names = bode.pairs.map(([signal, input]) => `${inputs[input]} to ${signals[signal]}`);
    const row = menu.offer(names);
    return plant.map((chart) => chart.update({ bode, row, name: names[row] }));
  }

  return {
    element: section(
      "Frequency response and margins",
      h("p", { class: "note" }, note),
      menu.element,
      charts,
      table,
    ),
    /** @param {LogResult} result */
    show(result) {
      shown = result;
      const { loop: data, margins } = choose(result);
      [loopBox.hidden, table.hidden] = [!data, !data];
      table.replaceChildren(...marginTable(result));
      const frequency = result.traces.bode?.frequency;
      return Promise.all([
        ...drawPlant(),
        ...loop.map((chart) => data && chart.update({ ...data, frequency, margins })),
      ]);
    },
  };
}
