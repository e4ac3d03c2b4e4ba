// "What limits it": the reasons against the chosen loop, and C code for the probe of a better recording.

import { h } from "../../figure/dom.js";
import { round } from "../../figure/format.js";
import { float } from "../../shared/export/gain-text.js";
import { snippet } from "../../shared/widgets.js";
import { items, section } from "./parts.js";

/**
 * Lines of C for a control loop that runs once in each `step` seconds.
 * @param {import("../../internal.d.ts").NextProbe} probe
 * @param {number} step
 */
export function probeCode({ hold, size, duration }, step) {
  const at = (/** @type {number} */ j) => (size.length > 1 ? `[${j}]` : "");
  return [
    `/* Run this every ${round(step, 3)} s for ${round(duration, 3)} s, before u is limited and logged. */`,
    `static float probe${at(size.length)};`,
    "static unsigned long tick;",
    `if (tick++ % ${Math.max(Math.round(hold / step), 1)} == 0) {`,
    ...size.map(
      (value, j) => `  probe${at(j)} = rand() > RAND_MAX / 2 ? ${float(value)}f : -${float(value)}f;`,
    ),
    "}",
    ...size.map((_, j) => `u${at(j)} += probe${at(j)};`),
  ].join("\n");
}

export function createLimits() {
  const [list, probe] = [h("ul"), snippet("The probe for the next recording, in C", {})];
  const element = section("What limits it", list, probe.element);
  return {
    element,
    /** @param {import("../../internal.d.ts").LogResult} result @param {{code: string, text: string}[]} reasons */
    show({ next_probe, data }, reasons) {
      element.hidden = reasons.length === 0 && !next_probe;
      list.replaceChildren(...items(reasons));
      probe.element.hidden = !next_probe;
      probe.code.textContent = next_probe && probeCode(next_probe, data.step);
    },
  };
}
