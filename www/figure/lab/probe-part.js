// One noisy recording, and the part of it that the probe predicts.

import { runJob } from "../compute/pool.js";
import { METHOD_LABELS } from "../format.js";
import { COLOUR, createPlot } from "./plot.js";

/** That of `projected` in the charts of methods. */
const PROJECTED = COLOUR.learned + Object.keys(METHOD_LABELS).indexOf("projected");

/** @type {import("../panels/lazy.js").LateFactory} */
export function createPanel() {
  const { element, update } = createPlot("probe_part_chart");
  return {
    element,
    async update({ result: { config, names, traces } }, signal) {
      /** @type {import("../../internal.d.ts").ProbePart} */
      const { t, x, undisturbed } = await runJob("internal_probe_part", [config], { signal });
      const [recorded, name] = [traces.rollouts[0], names.states[0]];
      /** @type {import("./plot.js").Series[]} */
      const series = [
        { name: "recorded", colour: COLOUR.muted, mark: "Line", x: recorded.t, y: recorded.x[0] },
        { name: "the probe’s part", colour: PROJECTED, mark: "Line", x: t, y: x[0] },
        { name: "undisturbed", colour: COLOUR.text, mark: "Dashed", x: undisturbed.t, y: undisturbed.x[0] },
      ];
      const values = series.flatMap(({ y }) => y).filter(Number.isFinite);
      await update({
        title: "The probe’s part of one episode",
        summary: `${name} in the first episode: as recorded, as fitted to the probe, and as it would be with no disturbance.`,
        x: { label: "time (s)", range: [0, recorded.t.at(-1) ?? 1] },
        y: { label: name, range: [Math.min(0, ...values), Math.max(0, ...values)] },
        series,
      });
    },
  };
}
