// Where a figure is on its timeline, and whether it is playing.

import { isInView } from "./clicker.js";
import { prefersReducedMotion } from "./dom.js";

/** @typedef {import("./timeline.js").Frame} Frame */

/** How often play looks again at a frame that is not computed yet, or at a figure that is out of view. */
const WAIT_MS = 100;

export class Player {
  /** @type {Frame[]} */
  frames = [];
  /** @type {number | null} The position that was asked for, which outlasts a change of settings. */
  #wanted = null;
  /** Whether the figure shows its first frame until a position is asked for, and not its last. */
  #opensAtStart = false;
  /** @type {"paused" | "playing" | "autoplaying"} */
  #mode = "paused";
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #timer;
  #host;
  #isReady;
  #onChange;

  /**
   * @param {HTMLElement} host
   * @param {(frame: Frame) => boolean} isReady Whether a frame has been computed.
   * @param {(hasMoved: boolean) => void} onChange
   */
  constructor(host, isReady, onChange) {
    this.#host = host;
    this.#isReady = isReady;
    this.#onChange = onChange;
  }

  /** Of the last frame at or before the position that was asked for. */
  get index() {
    const wanted = this.#wanted ?? (this.#opensAtStart ? 0 : Infinity);
    return Math.max(
      this.frames.findLastIndex(({ position }) => position <= wanted),
      0,
    );
  }

  /** @returns {Frame | undefined} */
  get frame() {
    return this.frames[this.index];
  }

  get isPaused() {
    return this.#mode === "paused";
  }

  /** Whether it is playing, and has the next frame in hand. */
  get isAhead() {
    return !this.isPaused && !this.isAtEnd && this.#isReady(this.frames[this.index + 1]);
  }

  get isAtEnd() {
    return this.index >= this.frames.length - 1;
  }

  /** @param {Frame[]} frames @param {boolean} opensAtStart */
  load(frames, opensAtStart) {
    [this.frames, this.#opensAtStart] = [frames, opensAtStart];
    if (frames.length < 2) this.pause();
  }

  /** Goes on at once, or starts again from the end. */
  play() {
    if (!this.isPaused) return;
    this.#mode = "playing";
    if (this.frame) this.#move(this.isAtEnd ? 0 : this.index + 1);
    else this.#wanted ??= 0;
    this.#hold();
  }

  /** Plays while the figure is in view. A reader who prefers no motion gets the end. */
  autoplay() {
    if (prefersReducedMotion()) return this.seek(Infinity);
    if (this.#wanted === null || (this.frame && this.isAtEnd)) this.seek(0);
    this.#mode = "autoplaying";
    this.#onChange(false);
    this.#hold();
  }

  pause() {
    clearTimeout(this.#timer);
    this.#mode = "paused";
    this.#onChange(false);
  }

  /** @param {number | null} position `null` returns to where the figure opened. */
  seek(position) {
    const before = this.frame;
    this.#wanted = position;
    clearTimeout(this.#timer);
    this.#mode = "paused";
    this.#onChange(this.frame !== before);
  }

  /**
   * @param {number} count Stops forward, or back if it is negative.
   * @returns {boolean} Whether there was one to go to.
   */
  step(count) {
    const { index } = this;
    const stops = this.frames.filter(({ isStop }, at) => isStop && (at - index) * count > 0);
    const target = count > 0 ? stops.slice(0, count).at(-1) : stops.slice(count)[0];
    if (target) this.seek(target.position);
    else this.pause();
    return target !== undefined;
  }

  /** @param {number} index */
  #move(index) {
    this.#wanted = this.frames[index].position;
    if (this.isAtEnd) this.#mode = "paused";
    this.#onChange(true);
  }

  /** @param {Frame | undefined} frame */
  #canShow(frame) {
    return frame !== undefined && this.#isReady(frame) && (this.#mode === "playing" || isInView(this.#host));
  }

  /** Shows the frame for its time, counted from when it can be seen, and then goes on. */
  #hold() {
    clearTimeout(this.#timer);
    // A listener may have paused it.
    if (this.isPaused) return;
    const { frame } = this;
    this.#timer =
      frame && this.#canShow(frame)
        ? setTimeout(() => this.#advance(), frame.hold)
        : setTimeout(() => this.#hold(), WAIT_MS);
  }

  #advance() {
    if (this.isAtEnd) return this.pause();
    if (this.#canShow(this.frames[this.index + 1])) this.#move(this.index + 1);
    this.#hold();
  }
}
