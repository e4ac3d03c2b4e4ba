// A recording above the three terms of its equation, with a window that the reader drags along them.

import { h, setAttributes, setText, svg } from "../dom.js";
import { formatNumber } from "../format.js";
import { peak } from "./plot.js";

export const STRIPS_CSS = `
.strips { cursor: grab; user-select: none; -webkit-user-select: none; touch-action: pan-y; }
.strips:active { cursor: grabbing; }
.strips:focus-visible { outline: none; }
.strips:focus-visible .window { outline: 2px solid var(--accent); }
.window {
  position: absolute; inset-block: 0; left: var(--start); width: var(--length); min-width: 3px; border-radius: 0.25em;
  border: 1.5px solid var(--color-4); background: color-mix(in srgb, var(--color-4) 7%, transparent);
}
.strip:last-child .window::after {
  content: "↔"; position: absolute; top: 100%; left: 50%; width: 2.2em; margin: 0 -1.1em; line-height: 1.1;
  border-radius: 1em; background: var(--color-4); color: var(--paper); text-align: center;
}
.strip { display: flex; flex-direction: column; height: 4.5em; }
.strip:first-of-type { height: 5.6em; }
.strip + .strip { margin-top: 0.3em; }
.strip p { font-size: 0.93em; white-space: nowrap; }
.strip div { position: relative; flex: 1; }
.strip svg { position: absolute; width: 100%; height: 100%; overflow: visible; }
.strip path { fill: none; stroke: var(--hue); stroke-width: 1.6; stroke-linecap: round; stroke-linejoin: round;
  vector-effect: non-scaling-stroke; }
.strip .zero { stroke: var(--line); stroke-width: 1; }
.strip .faint { stroke-width: 1; opacity: 0.3; }
.strip .second { stroke: var(--muted); stroke-width: 1.2; stroke-dasharray: 3 3; }
.strip .area { fill: var(--hue); stroke: none; opacity: 0.45; }
.strip .rise { stroke-width: 5; stroke-linecap: butt; }
.strip .level { stroke-width: 1; stroke-dasharray: 2 3; }
.times { display: flex; justify-content: space-between; margin-top: 1.3em; font-size: 0.86em; }
[data-term="recording"] { --hue: currentColor; }
[data-term="change"] { --hue: var(--color-3); }
[data-term="input"] { --hue: var(--color-5); }
[data-term="cost"] { --hue: var(--color-6); }
sub { font-size: 0.72em; line-height: 0; }
`;

/** The drawing's own units. It is stretched to its box. */
const [WIDTH, HEIGHT] = [1000, 100];
/** A path has at most about this many corners. */
const MAX_POINTS = 1000;

/**
 * Sets a formula's letters in italics, and what follows "_" as a subscript.
 * @param {string} text
 */
export const formula = (text) =>
  text
    .split(/(_\w|[A-Za-z])/)
    .map((part, index) =>
      index % 2 === 0 ? part : part.length > 1 ? h("sub", {}, h("i", {}, part[1])) : h("i", {}, part),
    );

/**
 * Maps samples and values into a strip that holds zero and all of `signals`.
 * @param {number[][]} signals
 */
function placing(signals) {
  const values = signals.flat();
  const [low, high] = [-peak(values.filter((v) => v < 0)), peak(values.filter((v) => v > 0))];
  const y = (/** @type {number} */ value) =>
    (HEIGHT * (0.95 - (0.9 * (value - low)) / (high - low || 1))).toFixed(1);
  const x = (/** @type {number} */ share) => (WIDTH * share).toFixed(1);
  /** @type {(signal: number[], from?: number, to?: number) => string} */
  const trace = (signal, from = 0, to = signal.length - 1) => {
    const stride = Math.ceil((to - from) / MAX_POINTS);
    const points = [];
    for (let k = from; k < to + stride; k += stride) {
      const sample = Math.min(k, to);
      points.push(`${x(sample / (signal.length - 1))} ${y(signal[sample])}`);
    }
    return points.join("L");
  };
  return { x, y, trace };
}

/**
 * @param {string} term
 * @param {...(Node | string)} label
 */
