// One bench, recorded under each of three probes of the same size and length.

import { drive } from "./bench-loop.js";
import { logOptions } from "./bench-outcome.js";
import { randomDraws } from "./dynamics.js";

/** @typedef {import("../../internal.d.ts").ResolvedConfig} Config */
/** @typedef {{t: number[], x: number[], u: number[]}} Recording As the sensor read it. */

/** The step comes after this share of the recording, which shows the bench at rest. */
const BEFORE_STEP = 0.1;
/** Each random step is held for this many samples. */
const HOLD = 10;

/**
 * Each gives the probe at every sample in turn, from −1 to 1.
 * @type {Record<string, (config: Config, seconds: number) => (t: number, k: number) => number>}
 */
const PROBES = {
  step: (_, seconds) => (t) => Number(t >= BEFORE_STEP * seconds),
  // Its frequency rises evenly from zero.
  sweep:
    ({ max_frequency }, seconds) =>
    (t) =>
      Math.sin((max_frequency * t * t) / (2 * seconds)),
  random({ seed }) {
    // The sensor's noise has the seed itself.
    const { uniform } = randomDraws(~seed);
    let level = 0;
    return (_, k) => {
      if (k % HOLD === 0) level = uniform() < 0.5 ? -1 : 1;
      return level;
    };
  },
};

/**
 * For a plant with one state and one input, from rest.
 * @param {Config} config
 * @param {string} probe
 * @returns {Recording}
 */
export function recordWith(config, probe) {
  const { window, windows, steps, amplitude, recording_gain } = config;
  const [period, seconds] = [config.period || window / steps, windows * window];
  const signal = PROBES[probe](config, seconds);
  /** @type {number[]} */
  const x = [];
  /** @type {import("./dynamics.js").Law} */
  function law([reading]) {
    const k = x.push(reading) - 1;
    return [amplitude * signal(k * period, k) - recording_gain[0][0] * reading];
  }
  const { t, u } = drive(config, [0], law, period, seconds);
  return { t, x, u: u.flat() };
}

/**
 * The arguments of `learn_from_data` for a recording. ADP would add time and nothing else: the plausible
 * plants do not depend on the method.
 * @param {Config} config
 * @param {Recording} recording
 * @param {Config["R"] | number} R
 * @returns {[string, import("../../internal.d.ts").LogOptions]}
 */
export function learningFrom(config, { t, x, u }, R) {
  const log = ["t,x1,u1", ...t.map((time, k) => [time, x[k], u[k]])].join("\n");
  return [log, { ...logOptions(config), R, input_held: true, method: "identified", resamples: 0 }];
}

/**
 * The gain of K's loop in dB, on the identified model and at the extremes of the plausible plants. With one
 * state it is the plant's gain times K.
 * @param {import("../../internal.d.ts").LogResult} result
 */
export function loopBand({ K, traces: { bode } }) {
  if (!K || !bode) return null;
  const shift = 20 * Math.log10(Math.abs(K[0][0]));
  const [mid, low, high] = [bode.gain.mid, bode.gain.low, bode.gain.high].map(([row]) =>
    row.map((decibels) => decibels + shift),
  );
  return { frequency: bode.frequency, mid, low, high };
}
