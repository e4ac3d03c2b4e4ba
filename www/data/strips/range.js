// The `range` option as the reader edits it: always a list of stretches, in order and apart.

/** @typedef {import("../../internal.d.ts").Stretch} Stretch */

/** Anything else, as from an edited file, is left for the core to refuse. @param {unknown} range */
export function stretchesOf(range) {
  const all = Array.isArray(range) && Array.isArray(range[0]) ? range : [range];
  const isStretch = (/** @type {unknown} */ ends) =>
    Array.isArray(ends) && ends.length === 2 && ends.every(Number.isFinite) && ends[0] < ends[1];
  return all.every(isStretch) ? joined(all) : [];
}

/** @param {Stretch[]} stretches */
export function joined(stretches) {
  /** @type {[number, number][]} */
  const apart = [];
  for (const [from, to] of [...stretches].sort((a, b) => a[0] - b[0])) {
    const last = apart.at(-1);
    if (last && from <= last[1]) last[1] = Math.max(last[1], to);
    else apart.push([from, to]);
  }
  return apart;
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

/** Rounds a time to the power of ten that `span` holds from 100 to 1,000 of. @param {number} span */
export function resolution(span) {
  const exponent = Math.floor(Math.log10(span)) - 2;
  return (/** @type {number} */ time) => Number(`${Math.round(time / 10 ** exponent)}e${exponent}`);
}
