// Bode plots of the plant and of the chosen loop, and the margins of both loops.

import { h } from "../../figure/dom.js";
import { formatShare } from "../../figure/format.js";
import { MARGINS } from "../../figure/loop-text.js";
import { choose, stableShare } from "./choice.js";
import { createMenu, logChart, section, signalsOf } from "./parts.js";

/** @typedef {import("../../internal.d.ts").LogResult} LogResult */

/** @param {LogResult} result */
function marginTable({ controller, K, margins, verdict }) {
  const loops = [
    ...(controller ? [{ name: "Controller", margins: controller.margins, stable: controller.p_stable }] : []),
    ...(K ? [{ name: "Gain K", margins, stable: stableShare(verdict) }] : []),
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
      ...Object.entries(MARGINS).map(([name, cell]) =>
        row(name, ({ margins }) => (margins?.disk ? cell(margins) : "unstable")),
      ),
      row("Plausible plants that it stabilises", ({ stable }) =>
        stable === undefined ? "not known" : formatShare(stable),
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
    "The band shows the spread of the plants that the log cannot rule out. Where it opens, the log says little.";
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
