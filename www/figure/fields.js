// The input for each kind of setting.

import { formatSetting, parseNumber, parseSetting } from "./codec.js";
import { button, h } from "./dom.js";
import { METHOD_LABELS } from "./format.js";

/** @typedef {import("../internal.d.ts").Setting} Setting */
/** @typedef {import("../internal.d.ts").Preset} Preset */
/** @typedef {(value: unknown) => void} Emit */
/**
 * @typedef {object} Field
 * @property {HTMLElement} input The element that the label names.
 * @property {HTMLElement[]} [more] What follows it.
 * @property {(value: unknown) => void} show
 */

const TYPING_PAUSE_MS = 350;
const LOG_SLIDER_STEPS = [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8];
const MAX_EDITOR_ROWS = 8;
const WEIGHT_SLIDER = { min: 0.01, max: 1000, log: true };

/** A seed short enough to read aloud. */
export const randomSeed = () => 1 + (crypto.getRandomValues(new Uint32Array(1))[0] % 9999);

/**
 * The round values at which a slider stops.
 * @param {NonNullable<Setting["slider"]>} slider
 * @param {boolean} whole
 */
export function sliderStops({ min, max, log }, whole) {
  const stops = [min, max];
  if (log) {
    for (let exponent = Math.floor(Math.log10(min || max / 1000)); exponent <= Math.log10(max); exponent++) {
      stops.push(...LOG_SLIDER_STEPS.map((step) => Number(`${step}e${exponent}`)));
    }
  } else {
    const power = 10 ** Math.floor(Math.log10((max - min) / 20));
    const step = (max - min) / power > 100 ? 5 * power : power / ((max - min) / power > 50 ? 1 : 2);
    for (let i = Math.ceil(min / step); i * step < max; i++) stops.push(Number((i * step).toPrecision(10)));
  }
  const usable = stops.filter((stop) => stop >= min && stop <= max && (!whole || Number.isInteger(stop)));
  return [...new Set(usable)].sort((a, b) => a - b);
}

/**
 * Reports what is typed after a pause, and never overwrites it while the box has the focus.
 * @param {HTMLInputElement | HTMLTextAreaElement} box
 * @param {Setting} setting
 * @param {Emit} emit
 * @returns {(text: string) => void} Shows a value that came from elsewhere.
 */
function typeable(box, setting, emit) {
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let pending;
  let [isTyped, latest] = [false, ""];
  function commit() {
    if (pending === undefined) return;
    clearTimeout(pending);
    [pending, latest] = [undefined, box.value];
    emit(box.value.trim() === "" ? undefined : parseSetting(setting, box.value));
  }
  box.addEventListener("input", () => {
    isTyped = true;
    clearTimeout(pending);
    pending = setTimeout(commit, TYPING_PAUSE_MS);
  });
  box.addEventListener("change", commit);
  box.addEventListener("blur", () => {
    commit();
    isTyped = false;
    box.value = latest;
  });
  return (text) => {
    latest = text;
    // A value that is neither what was typed nor the default of an emptied box came from a script.
    const isEcho = box.value.trim() === "" || String(parseSetting(setting, box.value)) === text;
    if (pending === undefined && !(isTyped && isEcho)) box.value = text;
  };
}

const TEXT_BOX = { autocomplete: "off", autocapitalize: "off", spellcheck: "false" };

/** @type {(setting: Setting, emit: Emit) => Field} */
function numberField(setting, emit) {
  const input = h("input", { type: "text", ...TEXT_BOX });
  const showText = typeable(input, setting, emit);
  const show = (/** @type {unknown} */ value) => showText(value === undefined ? "" : String(value));
  if (setting.key === "seed") {
    const roll = button("New seed", () => emit(randomSeed()), { class: "roll" });
    return { input, more: [roll], show };
  }
  return setting.slider ? withSlider({ input, show }, setting, setting.slider, emit) : { input, show };
}

