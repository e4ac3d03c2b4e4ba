// The core's verdict on a log, word for word.

import { h, setText } from "../dom.js";

export const JUDGEMENT_CSS = `
[data-level] { --tone: var(--line); }
[data-level="good"] { --tone: var(--color-3); }
[data-level="caution"] { --tone: var(--color-5); }
[data-level="bad"] { --tone: var(--color-2); }
.judgement {
  min-height: 5.6em; margin-top: 0.8em; padding: 0.7em 1em; border-radius: 0.4em;
  background: var(--wash); box-shadow: inset 0.22em 0 var(--tone); overflow-wrap: anywhere;
}
`;

export function createJudgement() {
  const [headline, detail] = [h("p", { class: "title" }), h("p", { class: "soft" })];
  const element = h("div", { class: "judgement", role: "status", "data-level": "" }, headline, detail);
  /** @type {(heading: string, text: string, level?: string) => void} */
  function say(heading, text, level = "") {
    element.dataset.level = level;
    setText(headline, heading);
    setText(detail, text);
  }
  return {
    element,
    /** Words of the panel's own, while there is no verdict. */
    say,
    /**
     * @param {string} subject
     * @param {import("../../internal.d.ts").Verdict} verdict
     */
    show: (subject, { level, message }) => say(`The verdict on ${subject}: ${level}`, message, level),
  };
}
