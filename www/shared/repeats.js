// Which of a log's warnings repeat its verdict, so that the page says nothing twice.

/** The codes of the learner's warnings that restate, in other words, a reason in the verdict. */
export const RESTATED = ["low_p_stable", "narrow_probe"];

/** How many reasons a verdict's `message` quotes: `SHOWN` in src/logs/verdict/reasons.rs. */
const QUOTED_REASONS = 3;

/**
 * The warnings that add something to the `message` of K's verdict. That message quotes the first few reasons, but
 * for those that only inform a verdict below `good`. A reason may be a copy of a warning, or have one as its remedy.
 * @param {Pick<import("../internal.d.ts").LogResult, "verdict" | "warnings">} result
 */
export function warningsBeyondVerdict({ verdict, warnings }) {
  const quoted = verdict.reasons
    .filter(({ level }) => verdict.level === "good" || level !== "good")
    .slice(0, QUOTED_REASONS);
  // Two warnings may share a code, as for two signals, and a remedy has none. So a copy is told by equality.
  const isQuoted = (/** @type {import("../internal.d.ts").Warning} */ { code, message }) =>
    quoted.some(
      (reason) => (reason.code === code && reason.message === message) || reason.remedy === message,
    );
  return warnings.filter((warning) => !RESTATED.includes(warning.code) && !isQuoted(warning));
}
