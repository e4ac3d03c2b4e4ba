// The line above the log: progress, what the reader must do next, or the verdict in short.

import { button, h } from "../figure/dom.js";
import { describeError, withLabels } from "../shared/words.js";
import { describeProposal, missingRoles, newProposal, toColumns } from "./columns/roles.js";
import { choose } from "./result/choice.js";

/** @typedef {import("./state.js").State} State */

/**
 * @typedef {object} Handlers
 * @property {() => void} onCancel
 * @property {() => void} onRetry
 * @property {() => void} onReset
 * @property {(columns: import("../internal.d.ts").Columns) => void} onRoles
 * @property {() => void} onGo
 */

/** @type {(tone: string, text: string, action?: HTMLElement | false) => HTMLElement} */
const message = (tone, text, action) =>
  h("div", { class: `message ${tone}` }, h("span", {}, withLabels(text)), action);

/**
 * Why there is no result, and the button that may mend that.
 * @param {State} state
 * @param {boolean} isMarked Whether the error is already shown beside its field.
 * @param {Handlers} handlers
 */
function obstacle(
  { phase, request: { log, options }, preview, error },
  isMarked,
  { onRetry, onReset, onRoles },
) {
  const fault = error ? describeError(error, log.files) : "";
  if (phase === "cancelled") return message("", "Cancelled.", button("Learn again", onRetry));
  if (phase === "error" || !preview) {
    return isMarked
      ? message("bad", "There is no result until the marked setting is corrected.")
      : message("bad", fault, error?.code === "invalid_config" && button("Reset all settings", onReset));
  }
  if (error) {
    const shown = toColumns(preview, preview.roles);
    const isChosen = JSON.stringify(options.columns) === JSON.stringify(shown);
    return message("caution", fault, !isChosen && button("Use the roles shown", () => onRoles(shown)));
  }
  const proposal = newProposal(preview);
  if (!proposal) return message("", missingRoles(preview, options.step !== undefined) ?? "");
  const accept = button("Use these roles", () => onRoles(proposal.columns), { class: "primary" });
  return message("", describeProposal(preview, proposal.roles), accept);
}

/** @param {Handlers} handlers */
export function createStatus(handlers) {
  const bar = h("progress", { max: 1, "aria-label": "Learning from the log" });
  const cancel = button("Cancel", handlers.onCancel);
  const working = h("div", { class: "working row", hidden: true }, "Learning…", bar, cancel);
  const [notice, brief] = [h("div", { role: "alert" }), h("div")];
  const element = h(
    "section",
    { class: "status", "aria-label": "Status", tabindex: -1 },
    notice,
    brief,
    working,
  );

  /** Without a fraction, the bar is indeterminate. @param {number} [fraction] */
  function showProgress(fraction) {
    if (fraction === undefined) bar.removeAttribute("value");
    else bar.value = fraction;
  }

  return {
    element,
    showProgress,
    /** @param {State} state @param {boolean} isMarked */
    show(state, isMarked) {
      const { phase, result } = state;
      // The focused button is about to be removed, so the section takes the focus.
      if (element.contains(document.activeElement)) element.focus({ preventScroll: true });
      working.hidden = phase !== "running";
      showProgress();
      notice.replaceChildren(result || phase === "running" ? "" : obstacle(state, isMarked, handlers));
      if (!result) return brief.replaceChildren();
      const { name, verdict } = choose(result);
      const text = `Verdict on ${name}: ${verdict.level}.`;
      brief.replaceChildren(message(verdict.level, text, button("Go to the result", handlers.onGo)));
    },
  };
}
