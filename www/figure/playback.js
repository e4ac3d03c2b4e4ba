// What a figure has computed, and the part of it that its timeline puts on show.

import { clickerListener } from "./clicker.js";
import { isOn, readPosition } from "./layout.js";
import { Player } from "./player.js";
import { framesOf } from "./timeline.js";

/** @typedef {import("../internal.d.ts").ExperimentResult} Result */
/** @typedef {import("../embed.public.d.ts").Extras} Extras */

const NO_STUDIES = { sweep: null, seeds: null, methods: null, arrivals: null };

export class Playback {
  /** @type {Result | null} The run on all the episodes. */
  result = null;
  /** @type {import("./layout.js").Layout | undefined} That of `result`. */
  #layout;
  /** @type {Pick<Extras, "sweep" | "seeds" | "methods"> & {arrivals: import("./compute/studies.js").Arrivals | null}} */
  #studies = NO_STUDIES;
  #host;
  #onKey;
  #hasConnected = false;
  /** Whether the clicker was pressed before there was anything to step through. */
  #owesStep = false;

  /** @param {HTMLElement} host @param {(hasMoved: boolean) => void} onChange */
  constructor(host, onChange) {
    this.#host = host;
    this.player = new Player(host, ({ position }) => this.#runAt(position) !== null, onChange);
    this.#onKey = clickerListener(host, (direction) => isOn(host, "clicker") && this.#click(direction));
  }

  connect() {
    addEventListener("keydown", this.#onKey, true);
    if (this.#hasConnected) return;
    this.#hasConnected = true;
    for (const name of ["position", "autoplay"]) if (this.#host.hasAttribute(name)) this.noteAttribute(name);
  }

  disconnect() {
    removeEventListener("keydown", this.#onKey, true);
    // A figure that is only being moved plays on.
    queueMicrotask(() => this.#host.isConnected || this.player.pause());
  }

  /** @param {string} name @returns {boolean} Whether that is all that the attribute needs. */
  noteAttribute(name) {
    const [host, { player }] = [this.#host, this];
    if (name === "autoplay") isOn(host, name) ? player.autoplay() : player.pause();
    if (name !== "position") return name === "autoplay" || name === "clicker";
    const position = readPosition(host);
    if (Number.isNaN(position)) return false;
    player.seek(position);
    // It takes a run to show a fault, or to clear one.
    return host.dataset.state !== "error";
  }

  /** @param {Result} result @param {import("./layout.js").Layout} layout */
  load(result, layout) {
    const { player } = this;
    const isEpisodes = layout.timeline === "episodes";
    // A reader who has seen every episode still does when their number changes.
    if (isEpisodes && player.frame && player.isAtEnd && player.isPaused) player.seek(Infinity);
    [this.result, this.#layout, this.#studies] = [result, layout, NO_STUDIES];
    // Kleinman's iteration is there to be watched, so it starts at the beginning.
    player.load(
      framesOf(result, layout),
      isOn(this.#host, "clicker") || (layout.isModelBased && !isEpisodes),
    );
    if (this.#owesStep) player.step(1);
    this.#owesStep = false;
  }

  /** @param {string} name @param {unknown} value */
  addStudy(name, value) {
    this.#studies = { ...this.#studies, [name]: value };
  }

  /** The run on show, once it is computed. */
  get frame() {
    return this.#runAt(this.player.frame?.position ?? Infinity);
  }

  /** @returns {Extras} */
  get extras() {
    const { arrivals, ...studies } = this.#studies;
    const { timeline, hasPhases } = this.#layout ?? {};
    const position = this.player.frame?.position ?? 1;
    const isIterating = timeline === "iterations";
    return {
      iteration: isIterating ? Math.ceil(position) - 1 : null,
      phase: isIterating && hasPhases ? (position % 1 ? "evaluation" : "improvement") : null,
      frame: timeline === "episodes" ? this.frame : null,
      ...studies,
    };
  }

  /** @returns {import("./panels/index.js").Shown | undefined} */
  get shown() {
    const [{ result: whole, player, extras }, layout, { arrivals }] = [this, this.#layout, this.#studies];
    if (!whole || !layout) return undefined;
    const hold = player.isPaused ? 0 : (player.frame?.hold ?? 0);
    return {
      result: this.frame ?? whole,
      extras,
      layout,
      arrivals: arrivals && { ...arrivals, whole },
      hold,
    };
  }

  /** @param {number} position @returns {Result | null} Nothing until the stops before it are computed too. */
  #runAt(position) {
    if (this.#layout?.timeline !== "episodes") return this.result;
    const { arrivals } = this.#studies;
    if (!arrivals || !this.result) return null;
    const runs = new Map([...arrivals.runs, this.result].map((run) => [run.config.episodes, run]));
    const isLate = this.player.frames.some(
      (frame) => frame.isStop && frame.position < position && !runs.has(frame.position),
    );
    return isLate ? null : (runs.get(position) ?? null);
  }

  /** One early press is kept for when the figure loads. A second turns the slide, so no one is stuck. @param {number} direction */
  #click(direction) {
    if (this.result || this.#host.dataset.state !== "running") return this.player.step(direction);
    this.#owesStep = direction > 0 && !this.#owesStep;
    return this.#owesStep;
  }
}
