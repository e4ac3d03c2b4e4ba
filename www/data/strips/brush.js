// Chooses stretches of time over the strips: drag across them, or move an end by pointer or key.

import { h, setAttributes } from "../../figure/dom.js";
import { clamp } from "../../figure/format.js";
import { joined, resolution } from "./range.js";

/** @typedef {import("../../internal.d.ts").Stretch} Stretch */

/** A shorter drag, in pixels, is a click. */
const LEAST_DRAG = 4;
/** The share of the view by which each key moves an end. */
const KEYS = new Map([
  ["ArrowLeft", -0.01],
  ["ArrowDown", -0.01],
  ["ArrowRight", 0.01],
  ["ArrowUp", 0.01],
  ["PageDown", -0.1],
  ["PageUp", 0.1],
  ["Home", -1],
  ["End", 1],
]);

/**
 * Puts `element` over a part of the view.
 * @param {HTMLElement} element
 * @param {Stretch} part
 * @param {Stretch} view
 */
export function place(element, part, [start, end]) {
  const [left, right] = part.map((time) => 100 * clamp((time - start) / (end - start), 0, 1));
  Object.assign(element.style, { left: `${left}%`, width: `${right - left}%` });
  return element;
}

/** @param {(stretches: Stretch[]) => void} onChoose An empty list means the whole log. */
export function createBrush(onChoose) {
  const [shades, handles] = [h("div"), h("div")];
  const element = h("div", { class: "brush" }, shades, handles);
  /** @type {Stretch} */
  let view = [0, 1];
  let length = 1;
  /** @type {Stretch[]} */
  let chosen = [];
  /** @type {{x: number, stretches: (time: number) => Stretch[]} | undefined} */
  let drag;

  /** @returns {Stretch[]} */
  const inUse = () => (chosen.length > 0 ? chosen : [[0, length]]);

  /** Rounds a time within the view. The log's end is kept exact. @param {number} time */
  function snap(time) {
    const round = resolution(view[1] - view[0]);
    return time >= length ? length : Math.max(round(clamp(time, view[0], view[1])), 0);
  }

  /** @param {Stretch[]} stretches */
  function draw(stretches) {
    const ends = stretches.flat();
    const edges = [0, ...ends, length];
    const gaps = edges.flatMap((from, i) => (i % 2 ? [] : [place(h("i"), [from, edges[i + 1]], view)]));
    shades.replaceChildren(...gaps);
    // The handles are reused, so that the one with keyboard focus keeps it.
    while (handles.children.length > ends.length) handles.lastChild?.remove();
    while (handles.children.length < ends.length) handles.append(h("div", { role: "slider", tabindex: 0 }));
    for (const [i, time] of ends.entries()) {
      const name = stretches.length > 1 ? `stretch ${(i >> 1) + 1}` : "the range";
      const handle = setAttributes(/** @type {HTMLElement} */ (handles.children[i]), {
        "aria-label": `${i % 2 ? "End" : "Start"} of ${name}`,
        "aria-valuemin": 0,
        "aria-valuemax": Math.max(length, time),
        "aria-valuenow": time,
        "aria-valuetext": `${time} s`,
      });
      place(handle, [time, time], view).style.width = "";
    }
  }

  /** The stretches with one end moved, unless that would empty its stretch. @param {number} end @param {number} time */
  function moved(end, time) {
    const [from, to] = inUse()[end >> 1];
    /** @type {Stretch} */
    const stretch = end % 2 ? [from, time] : [time, to];
    return stretch[0] < stretch[1] ? inUse().map((old, i) => (i === end >> 1 ? stretch : old)) : undefined;
  }

  /** @param {Stretch[]} stretches */
  function choose(stretches) {
    const disjoint = joined(stretches.filter(([from, to]) => from < to));
    chosen = disjoint.length === 1 && disjoint[0][0] <= 0 && disjoint[0][1] >= length ? [] : disjoint;
    draw(inUse());
    onChoose(chosen);
  }

  /** @param {PointerEvent} event */
  function timeAt({ clientX }) {
    const { left, width } = element.getBoundingClientRect();
    return snap(view[0] + ((clientX - left) / width) * (view[1] - view[0]));
  }
  const endOf = (/** @type {Event} */ event) =>
    [...handles.children].indexOf(/** @type {Element} */ (event.target));

  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    const [end, anchor, others] = [endOf(event), timeAt(event), event.shiftKey ? chosen : []];
    let last = inUse();
    drag = {
      x: event.clientX,
      stretches(time) {
        last =
          end < 0
            ? joined([...others, [Math.min(anchor, time), Math.max(anchor, time)]])
            : (moved(end, time) ?? last);
        return last;
      },
    };
    element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointermove", (event) => {
    if (drag && Math.abs(event.clientX - drag.x) >= LEAST_DRAG) draw(drag.stretches(timeAt(event)));
  });
  element.addEventListener("pointerup", (event) => {
    if (drag && Math.abs(event.clientX - drag.x) >= LEAST_DRAG) choose(drag.stretches(timeAt(event)));
  });
  element.addEventListener("lostpointercapture", () => {
    drag = undefined;
    draw(inUse());
  });
  handles.addEventListener("keydown", (event) => {
    const share = KEYS.get(event.key);
    if (share === undefined) return;
    event.preventDefault();
    const end = endOf(event);
    const stretches = moved(end, snap(inUse().flat()[end] + share * (view[1] - view[0])));
    if (stretches) choose(stretches);
  });

  return {
    element,
    /** @param {Stretch[]} stretches @param {Stretch} shown @param {number} seconds The log's length. */
    update(stretches, shown, seconds) {
      [chosen, view, length] = [stretches, shown, seconds];
      if (!drag) draw(inUse());
    },
  };
}
