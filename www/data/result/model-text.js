// The identified model in a line that can be checked against the rig.

import { formatNumber } from "../../figure/format.js";
import { formatTime } from "../../figure/loop-text.js";
import { formatList } from "../../shared/words.js";

/** @typedef {import("../../internal.d.ts").Pole} Pole */

/** With more steady gains than this, none is listed. */
const MOST_GAINS = 6;

const magnitude = (/** @type {Pole} */ { re, im }) => Math.hypot(re, im);

/**
 * @param {import("../../internal.d.ts").IdentifiedPlant} plant
 * @param {{signals: string[], inputs: string[]}} names
 * @param {number} length The log's duration in seconds. A pole with |s| below 1/length counts as an integrator.
 * @param {number[]} [held] The signals that have a set-point, if any do. Only their steady gains are given.
 */
export function describePlant({ poles, gain, delay, period }, { signals, inputs }, length, held = []) {
  const integrators = poles.filter((pole) => magnitude(pole) * length < 1).length;
  const resolved = poles.filter(
    (pole) => magnitude(pole) * length >= 1 && magnitude(pole) * period < 0.999 * Math.PI,
  );
  const real = resolved.filter(({ im }) => im === 0).map(({ re }) => re);
  const [lags, growths] = [real.filter((re) => re < 0), real.filter((re) => re > 0)];
  const fast = poles.length - resolved.length - integrators;

  const gains = (integrators > 0 ? [] : (gain ?? [])).flatMap((row, i) =>
    held.length > 0 && !held.includes(i)
      ? []
      : row.map((value, j) => `${formatNumber(value, 3)} from ${inputs[j]} to ${signals[i]}`),
  );
  const times = formatList(lags.map((re) => formatTime(-1 / re)));
  const delays = delay.map(
    (seconds, j) => formatTime(seconds) + (delay.length > 1 ? ` on ${inputs[j]}` : ""),
  );
  const line = [
    gains.length > 0 && gains.length <= MOST_GAINS && `steady gain ${formatList(gains)}`,
    integrators > 0 && (integrators > 1 ? `${integrators} integrators` : "an integrator"),
    ...growths.map((re) => `an unstable pole at ${formatNumber(re, 2)} rad/s`),
    lags.length > 0 && `time constant${lags.length > 1 ? "s" : ""} ${times}`,
    ...resolved
      .filter(({ im }) => im > 0)
      .map((pole) => {
        const [hertz, damping] = [magnitude(pole) / (2 * Math.PI), -pole.re / magnitude(pole)];
        return `a mode at ${formatNumber(hertz, 2)} Hz with damping ${formatNumber(damping, 2)}`;
      }),
    fast > 0 && `${fast > 1 ? `${fast} poles` : "a pole"} too fast for the log’s step`,
    delay.some((seconds) => seconds > 0) ? `delay ${formatList(delays)}` : "no delay",
  ]
    .filter(Boolean)
    .join("; ");
  return `${line[0].toUpperCase()}${line.slice(1)}.`;
}
