// Small pictures of the bench at a few prices of control, each with the verdict that the log alone gave.

import { h, setAttributes, setText, svg } from "../dom.js";
import { formatNumber } from "../format.js";

export const LADDER_CSS = `
.ladder { width: 100%; margin-top: 0.5em; border-spacing: 0.25em 0; table-layout: fixed; font: inherit; color: inherit; }
.ladder th { padding: 0.45em 0 0.15em; font-size: 0.93em; font-weight: 400; white-space: nowrap; }
.ladder tbody th { font-weight: 600; text-align: left; }
.ladder td { padding: 0; }
.ladder button, .ladder button:hover:enabled {
  display: block; width: 100%; padding: 0.2em 0; border-color: transparent; font-size: 0.86em; overflow: hidden;
  background: color-mix(in srgb, var(--tone) 20%, transparent);
}
.ladder button:is(:hover, [aria-current="true"]):enabled { border-color: currentColor; }
.ladder button[aria-current="true"] { font-weight: 600; }
.ladder svg { display: block; width: 100%; height: 3.3em; }
.ladder path { fill: none; stroke: currentColor; stroke-width: 1.3; stroke-linejoin: round; vector-effect: non-scaling-stroke; }
.ladder span { display: block; min-height: 1.4em; }
`;

/** @typedef {import("./bench-outcome.js").Outcome} Outcome */
/** @typedef {import("./bench-outcome.js").Choice} Choice */
/** @typedef {{seconds: number, reach: number}} Frame How far a picture goes in time, and each way from zero. */

/** @param {import("./bench-loop.js").Run} run @param {Frame} frame */
function sketch({ t, x }, { seconds, reach }) {
  const height = (/** @type {number} */ value) => Math.max(-50, Math.min(-value / reach, 50)).toFixed(2);
  return `M${t.map((time, k) => `${(time / seconds).toFixed(4)} ${height(x[k][0])}`).join("L")}`;
}

/**
 * @param {number[]} prices Values of R.
 * @param {Record<Choice, string>} names
 * @param {(price: number, choice: Choice) => void} onPick
 */
export function createLadder(prices, names, onPick) {
  const choices = /** @type {Choice[]} */ (Object.keys(names));
  const cells = choices.flatMap((choice) =>
    prices.map((price) => {
      const [path, word] = [svg("path"), h("span")];
      const picture = svg("svg", { viewBox: "0 -1 1 2", preserveAspectRatio: "none" }, path);
      const name = `${names[choice]} at R = ${formatNumber(price)}`;
      const button = h("button", { type: "button", "data-level": "", "aria-label": name }, picture, word);
      button.addEventListener("click", () => onPick(price, choice));
      return { choice, price, name, button, path, word };
    }),
  );
  const heads = prices.map((price, index) =>
    h("th", { scope: "col", class: "soft" }, `${index === 0 ? "R = " : ""}${formatNumber(price)}`),
  );
  const bodies = choices.map((choice) =>
    h(
      "tbody",
      {},
      h("tr", {}, h("th", { scope: "rowgroup", colspan: prices.length }, names[choice])),
      h("tr", {}, ...cells.filter((cell) => cell.choice === choice).map(({ button }) => h("td", {}, button))),
    ),
  );
  return {
    element: h("table", { class: "ladder" }, ...bodies, h("tfoot", {}, h("tr", {}, ...heads))),
    /** @type {(price: number, outcomes: Record<Choice, Outcome>, frame: Frame) => void} */
    fill(price, outcomes, frame) {
      for (const { choice, name, button, path, word } of cells.filter((cell) => cell.price === price)) {
        const { verdict, run, fate } = outcomes[choice];
        const label = `${name}: the verdict is ${verdict.level}. ${fate}.`;
        setAttributes(button, { "data-level": verdict.level, "aria-label": label });
        setAttributes(path, { d: run && sketch(run, frame) });
        setText(word, verdict.level);
      }
    },
    /** @type {(price: number | undefined, choice: Choice) => void} */
    mark(price, choice) {
      for (const cell of cells)
        cell.button.ariaCurrent = String(cell.price === price && cell.choice === choice);
    },
  };
}
