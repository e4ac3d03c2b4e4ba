// Pieces that the parts of a log's result share.

import { createChart } from "../../figure/chart/chart.js";
import { loadWholeCore } from "../../figure/compute/core.js";
import { h } from "../../figure/dom.js";
import { withLabels } from "../../shared/words.js";

/** @param {string} kind @param {string} [name] */
export const logChart = (kind, name) => createChart(kind, { load: loadWholeCore, name });

/** @param {string} title @param {...Node} content */
export const section = (title, ...content) => h("section", { class: "part" }, h("h2", {}, title), ...content);

/** @param {...{element: HTMLElement}} charts */
export const sideBySide = (...charts) =>
  h("div", { class: "charts" }, ...charts.map(({ element }) => element));

/** @param {{code: string, text: string}[]} reasons */
export const items = (reasons) =>
  reasons.map(({ code, text }) => h("li", { "data-code": code }, withLabels(text)));

/** The names of the logged signals: the states, without any derived rates. @param {import("../../internal.d.ts").LogResult} result */
export const signalsOf = ({ controller, fit, names }) => (controller ?? fit)?.signals ?? names.states;

/**
 * A menu that shows only when there is a choice, and keeps it while its entries stay the same.
 * @param {string} label
 * @param {() => void} onChange
 */
export function createMenu(label, onChange) {
  const select = h("select");
  const element = h("label", { class: "note", hidden: true }, `${label} `, select);
  select.addEventListener("change", onChange);
  return {
    element,
    /** @param {string[]} entries @returns {number} The index of the selected entry. */
    offer(entries) {
      if (JSON.stringify(entries) !== JSON.stringify([...select.options].map(({ value }) => value)))
        select.replaceChildren(...entries.map((entry) => h("option", { value: entry }, entry)));
      element.hidden = entries.length < 2;
      return Math.max(select.selectedIndex, 0);
    },
  };
}
