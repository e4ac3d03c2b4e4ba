// A cart and pole that act out the closed loop, with no control and with the learned gain.

import { h, prefersReducedMotion, setAttributes, setText, svg } from "../dom.js";
import { clamp, formatNumber } from "../format.js";
import { createFrame } from "../theme.js";

/** @typedef {import("../../internal.d.ts").Trajectory} Trajectory */

const CSS = `
figure { container-type: inline-size; }
figcaption { display: flex; align-items: center; gap: 0.7em; min-height: 2em; }
figcaption .title { margin-right: auto; white-space: nowrap; }
figcaption input { flex: 0 1 12em; min-width: 3em; min-height: 24px; }
figcaption button { min-width: 4.4em; min-height: 24px; padding: 0.1em 0.5em; font-size: 0.9em; }
.clock { min-width: 3em; text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
.stages { display: grid; grid-template-columns: 1fr 1fr; gap: 0.6em; margin-top: 0.3em; }
.stage {
  display: grid; grid-template: auto minmax(0, 1fr) auto / minmax(0, 1fr); padding: 0.5em 0.7em;
  height: min(var(--lqr-chart-height, 240px) - 0.3em, 36cqw + 4em); border-radius: 0.4em;
  background: var(--wash); font-size: 0.93em; overflow: hidden;
}
.stage svg { width: 100%; height: 100%; overflow: visible; stroke-linecap: round; }
.stage .soft { font-variant-numeric: tabular-nums; font-size: 0.93em; min-height: 1.4em; }
.reason { padding: 3em 1.5em; text-align: center; border-radius: 0.4em; background: var(--wash); }
`;

const [POSITION, ANGLE] = [0, 2];
/** Half the track and the pole's length, in the drawing's units. */
const TRACK = 62;
export const POLE = 88;
const LONGEST_PLAY_S = 10;

/**
 * The state at `time`. The model is linear, so the motion ends where the pole lies flat.
 * @param {Trajectory} trajectory
 * @param {number} time
 */
function pose({ t, x }, time) {
  const flat = x[ANGLE].findIndex((angle) => Math.abs(angle) >= Math.PI / 2);
  const end = flat < 0 ? t.length - 1 : flat;
  const next = t.findIndex((sample) => sample > time);
  const [from, to] = next < 1 || next > end ? [end, end] : [next - 1, next];
  const share = from === to ? 0 : (time - t[from]) / (t[to] - t[from]);
  const at = (/** @type {number[]} */ signal) => signal[from] + share * (signal[to] - signal[from]) || 0;
  const angle = clamp(at(x[ANGLE]), -Math.PI / 2, Math.PI / 2);
  return { position: at(x[POSITION]), angle, fellAt: from === flat ? t[flat] : null };
}

/** A cart on the line y = 26, in the current colour, with its pole's pivot at the origin. */
export function drawCart() {
  const pole = svg(
    "g",
    {},
    svg("line", { y2: -POLE, stroke: "currentColor", "stroke-width": 4.5 }),
    svg("circle", { cy: -POLE, r: 7.5, fill: "currentColor" }),
  );
  const wheels = [-14, 14].map((cx) => svg("circle", { cx, cy: 20, r: 5.5, fill: "var(--muted)" }));
  const body = svg("rect", {
    x: -25,
    width: 50,
    height: 18,
    rx: 4,
    fill: "color-mix(in srgb, currentColor 55%, var(--paper))",
  });
  const cart = svg(
    "g",
    { class: "cart" },
    ...wheels,
    body,
    pole,
    svg("circle", { r: 2, fill: "var(--paper)" }),
  );
  return { cart, pole };
}