/** @type {(field: Field, setting: Setting, range: NonNullable<Setting["slider"]>, emit: Emit) => Field} */
function withSlider({ input, show }, setting, range, emit) {
  const stops = sliderStops(range, setting.kind === "integer");
  const slider = h("input", {
    type: "range",
    max: stops.length - 1,
    "aria-label": `${setting.label} slider`,
  });
  slider.addEventListener("input", () => {
    const value = stops[slider.valueAsNumber];
    slider.ariaValueText = String(value);
    show(value);
    emit(value);
  });
  return {
    input,
    more: [slider],
    show(value) {
      show(value);
      const number = typeof value === "string" ? parseNumber(value) : value;
      if (typeof number !== "number") return;
      const gaps = stops.map((stop) => Math.abs(stop - Math.min(number, range.max)));
      slider.value = String(gaps.indexOf(Math.min(...gaps)));
      slider.ariaValueText = String(number);
    },
  };
}

/**
 * Rows with aligned columns, at full precision, so that editing one entry changes no other.
 * @param {unknown} value
 */
function matrixText(value) {
  if (!Array.isArray(value)) return value === undefined ? "" : formatSetting(value);
  if (!value.every(Array.isArray)) return value.join("  ");
  const width = (/** @type {number} */ column) => Math.max(...value.map((row) => String(row[column]).length));
  return value
    .map((row) => row.map((entry, column) => String(entry).padStart(width(column))).join("  "))
    .join("\n");
}

/** @type {(setting: Setting, emit: Emit) => Field} */
function matrixField(setting, emit) {
  const input = h("textarea", { rows: 1, wrap: "off", ...TEXT_BOX });
  const showText = typeable(input, setting, emit);
  const fit = () => {
    input.rows = Math.min(input.value.split("\n").length, MAX_EDITOR_ROWS);
    input.toggleAttribute("data-number", typeof parseNumber(input.value || "0") === "number");
  };
  input.addEventListener("input", fit);
  input.addEventListener("blur", fit);
  return {
    input,
    show(value) {
      showText(matrixText(value));
      fit();
    },
  };
}

/**
 * Q or R in little room: a number with a slider while it is a multiple of the identity.
 * @type {(setting: Setting, emit: Emit) => Field}
 */
export function weightField(setting, emit) {
  const field = withSlider(matrixField(setting, emit), setting, WEIGHT_SLIDER, emit);
  /** @param {any[]} rows */
  const isScaledIdentity = (rows) =>
    rows.length > 0 &&
    rows.every(
      (row, i) =>
        Array.isArray(row) &&
        row.length === rows.length &&
        row.every((entry, j) => entry === (i === j ? rows[0][0] : 0)),
    );
  return {
    ...field,
    show: (value) => field.show(Array.isArray(value) && isScaledIdentity(value) ? value[0][0] : value),
  };
}

/** @type {(setting: Setting, emit: Emit, presets: Preset[]) => Field} */
function choiceField({ key, choices = [] }, emit, presets) {
  /** @type {Record<string, string>} */
  const titles = key === "preset" ? Object.fromEntries(presets.map((p) => [p.name, p.title])) : METHOD_LABELS;
  const options = choices.map((value) =>
    h("option", { value }, titles[value] ?? value[0].toUpperCase() + value.slice(1)),
  );
  const other = h("option", { value: "", disabled: true, hidden: true });
  const input = h("select", {}, ...options, other);
  input.addEventListener("change", () => emit(input.value));
  return {
    input,
    show(value) {
      const isListed = choices.includes(/** @type {string} */ (value));
      other.textContent = isListed ? "" : String(value ?? (key === "preset" ? "Your own plant" : ""));
      input.value = isListed ? String(value) : "";
    },
  };
}

/** @type {(setting: Setting, emit: Emit) => Field} */
function booleanField(_, emit) {
  const input = h("input", { type: "checkbox" });
  input.addEventListener("change", () => emit(input.checked));
  return {
    input,
    show(value) {
      input.checked = value === true;
    },
  };
}

/** @type {Record<Setting["kind"], (setting: Setting, emit: Emit, presets: Preset[]) => Field>} */
export const FIELDS = {
  number: numberField,
  integer: numberField,
  matrix: matrixField,
  choice: choiceField,
  boolean: booleanField,
};
