// The sample log, simulated on demand so that the page ships no data.

import { runJob } from "../figure/compute/pool.js";

/** @type {import("../internal.d.ts").Config} */
const RIG = {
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
  episodes: 8,
  windows: 100,
  window: 0.1,
  steps: 10,
  seed: 1,
};

export const SAMPLE_REMARK = "A simulated mass on a spring, shaken by a probe and by noise.";

export async function sampleFile() {
  return new File([await runJob("simulate", [RIG])], "sample.csv");
}
