// The line above the log: progress, what the reader must do next, or the verdict in short.

import { h } from "../figure/dom.js";
import { button } from "../site/widgets.js";
import { choose, TONES } from "./choice.js";

/** The core's messages point to its options, which on this page are a table and some fields. */
export const forPage = (/** @type {string} */ message) =>
  message
    .replace(/ Perhaps columns: \{.*/, "")
    .replace(/`columns(\.\w+)?`/g, "the Columns table")
    .replaceAll("`step`", "the step between rows")
    .replaceAll("`time_unit`", "the unit of time");

/** @param {() => void} onCancel */
export function createStatus(onCancel) {
  const bar = h("progress", { max: 1, "aria-label": "Learning from the log" });
  const working = h(
    "div",
    { class: "working row", hidden: true },
    "Learning…",
    bar,
    button("Cancel", onCancel),
  );
  const [notice, brief] = [h("div", { role: "alert" }), h("div")];
  const element = h(
    "section",
    { class: "status", "aria-label": "Status", tabindex: -1 },
    notice,
    brief,
    working,
  );

  /** @param {HTMLElement} [part] Gets `content`; the other is emptied. @param {Node} [content] */
  function settle(part, content) {
    // The button that was pressed is about to go.
    if (element.contains(document.activeElement)) element.focus({ preventScroll: true });
    working.hidden = true;
    for (const box of [notice, brief]) box.replaceChildren(box === part && content ? content : "");
  }
  /** @type {(tone: string, text: string, action?: HTMLElement) => HTMLElement} */
  const message = (tone, text, action) => h("div", { class: `message ${tone}` }, h("span", {}, text), action);

  return {
    element,
    clear: () => settle(),
    showWorking() {
      if (notice.firstElementChild) settle();
      working.hidden = false;
      bar.removeAttribute("value");
    },
    /** Without a fraction, it shows only that work goes on. @param {number} [fraction] */
    showProgress(fraction) {
      if (fraction === undefined) bar.removeAttribute("value");
      else bar.value = fraction;
    },
    /** @param {"" | "warn" | "bad"} tone @param {string} text @param {HTMLElement} [action] */
    showMessage: (tone, text, action) => settle(notice, message(tone, forPage(text), action)),
    /** @param {import("../internal.d.ts").LogResult} result @param {() => void} onGo */
    showVerdict(result, onGo) {
      const { name, verdict } = choose(result);
      const text = `Verdict on ${name}: ${verdict.level}.`;
      settle(brief, message(TONES[verdict.level], text, button("Go to the result", onGo)));
    },
  };
}
