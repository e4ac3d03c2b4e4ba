// The sample logs, simulated on demand so that the page ships no data.

import { runJob } from "../../figure/compute/pool.js";
import { heaterLog } from "./heater.js";

/**
 * @typedef {object} Sample
 * @property {string} label
 * @property {string} file
 * @property {string} remark
 * @property {import("../../internal.d.ts").Config | (() => string)} rig What to simulate, or what writes the log.
 * @property {Record<string, string>} [logged] The columns to keep, and their new names.
 * @property {import("../../internal.d.ts").LogOptions} [options] What to start from.
 */

/** @type {Sample[]} */
export const SAMPLES = [
  {
    label: "Try a sample",
    file: "spring.csv",
    remark: "A simulated mass on a spring, shaken by a probe and by noise.",
    rig: {
      A: [
        [0, 1],
        [-4, -0.4],
      ],
      B: [0, 2],
      x0: [0, 0],
      x0_spread: 1,
      disturbance: "white",
      sigma: 0.05,
      sensor_noise: 0.001,
      fresh_probe: true,
      sinusoids: 20,
      max_frequency: 20,
      episodes: 8,
      windows: 100,
      window: 0.1,
      steps: 10,
      seed: 1,
    },
  },
  {
    label: "Try a heater",
    file: "heater.csv",
    remark:
      "A simulated step test: a heater goes from 20% to 60% power, and its temperature is logged each second.",
    rig: heaterLog,
    options: { columns: { states: ["temperature"], inputs: ["power"] } },
  },
  {
    label: "Try a balancing rig",
    file: "balancer.csv",
    remark:
      "A simulated cart and pole, balanced at 100 Hz. Only its two encoders are logged, and its force acts 20 ms late.",
    rig: {
      preset: "cart_pole",
      recording_gain: [-1, -2.3, -32, -8.2],
      period: 0.01,
      delay: 0.02,
      encoder: 0.0004,
      x0: 0,
      x0_spread: 0,
      disturbance: "white",
      sigma: 0.005,
      sinusoids: 60,
      max_frequency: 40,
      amplitude: 0.3,
      episodes: 1,
      windows: 600,
      window: 0.1,
      steps: 10,
      seed: 1,
    },
    logged: { t: "t", x1: "cart", x3: "pole", u1: "force" },
    options: { columns: { states: ["cart", "pole", "rate(cart)", "rate(pole)"], inputs: ["force"] } },
  },
];

/** @param {Sample} sample */
export async function sampleFile({ file, rig, logged }) {
  /** @type {string} */
  const log = typeof rig === "function" ? rig() : await runJob("simulate", [rig]);
  if (!logged) return new File([log], file);
  const [names, ...rows] = log
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  const kept = Object.keys(logged).map((name) => names.indexOf(name));
  return new File([[Object.values(logged), ...rows.map((row) => kept.map((i) => row[i]))].join("\n")], file);
}
