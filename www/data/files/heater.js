// A step test of a simulated heater: a block, a sensor that lags behind it, and a dead time.

/** Degrees for each percent of power, and the room's temperature. */
const [GAIN, ROOM] = [0.6, 21];
/** In seconds. */
const [BLOCK, SENSOR, DEAD_TIME, STEP_AT, LENGTH] = [120, 20, 8, 60, 800];
/** The power before the step and after it, and the width of the sensor's noise. */
const [BEFORE, AFTER, NOISE] = [20, 60, 0.2];

/** The log as CSV text. It is the same each time. */
export function heaterLog() {
  let seed = 1;
  // Park and Miller's generator.
  const random = () => {
    seed = (seed * 48271) % 2147483647;
    return seed / 2147483647;
  };
  const rows = Array.from({ length: LENGTH + 1 }, (_, t) => {
    const since = Math.max(t - STEP_AT - DEAD_TIME, 0);
    const toCome = (BLOCK * Math.exp(-since / BLOCK) - SENSOR * Math.exp(-since / SENSOR)) / (BLOCK - SENSOR);
    const temperature = ROOM + GAIN * (AFTER - (AFTER - BEFORE) * toCome) + NOISE * (random() - random());
    return `${t},${temperature.toFixed(2)},${t < STEP_AT ? BEFORE : AFTER}`;
  });
  return ["time,temperature,power", ...rows].join("\n");
}
