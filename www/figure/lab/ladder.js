// A table of verdicts: a row for each choice, and a column for each value of R.

import { h, setText } from "../dom.js";
import { formatNumber } from "../format.js";

export const LADDER_CSS = `
.ladder { width: 100%; border-spacing: 0.25em 0; table-layout: fixed; font: inherit; color: inherit; }
.ladder th { padding: 0.45em 0 0.15em; font-size: 0.93em; font-weight: 400; white-space: nowrap; }
.ladder tbody th { font-weight: 600; text-align: left; }
.ladder td { padding: 0; }
.ladder button, .ladder button:hover:enabled {
  position: relative; display: block; width: 100%; padding: 0.2em 0; border-color: transparent; font-size: 0.86em; overflow: hidden;
  background: color-mix(in srgb, var(--tone) 20%, transparent);
}
.ladder button:is(:hover, [aria-current="true"]):enabled { border-color: currentColor; }
.ladder button[aria-current="true"] { font-weight: 600; }
.ladder span { display: block; min-height: 1.4em; white-space: nowrap; }
`;

/**
 * @param {number[]} weights Values of R.
 * @param {Record<string, string>} names Of the choices.
 * @param {(weight: number, choice: string) => void} onPick
 */
export function createLadder(weights, names, onPick) {
  const cells = Object.keys(names).flatMap((choice) =>
    weights.map((weight) => {
      const name = h("i", { class: "unseen" }, `${names[choice]} at R = ${formatNumber(weight)}:`);
      const [picture, word, remark] = [
        h("span", { class: "picture" }),
        h("span"),
        h("i", { class: "unseen" }),
      ];
      const button = h("button", { type: "button", "data-level": "" }, name, picture, word, remark);
      button.addEventListener("click", () => onPick(weight, choice));
      return { choice, weight, button, picture, word, remark };
    }),
  );
  const heads = weights.map((weight, index) =>
    h("th", { scope: "col", class: "soft" }, `${index === 0 ? "R = " : ""}${formatNumber(weight)}`),
  );
  const bodies = Object.entries(names).map(([choice, name]) =>
    h(
      "tbody",
      {},
      h("tr", {}, h("th", { scope: "rowgroup", colspan: weights.length }, name)),
      h("tr", {}, ...cells.filter((cell) => cell.choice === choice).map(({ button }) => h("td", {}, button))),
    ),
  );
  return {
    element: h("table", { class: "ladder" }, ...bodies, h("tfoot", {}, h("tr", {}, ...heads))),
    /** @type {(weight: number, outcomes: import("./ladder-panel.js").Outcomes) => void} */
    fill(weight, outcomes) {
      for (const cell of cells.filter((cell) => cell.weight === weight)) {
        const { verdict, picture, remark = "" } = outcomes[cell.choice];
        cell.button.dataset.level = verdict.level;
        cell.picture.replaceChildren(picture);
        setText(cell.word, verdict.level);
        setText(cell.remark, remark);
      }
    },
    /** @type {(weight: number | undefined, choice: string) => void} */
    mark(weight, choice) {
      for (const cell of cells)
        cell.button.ariaCurrent = String(cell.weight === weight && cell.choice === choice);
    },
  };
}
