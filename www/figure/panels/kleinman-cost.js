// The policy evaluations of Kleinman's iteration: what each gain costs, beside the least that any can.

import { formatNumber } from "../format.js";
import { blank, COLOUR, createPlot } from "../lab/plot.js";

const TITLE = "Cost of each gain";

/** The mean cost from first states of unit covariance. @param {number[][]} P */
const trace = (P) => P.reduce((sum, row, index) => sum + row[index], 0);

/** @type {import("./lazy.js").LateFactory} */
export function createPanel() {
  const { element, update } = createPlot("kleinman_cost_chart");
  return {
    element,
    update({ result: { truth }, extras }) {
      // Iteration k + 1 opens by evaluating K_k.
      const costs = truth.kleinman.map(({ P }) => trace(P));
      if (costs.length === 0)
        return update(blank(TITLE, "Kleinman’s iteration needs a first gain that stabilises the plant."));
      const y = costs.slice(0, (extras.iteration ?? costs.length) + 1);
      const [x, least] = [y.map((_, k) => k), trace(truth.P)];
      const [low, high] = [Math.min(least, ...costs), Math.max(least, ...costs)];
      const colour = COLOUR.learned;
      return update({
        title: TITLE,
        summary: `Gain ${y.length - 1} costs ${formatNumber(y[y.length - 1])}, and the optimum ${formatNumber(least)}.`,
        x: { label: "gain evaluated", count: true, range: [0, costs.length] },
        y: { label: "trace of P", range: [low - 0.1 * (high - low), high] },
        series: [
          { name: "cost", colour, mark: "LineDots", x, y },
          { name: "optimum", colour: COLOUR.text, mark: "Dashed", x: [0, costs.length], y: [least, least] },
          { name: "newest", colour, mark: "Rings", x: x.slice(-1), y: y.slice(-1), background: true },
        ],
      });
    },
  };
}
