// Which of a log's two loops to run, and where on the page each of its reasons belongs.

/** @typedef {import("../internal.d.ts").LogResult} LogResult */
/** @typedef {import("../internal.d.ts").Reason} Reason */

const LEVELS = ["good", "caution", "bad"];
/** A learner's warnings that repeat a reason, or the operating point. */
const REPEATS = ["low_p_stable", "narrow_probe", "offset"];

export const TONES = /** @type {const} */ ({ good: "good", caution: "warn", bad: "bad" });

/** The controller, unless K has the better verdict or there is none. @param {LogResult} result */
export function choose({ controller, verdict, margins, traces }) {
  return controller && LEVELS.indexOf(controller.verdict.level) <= LEVELS.indexOf(verdict.level)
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
 * Deals the reasons out to the parts of the page, so that no text is given twice.
 * @param {LogResult} result
 */
export function dealReasons(result) {
  const { verdict, isGain } = choose(result);
  const said = new Set();
  /** @param {(string | null | undefined)[]} texts */
  const unsaid = (...texts) => texts.filter((text) => text && !said.has(text) && said.add(text)).join(" ");
  /** @param {{code: string, message: string, remedy?: string | null}[]} reasons */
  const listed = (reasons) =>
    reasons
      .map(({ code, message, remedy }) => ({ code, text: unsaid(message, remedy) }))
      .filter(({ text }) => text);

  const stable = verdict.level === "good" && verdict.reasons.find(({ code }) => code === "stable");
  const why = unsaid((stable || verdict.reasons[0])?.message);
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
