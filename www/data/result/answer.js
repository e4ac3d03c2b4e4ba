// The result's headline: which loop to run, its verdict and main reason, and the button that copies its code.

import { h, setText } from "../../figure/dom.js";
import { formatCount } from "../../figure/format.js";
import { withLabels } from "../../shared/words.js";
import { choose } from "./choice.js";
import { items } from "./parts.js";

/**
 * @param {ReturnType<typeof import("../../shared/export/take-away.js").takeAway>} exports The row of export
 *   buttons. The one that copies the chosen loop moves from there to the headline.
 */
export function createAnswer(exports) {
  const [headline, level, why] = [h("span"), h("span", { class: "level" }), h("p")];
  const [slot, count, list] = [h("div"), h("summary"), h("ul")];
  const further = h("details", {}, count, list);
  const words = h("div", { role: "status" }, h("h2", {}, headline, " ", level), why);
  const element = h("div", {}, words, slot, further);

  /** Moves `button` under the headline, and returns the last one to its row. @param {HTMLElement | undefined} button */
  function promote(button) {
    const last = slot.firstElementChild;
    if (last === (button ?? null)) return;
    last?.classList.remove("primary");
    if (last) exports.prepend(last);
    button?.classList.add("primary");
    if (button) slot.append(button);
  }

  return {
    element,
    /**
     * @param {import("../../internal.d.ts").LogResult} result
     * @param {ReturnType<typeof import("./choice.js").groupReasons>} reasons
     */
    show(result, reasons) {
      const { name, isGain, verdict } = choose(result);
      const headlines = {
        good: `Run ${name}`,
        caution: `Try ${name} only with care`,
        bad: "Do not apply this result",
      };
      element.className = `chosen message ${verdict.level}`;
      setText(headline, headlines[verdict.level]);
      setText(level, verdict.level);
      setText(why, withLabels(reasons.why));
      promote(verdict.level === "bad" ? undefined : isGain ? exports.gain : exports.controller);
      count.textContent = formatCount(reasons.further.length, "further note");
      list.replaceChildren(...items(reasons.further));
      further.hidden = reasons.further.length === 0;
    },
  };
}
