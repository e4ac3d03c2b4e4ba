// The whole log, a strip for each signal, with the range in use and what was left out.

import { button, h, setAttributes, svg } from "../../figure/dom.js";
import { formatCount, formatNumber } from "../../figure/format.js";
import { breakable } from "../columns/roles.js";
import { createBrush, place } from "./brush.js";
import { formatRange, parseRange, resolution } from "./range.js";

/** @typedef {import("../../internal.d.ts").Strips} Strips */
/** @typedef {import("../../internal.d.ts").Stretch} Stretch */
/** @typedef {import("../../internal.d.ts").LeftOut} LeftOut */

const HINT = "Drag across the strips to learn from a part; hold Shift to add another.";
const RANGE_FAULT = "Write each stretch as two times, the earlier first: 4 to 16, 20 to 30.";
/** The most left-out stretches that are marked. More would overlap on screen. */
const MAX_MARKS = 500;

/** @param {Strips["signals"][number]} signal @param {Stretch} view */
function strip({ name, is_input, low, high, line }, [start, end]) {
  const height = (/** @type {number} */ value) => (high > low ? (high - value) / (high - low) : 0.5);
  /** @type {(point: [number, number], isJoined: boolean) => string} */
  const step = ([time, value], isJoined) =>
    `${isJoined ? "L" : "M"}${((1000 * (time - start)) / (end - start)).toFixed(1)} ${(100 * height(value)).toFixed(1)}`;
  const [bottom, top] = [formatNumber(low, 3), formatNumber(high, 3)];
  const label = `${name} against time, from ${bottom} to ${top}`;
  const frame = { viewBox: "0 -4 1000 108", preserveAspectRatio: "none", role: "img", "aria-label": label };
  return h(
    "div",
    { class: is_input ? "strip input" : "strip" },
    h(
      "div",
      { class: "scale", "aria-hidden": "true" },
      h("small", {}, top),
      h("strong", { title: name }, ...breakable(name)),
      h("small", {}, bottom),
    ),
    svg(
      "svg",
      frame,
      svg("path", { d: line.map((point, i) => point && step(point, Boolean(line[i - 1]))).join("") }),
    ),
  );
}

/** From three to seven round times. @param {Stretch} view */
function ticks([start, end]) {
  const power = 10 ** Math.floor(Math.log10((end - start) / 7));
  const gap = [1, 2, 5, 10].map((digit) => digit * power).find((gap) => (end - start) / gap <= 7) ?? power;
  const [first, round] = [Math.ceil(start / gap), resolution(end - start)];
  return Array.from({ length: Math.floor(end / gap) - first + 1 }, (_, i) => round((first + i) * gap));
}

/** @param {LeftOut[]} leftOut */
function reasons(leftOut) {
  return [...new Set(leftOut.map(({ reason }) => reason))].map((reason) => {
    const own = leftOut.filter((stretch) => stretch.reason === reason);
    const seconds = own.reduce((sum, { from, to }) => sum + to - from, 0);
    const span = seconds > 0 ? ` for ${formatNumber(seconds, 3)} s` : "";
    const where = own.length > 1 ? `in ${own.length.toLocaleString("en")} places, the first at` : "at";
    return h("li", {}, `Left out${span} ${where} ${formatNumber(own[0].from)} s: ${reason}.`);
  });
}

/** @param {{onRange: (stretches: Stretch[]) => void, onZoom: (isZoomed: boolean) => void}} handlers */
export function createStrips({ onRange, onZoom }) {
  const [rows, marks, axis] = [
    h("div"),
    h("div", { class: "marks" }),
    h("div", { class: "axis", "aria-hidden": "true" }),
  ];
  const brush = createBrush(onRange);
  const list = h("ul", { class: "note left-out" });
  const text = h("input", {
    type: "text",
    name: "range",
    placeholder: "the whole log",
    autocomplete: "off",
    "aria-describedby": "range-fault",
  });
  const fault = h("p", { id: "range-fault", class: "fault", role: "alert" });
  const all = button("Use all", () => onRange([]));
  const zoom = button("Zoom to range", () => onZoom(zoom.ariaPressed !== "true"), {
    "aria-pressed": "false",
  });
  const about = h("span", { class: "note" });
  const element = h(
    "section",
    { class: "log", hidden: true },
    h("header", {}, h("h2", {}, "The log"), about),
    h("div", { class: "strips" }, rows, marks, brush.element),
    axis,
    h("div", { class: "row" }, h("label", {}, "Range (s)", text), all, zoom),
    fault,
    h("p", { class: "note" }, HINT),
    list,
  );
  /** @type {Strips | null} */
  let shown = null;
  /** @type {LeftOut[]} */
  let leftOut = [];
  /** @type {Stretch[]} */
  let chosen = [];

  /** @param {string} message */
  function showFault(message) {
    fault.textContent = message;
    setAttributes(text, { "aria-invalid": message ? "true" : null });
  }
  text.addEventListener("change", () => {
    const stretches = parseRange(text.value);
    showFault(stretches ? "" : RANGE_FAULT);
    if (stretches) onRange(stretches);
  });

  function drawMarks() {
    if (!shown) return;
    const { view, breaks, length } = shown;
    const inView = (/** @type {{from: number, to: number}} */ { from, to }) =>
      to >= view[0] && from <= view[1];
    const stride = (/** @type {LeftOut[]} */ all) =>
      all.filter((_, i) => i % Math.ceil(all.length / MAX_MARKS) === 0);
    marks.replaceChildren(
      ...breaks.map((time) => place(h("i", { class: "break" }), [time, time], view)),
      ...stride(leftOut.filter(inView)).map(({ from, to }) => place(h("i"), [from, to], view)),
    );
    brush.update(chosen, view, length);
  }

  return {
    element,
    /** @param {Strips | null} strips */
    show(strips) {
      element.hidden = !strips;
      if (strips === shown) return;
      shown = strips;
      if (!strips) {
        leftOut = [];
        return list.replaceChildren();
      }
      const { signals, view, episodes, hidden } = strips;
      rows.replaceChildren(...signals.map((signal) => strip(signal, view)));
      axis.replaceChildren(
        ...ticks(view).map((time) => place(h("i", {}, h("span", {}, `${time} s`)), [time, time], view)),
      );
      const more = hidden > 0 ? `; ${formatCount(hidden, "more signal")} not shown` : "";
      about.textContent = `${formatCount(strips.rows, "row")} in ${formatCount(episodes, "episode")}${more}`;
      drawMarks();
    },
    /** @param {Stretch[]} stretches @param {boolean} isZoomed */
    showRange(stretches, isZoomed) {
      // What was typed stays while it is faulty, until another range is chosen.
      if (formatRange(stretches) !== formatRange(chosen)) text.value = formatRange(stretches);
      chosen = stretches;
      all.disabled = zoom.disabled = stretches.length === 0;
      zoom.ariaPressed = String(isZoomed);
      drawMarks();
    },
    /** @param {LeftOut[]} stretches */
    showLeftOut(stretches) {
      if (stretches === leftOut) return;
      leftOut = stretches;
      list.replaceChildren(...reasons(stretches));
      drawMarks();
    },
    /**
     * @param {{message: string, field?: string} | null} error
     * @returns {boolean} Whether the error is now shown beside the range field.
     */
    showError(error) {
      const isOwn = error?.field === "range" && shown !== null;
      showFault(isOwn ? error.message : parseRange(text.value) ? "" : RANGE_FAULT);
      return isOwn;
    },
  };
}
