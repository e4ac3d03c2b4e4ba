// The `range` option as the reader edits it: always a sorted list of disjoint stretches of time.

/** @typedef {import("../../internal.d.ts").Stretch} Stretch */

/** The option as a list. A malformed one, as from an edited file, gives none; the core refuses it. @param {unknown} range */
export function stretchesOf(range) {
  const all = Array.isArray(range) && Array.isArray(range[0]) ? range : [range];
  const isStretch = (/** @type {unknown} */ ends) =>
    Array.isArray(ends) && ends.length === 2 && ends.every(Number.isFinite) && ends[0] < ends[1];
  return all.every(isStretch) ? joined(all) : [];
}

/** Sorts the stretches, and merges those that overlap or touch. @param {Stretch[]} stretches */
export function joined(stretches) {
  /** @type {[number, number][]} */
  const disjoint = [];
  for (const [from, to] of [...stretches].sort((a, b) => a[0] - b[0])) {
    const last = disjoint.at(-1);
    if (last && from <= last[1]) last[1] = Math.max(last[1], to);
    else disjoint.push([from, to]);
  }
  return disjoint;
}

/** @param {Stretch[]} stretches */
export const toOption = (stretches) => (stretches.length > 1 ? stretches : stretches[0]);

/** @param {Stretch[]} stretches */
export const formatRange = (stretches) => stretches.map((ends) => ends.join(" to ")).join(", ");

/**
 * Reads `4 to 16, 20–30` or `[4, 16]`.
 * @param {string} text
 * @returns {Stretch[] | undefined} Nothing if it is not pairs of times, the earlier first.
 */
export function parseRange(text) {
  const words = text
    .replace(/(\d)-/g, "$1 ")
    .split(/to|[\s,;:–[\]]/)
    .filter(Boolean);
  const times = words.map(Number);
  const pairs = times.flatMap((from, i) => (i % 2 ? [] : [[from, times[i + 1]]]));
  const stretches = stretchesOf(pairs);
  return stretches.length > 0 || words.length === 0 ? stretches : undefined;
}

/** A function that rounds times to the power of ten between span/1000 and span/100. @param {number} span */
export function resolution(span) {
  const exponent = Math.floor(Math.log10(span)) - 2;
  return (/** @type {number} */ time) => Number(`${Math.round(time / 10 ** exponent)}e${exponent}`);
}
