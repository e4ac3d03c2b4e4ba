// Seeded bad values, for the property tests of the JS boundary.

/** A small generator (Park and Miller's), so that a failure can be repeated from its seed. */
export function generator(seed) {
  let state = seed;
  const random = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  // A small seed gives small first draws.
  for (let i = 0; i < 3; i++) random();
  return { random, pick: (choices) => choices[Math.floor(random() * choices.length)] };
}

const cyclicArray = [1];
cyclicArray.push(cyclicArray);
const cyclicObject = {};
cyclicObject.states = cyclicObject;
let deep = [1];
for (let i = 0; i < 100_000; i++) deep = [deep];
const revoked = Proxy.revocable([], {});
revoked.revoke();
const detached = new Uint8Array(8);
structuredClone(detached, { transfer: [detached.buffer] });
const throwing = (target, key) =>
  Object.defineProperty(target, key, { enumerable: true, get: () => JSON.parse("") });

export const THROWING = [throwing({}, "seed"), throwing([], 0)];

export const BAD_NUMBERS = [
  NaN,
  Infinity,
  -Infinity,
  1e300,
  -1e300,
  1e-300,
  5e-324,
  1e154,
  1e30,
  1e-30,
  0,
  -0,
  -1,
  0.5,
  1,
  2,
  2 ** 32,
  2 ** 53,
];

export const BAD_VALUES = [
  ...BAD_NUMBERS,
  ...[null, undefined, true, false, 1n, Symbol("symbol"), () => 1, Object(1), Object("text")],
  ...[
    "",
    " ",
    "1",
    "NaN",
    "search",
    "[1 2; 3]",
    "eye(1000)",
    "[".repeat(10_000),
    "\ud800",
    "\0",
    "é".repeat(1000),
  ],
  ...[
    [],
    [[]],
    [[], []],
    [null],
    [1, [2]],
    [[1], [2, 3]],
    [[[1]]],
    ["1"],
    [NaN],
    [[Infinity]],
    Array(3),
    Array(2 ** 32 - 1),
  ],
  ...[
    {},
    { length: 1e9 },
    { a: 1 },
    Object.create(null),
    JSON.parse('{"__proto__": 1}'),
    new Map([["seed", 1]]),
    new Set([1]),
  ],
  ...[
    new Date(0),
    /x/,
    new Error("error"),
    Promise.resolve(1),
    cyclicArray,
    cyclicObject,
    deep,
    revoked.proxy,
    [revoked.proxy],
  ],
  ...[new Float64Array(0), Float32Array.of(1, NaN, 3), new BigInt64Array(3), new Uint8Array(3), detached],
  ...[new ArrayBuffer(8), new DataView(new ArrayBuffer(8))],
  ...THROWING,
];

/** A copy of `value` with a fault at some depth, or with its numbers scaled far from 1. */
export function spoil(value, rng) {
  const draw = rng.random();
  if (typeof value === "number" && draw < 0.7) return rng.pick(BAD_NUMBERS);
  if (typeof value !== "object" || value === null || draw < 0.2) return rng.pick(BAD_VALUES);
  if (Array.isArray(value) && draw < 0.5) {
    const factor = rng.pick([0, -1, 1e3, -1e3, 1e-12, 1e12, 1e100, 1e-100, 1e300, 1e-300]);
    const scale = (entry) => (Array.isArray(entry) ? entry.map(scale) : entry * factor);
    return scale(value);
  }
  const key = rng.pick(Object.keys(value));
  return Object.assign(structuredClone(value), { [key]: spoil(value[key], rng) });
}

/** A copy of `settings` with a fault in each of one to three keys. */
export function spoilKeys(settings, rng) {
  const spoilt = { ...settings };
  for (let count = rng.pick([1, 1, 2, 3]); count > 0; count--) {
    const key = rng.pick(Object.keys(settings));
    spoilt[key] = spoil(settings[key], rng);
  }
  return spoilt;
}
