// A cart and pole with its true, nonlinear motion, and the few seconds in which a reader shakes it.
//
// The equations are the textbook's, for a uniform pole and no friction. Linearised upright, they are the
// preset `cart_pole`.

import { clamp } from "../format.js";
import { advance, gainLaw, randomDraws } from "./dynamics.js";

/** @typedef {import("./dynamics.js").Law} Law */

/** In kilograms, metres and seconds. */
const [CART_MASS, POLE_MASS, HALF_POLE, GRAVITY] = [1, 0.1, 0.5, 9.8];
export const [POSITION, ANGLE] = [0, 2];
export const SIGNALS = ["position", "velocity", "angle", "rate"];
/** Seconds between samples, and between a controller's updates. */
export const PERIOD = 0.02;
export const SHAKE_SECONDS = 10;
/** The most that the motor gives, in newtons. */
export const FORCE_LIMIT = 40;
/** The rail reaches this far each way, in metres. */
export const RAIL = 1.6;
/** Beyond this lean, in radians, the pole counts as fallen. */
const FALLEN = Math.PI / 3;

/** The sensors' noise, in the units of `SIGNALS`. */
const SENSOR_NOISE = [5e-4, 5e-3, 1e-3, 1e-2];
/** An unmeasured draught on the pole, in rad/s² and drawn anew each period. */
const DRAUGHT = 0.1;

/** It keeps the pole up and little more: its slow poles are lightly damped, so the cart wallows. */
const HELPER_GAIN = [[-3, -2.6, -28, -6]];

/** A sudden move of the hand from the middle to one side pushes this hard, in newtons. */
const STRENGTH = 6;
/** The push then fades in about this many seconds, since a steady one would run the cart off its rail. */
const FADE = 0.15;
/** The hand takes about this many seconds to get where it is sent. */
const REACTION = 0.05;

/**
 * @param {number[]} state
 * @param {number} force On the cart.
 * @param {number} draught
 */
export function slope([, velocity, angle, rate], force, draught) {
  const [sin, cos, mass] = [Math.sin(angle), Math.cos(angle), CART_MASS + POLE_MASS];
  const drive = (force + POLE_MASS * HALF_POLE * rate ** 2 * sin) / mass;
  const turn =
    (GRAVITY * sin - cos * drive) / (HALF_POLE * (4 / 3 - (POLE_MASS * cos ** 2) / mass)) + draught;
  return [velocity, drive - (POLE_MASS * HALF_POLE * turn * cos) / mass, rate, turn];
}

/**
 * A cart that starts at rest under `law`.
 * @param {Law} law
 * @param {number} seed
 */
function createCart(law, seed) {
  const { normal } = randomDraws(seed);
  const cart = {
    state: [0, 0, 0, 0],
    /** How the run ended, if it has. @type {"" | "The pole fell" | "The cart ran off the rail"} */
    mishap: "",
    /**
     * Moves on by one period, and returns what a logger would have written at its start.
     * @param {number} [push] Added to the law's force.
     */
    step(push = 0) {
      const signals = cart.state.map((value, i) => value + SENSOR_NOISE[i] * normal());
      const force = clamp(law(signals)[0] + push, -FORCE_LIMIT, FORCE_LIMIT);
      const draught = DRAUGHT * normal();
      if (!cart.mishap) cart.state = advance((state) => slope(state, force, draught), cart.state, PERIOD);
      if (!(Math.abs(cart.state[ANGLE]) < FALLEN)) cart.mishap = "The pole fell";
      else if (Math.abs(cart.state[POSITION]) > RAIL) cart.mishap = "The cart ran off the rail";
      return { signals, force };
    },
    /** @param {number} rate What an impulse on the pole adds to its rate, in rad/s. */
    shove(rate) {
      if (!cart.mishap) cart.state = cart.state.map((value, i) => (i === ANGLE + 1 ? value + rate : value));
    },
  };
  return cart;
}

/** @param {number} seed */
const helpedCart = (seed) => createCart(gainLaw(HELPER_GAIN), seed);

/**
 * A recording in the making.
 * @param {number} seed
 */
export function createShake(seed) {
  const cart = helpedCart(seed);
  /** @type {{signals: number[], force: number, push: number}[]} */
  const samples = [];
  let [hand, settled] = [0, 0];
  return {
    cart,
    samples,
    isOver: () => cart.mishap !== "" || samples.length >= Math.round(SHAKE_SECONDS / PERIOD),
    /** @param {number} target Where the hand is sent: from −1, far left, to 1. */
    step(target) {
      hand += (target - hand) * (PERIOD / REACTION);
      const push = STRENGTH * (hand - settled);
      settled += (hand - settled) * (PERIOD / FADE);
      samples.push({ ...cart.step(push), push });
    },
    /** The log, as CSV. It holds the whole force, and does not say which part was the reader's. */
    log() {
      const rows = samples.map(({ signals, force }, k) =>
        [k * PERIOD, ...signals, force].map((v) => v.toFixed(5)),
      );
      return `${[["t", ...SIGNALS, "force"], ...rows].join("\n")}\n`;
    },
  };
}

/** What a shove adds to the pole's rate, in rad/s. */
const SHOVE = 0.8;
/** The carts move for this many seconds after a shove, and then wait. */
export const TRIAL_SECONDS = 5;

/**
 * Two carts that get the same noise and shoves: one under `law`, and one under the helper.
 * @param {Law} law
 * @param {number} seed
 */
export function createTrial(law, seed) {
  const [cart, rival] = [createCart(law, seed), helpedCart(seed)];
  const trial = {
    cart,
    rival,
    /** Both carts' positions since the last shove. @type {[number[], number[]]} */
    positions: [[], []],
    isOver: () => cart.mishap !== "" || trial.positions[0].length > Math.round(TRIAL_SECONDS / PERIOD),
    step() {
      for (const [index, each] of [cart, rival].entries()) {
        trial.positions[index].push(each.state[POSITION]);
        each.step();
      }
    },
    /** @param {number} side −1 for left, 1 for right. */
    shove(side) {
      trial.positions = [[], []];
      for (const each of [cart, rival]) each.shove(side * SHOVE);
    },
  };
  return trial;
}

/** What `learn_from_data` is told about a shake, beside the weights. */
export const LOG_OPTIONS = { columns: { time: "t", states: SIGNALS, inputs: ["force"] }, input_held: true };

/** The reach of the two recorded shakes, as shares of the whole. */
export const VIGOUR = { hearty: 1, timid: 0.01 };

/**
 * A made-up hand that goes from side to side at an uneven, human pace.
 * @param {number} seed
 * @param {number} vigour 1 for the whole reach.
 * @returns {() => number} Where it is, period by period.
 */
export function scriptedHand(seed, vigour) {
  // A stream apart from the cart's own noise.
  const { uniform } = randomDraws(~seed);
  let [target, periodsLeft] = [1, 0];
  return () => {
    if (periodsLeft-- <= 0) {
      target = -Math.sign(target) * (0.5 + 0.5 * uniform());
      periodsLeft = Math.round((0.1 + 0.35 * uniform()) / PERIOD);
    }
    return vigour * target;
  };
}
