// A loop's margins, times and verdict as text.

import { formatNumber } from "./format.js";

/** Gain margins beyond these factors count as unlimited. */
const [LEAST_GAIN, MOST_GAIN] = [0.01, 1000];

/** @param {number} seconds */
export const formatTime = (seconds) =>
  seconds > 0 && seconds < 0.1
    ? `${formatNumber(1000 * seconds, 2)}\u00a0ms`
    : `${formatNumber(seconds, 2)}\u00a0s`;

/** @param {number} factor */
const decibels = (factor) => `${factor > 1 ? "+" : ""}${formatNumber(20 * Math.log10(factor), 2)}\u00a0dB`;

/** @type {Record<string, (margins: import("../internal.d.ts").Margins) => string>} */
export const MARGINS = {
  "Gain margin": ({ gain_low, gain_high }) =>
    (gain_low < LEAST_GAIN ? "" : `${decibels(gain_low)}, `) +
    (gain_high < MOST_GAIN ? decibels(gain_high) : `over ${decibels(MOST_GAIN)}`),
  "Phase margin": ({ phase, crossover }) => (crossover === null ? "no limit" : `${formatNumber(phase, 2)}°`),
  "Disk margin": ({ disk }) => formatNumber(disk, 2),
  "Delay margin": ({ delay, crossover }) => (crossover === null ? "no limit" : formatTime(delay)),
  Crossover: ({ crossover }) => (crossover === null ? "none" : `${formatNumber(crossover, 2)}\u00a0Hz`),
};

/**
 * The reason that decides a verdict's level. The others of a good one only inform.
 * @param {import("../internal.d.ts").Verdict} verdict
 * @returns {import("../internal.d.ts").Reason | undefined}
 */
export const mainReason = ({ level, reasons }) =>
  (level === "good" && reasons.find(({ code }) => code === "stable")) || reasons[0];