/** @param {string} name */
function createStage(name) {
  const { cart, pole } = drawCart();
  const track = svg("path", { d: "M-900 26.5H900M0 27v6", stroke: "var(--muted)", "stroke-width": 1.5 });
  const upright = svg("path", {
    d: `M0 22V${-POLE - 12}`,
    stroke: "var(--muted)",
    "stroke-dasharray": "1 5",
  });
  const picture = svg("svg", { viewBox: "-105 -108 210 146", role: "img" }, upright, track, cart);
  const readout = h("p", { class: "soft" });
  return {
    element: h("div", { class: "stage" }, h("p", { class: "title" }, name), picture, readout),
    /**
     * @param {Trajectory | null} trajectory
     * @param {string} colour
     */
    describe(trajectory, colour) {
      const fellAt = trajectory && pose(trajectory, Number.POSITIVE_INFINITY).fellAt;
      const fate =
        fellAt === null ? "the pole stays up" : `the pole falls after ${formatNumber(fellAt, 2)} s`;
      setAttributes(picture, { "aria-label": `${name}: ${trajectory ? fate : "there is no gain"}.` });
      cart.style.color = `var(${colour})`;
      cart.style.visibility = trajectory ? "" : "hidden";
    },
    /**
     * @param {Trajectory | null} trajectory
     * @param {number} time
     * @param {number} reach The position at the end of the track.
     */
    show(trajectory, time, reach) {
      if (!trajectory) return setText(readout, "No gain was learned");
      const { position, angle, fellAt } = pose(trajectory, time);
      const degrees = (angle * 180) / Math.PI;
      const offset = TRACK * clamp(position / reach, -1.5, 1.5);
      setAttributes(cart, { transform: `translate(${offset})` });
      setAttributes(pole, { transform: `rotate(${degrees})` });
      const lean = `Leaning ${Math.abs(degrees).toFixed(1)}°`;
      setText(readout, fellAt === null ? lean : `Fell after ${formatNumber(fellAt, 2)} s`);
    },
  };
}

/** @type {import("./lazy.js").LateFactory} */
export function createPanel() {
  const element = h("div");
  const [before, after] = [createStage("Before learning"), createStage("After learning")];
  const play = h("button", { type: "button" }, "Play");
  const slider = h("input", { type: "range", max: 200, value: 0, "aria-label": "Time" });
  const clock = h("span", { class: "clock soft" });
  const stages = h("div", { class: "stages" }, before.element, after.element);
  const needs = "This panel needs a plant whose four states are position, velocity, angle and rate.";
  const reason = h("p", { class: "reason soft", hidden: true }, needs);
  const caption = h("figcaption", {}, h("span", { class: "title" }, "Cart and pole"), slider, clock, play);
  createFrame(element, CSS).frame.append(h("figure", {}, caption, stages, reason));

  /** @type {import("../../internal.d.ts").ExperimentTraces["closed_loop"] | undefined} */
  let loops;
  let [share, reach, duration, request] = [0, 1, 1, 0];
  let [isPlaying, isVisible] = [false, false];

  function render() {
    if (!loops) return;
    const time = share * duration;
    before.show(loops.none, time, reach);
    after.show(loops.learned, time, reach);
    slider.value = String(share * Number(slider.max));
    slider.ariaValueText = `${time.toFixed(1)} s`;
    setText(clock, slider.ariaValueText);
    setText(play, isPlaying ? "Pause" : share < 1 ? "Play" : "Replay");
  }

  /** Draws the present moment, and goes on while the animation plays on screen. */
  function animate() {
    cancelAnimationFrame(request);
    render();
    if (!isPlaying || !isVisible || !loops) return;
    const drawnAt = performance.now();
    request = requestAnimationFrame(() => {
      const seconds = Math.min((performance.now() - drawnAt) / 1000, 0.1);
      share = Math.min(share + seconds / Math.min(duration, LONGEST_PLAY_S), 1);
      isPlaying = share < 1;
      animate();
    });
  }

  play.addEventListener("click", () => {
    [isPlaying, share] = [!isPlaying, share < 1 ? share : 0];
    animate();
  });
  slider.addEventListener("input", () => {
    [isPlaying, share] = [false, slider.valueAsNumber / Number(slider.max)];
    animate();
  });
  new IntersectionObserver(
    (entries) => {
      isVisible = entries.at(-1)?.isIntersecting ?? false;
      animate();
    },
    { threshold: 0.4 },
  ).observe(element);

  return {
    element,
    async update({ result: { traces, names, truth } }) {
      if (loops === traces.closed_loop) return;
      const suits = names.states.length === 4;
      [stages.hidden, reason.hidden, play.disabled, slider.disabled] = [!suits, suits, !suits, !suits];
      loops = suits ? traces.closed_loop : undefined;
      if (!loops) return;
      duration = loops.optimal.t.at(-1) || 1;
      const kept = truth.stable && loops.learned ? loops.learned : loops.optimal;
      reach = Math.max(0.5, ...kept.x[POSITION].map(Math.abs));
      before.describe(loops.none, "--muted");
      after.describe(loops.learned, truth.stable ? "--color-1" : "--color-2");
      // With reduced motion it shows how things end, and moves only when asked.
      [isPlaying, share] = prefersReducedMotion() ? [false, 1] : [true, 0];
      animate();
    },
  };
}
