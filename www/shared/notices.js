// Messages for the whole page, shown under the masthead.

import { button, h } from "../figure/dom.js";

/** @type {Map<string, HTMLElement>} */
const shown = new Map();

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/** @param {string} topic */
export function clearNotice(topic) {
  shown.get(topic)?.remove();
  shown.delete(topic);
}

/**
 * Shows `text` in place of any earlier notice on the same topic.
 * @param {string} topic
 * @param {string} text
 */
export function showNotice(topic, text) {
  clearNotice(topic);
  const dismiss = button("Dismiss", () => clearNotice(topic), { class: "quiet" });
  const notice = h("div", { class: "message bad" }, h("span", {}, text), dismiss);
  shown.set(topic, notice);
  document.getElementById("notices")?.append(notice);
}
