// Messages for the whole page, shown under the masthead.

import { h } from "../figure/dom.js";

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
  const dismiss = h("button", { type: "button", class: "quiet" }, "Dismiss");
  dismiss.addEventListener("click", () => clearNotice(topic));
  const notice = h("div", { class: "message bad", "data-topic": topic }, h("span", {}, text), dismiss);
  shown.set(topic, notice);
  document.getElementById("notices")?.append(notice);
}