function createStrip(term, ...label) {
  const [curves, marks] = [svg("g"), svg("g")];
  const box = { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, preserveAspectRatio: "none" };
  const element = h(
    "div",
    { class: "strip", "data-term": term },
    h("p", {}, ...label),
    // Each strip has its own piece of the window, so that none crosses a label.
    h("div", {}, h("span", { class: "window" }), svg("svg", box, marks, curves)),
  );
  let [place, signal] = [placing([]), [0, 0]];
  /** @type {(d: string, kind?: string) => SVGElement} */
  const path = (d, kind) => svg("path", { d, class: kind });
  return {
    element,
    /**
     * @param {number[]} values
     * @param {[string, number[]][]} [others] Lesser curves, each with its class.
     */
    plot(values, others = []) {
      [place, signal] = [placing([values, ...others.map(([, other]) => other)]), values];
      curves.replaceChildren(
        path(`M0 ${place.y(0)}H${WIDTH}`, "zero"),
        ...others.map(([kind, other]) => path(`M${place.trace(other)}`, kind)),
        path(`M${place.trace(values)}`),
      );
    },
    /** @type {(from: number, to: number) => void} */
    shade(from, to) {
      const [left, right] = [from, to].map((k) => place.x(k / (signal.length - 1)));
      const zero = place.y(0);
      marks.replaceChildren(
        path(`M${left} ${zero}L${place.trace(signal, from, to)}L${right} ${zero}Z`, "area"),
      );
    },
    /** @type {(from: number, to: number) => void} */
    markChange(from, to) {
      const [left, right] = [from, to].map((k) => place.x(k / (signal.length - 1)));
      const [before, after] = [place.y(signal[from]), place.y(signal[to])];
      marks.replaceChildren(
        path(`M${left} ${before}H${right}`, "level"),
        path(`M${right} ${before}V${after}`, "rise"),
      );
    },
  };
}

/** @param {(share: number) => void} onMove Gets where the window should open, as a share of the recording. */
export function createStrips(onMove) {
  const recording = createStrip(
    "recording",
    "The state ",
    ...formula("x"),
    ", and the input ",
    ...formula("u"),
    " (dashed)",
  );
  const change = createStrip("change", "The change in ", ...formula("x²"));
  const input = createStrip("input", "The area under ", ...formula("2R(u + K_kx)x"));
  const cost = createStrip("cost", "The area under ", ...formula("Q_kx²"));
  const slider = h(
    "div",
    { class: "strips", role: "slider", tabindex: 0, "aria-label": "Window", "aria-valuemin": 0 },
    ...[recording, change, input, cost].map(({ element }) => element),
  );
  const end = h("span");
  const element = h("div", {}, slider, h("p", { class: "times soft" }, h("span", {}, "0 s"), end));
  /** The window's place and length, as shares of the recording. */
  let [start, length] = [0, 1];

  const shareAt = (/** @type {PointerEvent} */ { clientX }) => {
    const { left, width } = slider.getBoundingClientRect();
    return (clientX - left) / width;
  };
  let grip = 0;
  slider.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    // Dragging the window must not count as a swipe to the next slide.
    event.stopPropagation();
    slider.setPointerCapture(event.pointerId);
    const inside = shareAt(event) - start;
    grip = inside >= 0 && inside <= length ? inside : length / 2;
    onMove(shareAt(event) - grip);
  });
  slider.addEventListener("touchstart", (event) => event.stopPropagation(), { passive: true });
  slider.addEventListener("pointermove", (event) => {
    if (slider.hasPointerCapture(event.pointerId)) onMove(shareAt(event) - grip);
  });
  slider.addEventListener("keydown", (event) => {
    // The keys go from one of the learner's own windows to the next.
    const place = Number((start / length).toFixed(6));
    const [back, on] = [(Math.ceil(place) - 1) * length, (Math.floor(place) + 1) * length];
    /** @type {Record<string, number | undefined>} */
    const targets = { ArrowLeft: back, ArrowDown: back, ArrowRight: on, ArrowUp: on, Home: 0, End: 1 };
    const target = targets[event.key];
    if (target === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    onMove(target);
  });

  return {
    element,
    /**
     * @param {import("./window-rows.js").Products} products
     * @param {import("./window-rows.js").Terms} terms
     * @param {number[][]} episodes The states of a few episodes, to show behind their mean.
     */
    plot(products, terms, episodes) {
      /** @type {[string, number[]][]} */
      const faint = episodes.map((states) => ["faint", states]);
      recording.plot(products.x, [...faint, ["second", products.u]]);
      change.plot(terms.square);
      input.plot(terms.input);
      cost.plot(terms.cost);
      setText(end, `${formatNumber(products.step * (products.x.length - 1), 3)} s`);
    },
    /**
     * @param {import("./window-rows.js").Products} products
     * @param {number} from
     * @param {number} to
     * @param {string} equation The window's equation, to be read aloud.
     */
    place({ x, step }, from, to, equation) {
      const last = x.length - 1;
      [start, length] = [from / last, (to - from) / last];
      slider.style.setProperty("--start", `${100 * start}%`);
      slider.style.setProperty("--length", `${100 * length}%`);
      change.markChange(from, to);
      input.shade(from, to);
      cost.shade(from, to);
      const [opens, closes] = [from, to].map((k) => formatNumber(k * step, 3));
      setAttributes(slider, {
        "aria-valuemax": last - (to - from),
        "aria-valuenow": from,
        "aria-valuetext": `From ${opens} to ${closes} seconds: ${equation}`,
      });
    },
  };
}
