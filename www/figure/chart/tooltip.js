// The values under the pointer, laid over a chart.

import { h } from "../dom.js";
import { clamp } from "../format.js";

export const TOOLTIP_CSS = `
.hover { position: absolute; inset: 0; pointer-events: none; }
.spot {
  position: absolute; width: 0.7em; height: 0.7em; border-radius: 50%; translate: -50% -50%;
  box-shadow: 0 0 0 2px var(--paper);
}
.tip {
  position: absolute; z-index: 1; width: max-content; max-width: 100%; padding: 0.35em 0.6em;
  font-size: 0.86em; background: var(--paper); border: 1px solid var(--line); border-radius: 0.4em;
  overflow-wrap: anywhere; box-shadow: 0 2px 8px #0002; font-variant-numeric: tabular-nums;
}
.tip i { display: inline-block; width: 0.65em; height: 0.65em; margin-right: 0.45em; border-radius: 50%; }
`;

const GAP = 14;

export function createTooltip() {
  const element = h("div", { class: "hover", hidden: true, "aria-hidden": "true" });
  return {
    element,
    hide() {
      element.hidden = true;
    },
    /**
     * @param {import("../../internal.d.ts").ChartHover} hover
     * @param {import("../../internal.d.ts").ChartTheme} theme
     */
    show({ heading, readings }, { colours, width, height }) {
      const tip = h("div", { class: "tip" }, h("p", { class: "title" }, heading));
      element.replaceChildren(tip);
      for (const { name, value, colour, at } of readings) {
        const [swatch, spot] = [h("i"), h("span", { class: "spot" })];
        swatch.style.background = spot.style.background = `rgb(${colours[colour].join(" ")})`;
        Object.assign(spot.style, { left: `${at[0]}px`, top: `${at[1]}px` });
        tip.append(h("p", {}, swatch, h("span", { class: "soft" }, name), ` ${value}`));
        element.append(spot);
      }
      element.hidden = false;
      const [x, y] = readings[0].at;
      const left = x < width / 2 ? x + GAP : x - GAP - tip.offsetWidth;
      const top = y > height / 2 ? y - GAP - tip.offsetHeight : y + GAP;
      tip.style.left = `${clamp(left, 0, width - tip.offsetWidth)}px`;
      tip.style.top = `${clamp(top, 0, height - tip.offsetHeight)}px`;
    },
  };
}
