// The chart beside the cart: the recording as it is made, and then what follows a shove.

import { formatNumber } from "../format.js";
import { PERIOD, SHAKE_SECONDS, TRIAL_SECONDS } from "./cart.js";
import { COLOUR, peak } from "./plot.js";

/** @typedef {import("./plot.js").Description} Description */

/** The axes reach at least this far, so that a timid shake looks timid. */
const [LEAST_NEWTONS, LEAST_METRES] = [10, 0.5];

/** @param {number[]} values */
const againstTime = (values) => ({ x: values.map((_, k) => k * PERIOD), y: values });

/**
 * @param {ReturnType<typeof import("./cart.js").createShake>} shake
 * @returns {Description}
 */
export function recordingChart({ samples }) {
  const [pushes, helps] = [samples.map(({ push }) => push), samples.map(({ force, push }) => force - push)];
  const reach = Math.max(LEAST_NEWTONS, peak(pushes), peak(helps));
  const seconds = formatNumber(samples.length * PERIOD, 2);
  return {
    title: "The force on the cart",
    summary: `${seconds} s are recorded. The hardest push is ${formatNumber(peak(pushes), 2)} N.`,
    x: { label: "time (s)", range: [0, SHAKE_SECONDS] },
    y: { label: "force (N)", range: [-reach, reach] },
    series: [
      { name: "the helper’s", colour: COLOUR.muted, mark: "Line", ...againstTime(helps) },
      { name: "the hand’s", colour: COLOUR.reader, mark: "Line", ...againstTime(pushes) },
    ],
  };
}

/**
 * @param {ReturnType<typeof import("./cart.js").createTrial>} trial
 * @returns {Description}
 */
export function shoveChart({ cart, positions: [learned, helped] }) {
  const reach = Math.max(LEAST_METRES, peak(learned), peak(helped));
  const [own, other] = [learned, helped].map((positions) => formatNumber(peak(positions), 2));
  return {
    title: "After a shove",
    summary: `The cart strays ${own} m under the learned controller, and ${other} m under the helper. ${cart.mishap}`,
    x: { label: "time (s)", range: [0, TRIAL_SECONDS] },
    y: { label: "cart position (m)", range: [-reach, reach] },
    series: [
      { name: "helper", colour: COLOUR.muted, mark: "Line", ...againstTime(helped) },
      {
        name: "learned",
        colour: cart.mishap ? COLOUR.unstable : COLOUR.learned,
        mark: "Line",
        ...againstTime(learned),
      },
    ],
  };
}
