// Which of a log's two loops to run, and where on the page each of its reasons belongs.

import { mainReason } from "../../figure/loop-text.js";
import { RESTATED } from "../../shared/repeats.js";

/** @typedef {import("../../internal.d.ts").LogResult} LogResult */

const LEVELS = ["good", "caution", "bad"];
/** The codes of the learner's warnings that repeat a reason, or the operating point that is shown with K. */
const REPEATS = [...RESTATED, "offset"];

/** @type {(a: {level: string}, b: {level: string}) => boolean} Whether verdict `a` is better than `b`. */
export const isBetter = (a, b) => LEVELS.indexOf(a.level) < LEVELS.indexOf(b.level);

/** The controller, unless K has the better verdict or there is none. @param {LogResult} result */
export function choose({ controller, verdict, margins, traces }) {
  return controller && !isBetter(verdict, controller.verdict)
    ? {
        isGain: false,
        name: "the controller",
        verdict: controller.verdict,
        margins: controller.margins,
        steps: traces.steps,
        loop: traces.bode?.controller,
      }
    : { isGain: true, name: "the gain K", verdict, margins, steps: traces.gain_steps, loop: traces.bode?.K };
}

/**
 * The share of all the plausible plants that a loop stabilises, if its verdict counted them. K's
 * `confidence.p_stable` will not do: it leaves out the plants with a further resonance.
 * @param {import("../../internal.d.ts").Verdict} verdict
 */
export function stableShare({ reasons }) {
  if (reasons.some(({ code }) => code === "stable")) return 1;
  return reasons.map(({ p_stable }) => p_stable).find((share) => typeof share === "number");
}

/**
 * Groups the reasons and warnings by the section that shows them. Each text appears once, in the first group that
 * has it: the two loops share reasons, and different reasons share remedies.
 * @param {LogResult} result
 */
export function groupReasons(result) {
  const { verdict, isGain } = choose(result);
  const seen = new Set();
  /** @param {(string | null | undefined)[]} texts */
  const joinUnseen = (...texts) =>
    texts.filter((text) => text && !seen.has(text) && seen.add(text)).join(" ");
  /** @param {{code: string, message: string, remedy?: string | null}[]} reasons */
  const listed = (reasons) =>
    reasons
      .map(({ code, message, remedy }) => ({ code, text: joinUnseen(message, remedy) }))
      .filter(({ text }) => text);

  const why = joinUnseen(mainReason(verdict)?.message);
  const limits = listed(verdict.reasons.filter(({ code, level }) => level !== "good" || code === "detuned"));
  const further = listed(verdict.reasons);
  const other = isGain ? result.controller?.verdict : result.verdict;
  return {
    why,
    limits,
    further,
    /** Of the loop that was not chosen. */
    other: listed(other?.reasons ?? []),
    learner: listed(result.warnings.filter(({ code }) => !REPEATS.includes(code))),
  };
}
