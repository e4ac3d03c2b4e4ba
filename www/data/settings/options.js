// The fields for the options of `learn_from_data`, other than the weights, the roles and the range.

import { parseNumber } from "../../figure/codec.js";
import { createControls } from "../../figure/controls.js";
import { button, h } from "../../figure/dom.js";
import { checkboxes } from "../../shared/widgets.js";

/** @typedef {import("../../internal.d.ts").Setting} Setting */
/** @typedef {import("../../internal.d.ts").LogOptions} LogOptions */

const AUTOMATIC = "from the data";
const UNSTATED = "as the log says";

/** @type {Record<string, Record<string, unknown>>} For each menu, the option's value behind each word. */
const MENUS = {
  input_held: { [AUTOMATIC]: undefined, smooth: false, held: true },
  offset: { [AUTOMATIC]: undefined, zero: false, estimated: true },
  starts_at_rest: { [AUTOMATIC]: undefined, yes: true, no: false },
  time_unit: {
    [UNSTATED]: undefined,
    seconds: "s",
    milliseconds: "ms",
    microseconds: "us",
    nanoseconds: "ns",
    minutes: "min",
    hours: "h",
    days: "d",
  },
};

/** @type {(key: string, label: string, help: string) => Setting} */
const seconds = (key, label, help) => ({ key, label, help, group: "Learner", unit: "s", kind: "number" });

/**
 * Parses a field's text as a list of numbers. Anything else is returned unchanged, for the core to refuse. A comma
 * separates numbers only before a space, since 0,02 may be a decimal comma.
 * @param {unknown} value
 */
function parseList(value) {
  if (typeof value !== "string") return value;
  const parts = value
    .replace(/^\s*\[|\]\s*$/g, "")
    .trim()
    .split(/\s*;\s*|,?\s+/)
    .map(parseNumber);
  return parts.every((part) => typeof part === "number") ? parts : value;
}

/** The options that take one number, or one for each input. */
const LISTS = ["delay", "input_before"];

/**
 * @param {Setting[]} settings Those of an experiment, which share their keys with a log's.
 * @param {{onInput: (key: string, value: unknown) => void, onReset: () => void}} handlers
 */
export function createOptionsForm(settings, { onInput, onReset }) {
  const named = (/** @type {string} */ key) => settings.filter((setting) => setting.key === key);
  const methods = named("method").flatMap(({ choices }) => choices ?? []);
  /** @type {typeof MENUS} */
  const menus = {
    ...MENUS,
    method: { [AUTOMATIC]: undefined, ...Object.fromEntries(methods.map((name) => [name, name])) },
  };
  /** @type {(key: string, label: string, help: string) => Setting} */
  const menu = (key, label, help) => {
    return { key, label, help, group: "Learner", unit: "", kind: "choice", choices: Object.keys(menus[key]) };
  };
  /** @type {(settings: Setting[], help: boolean) => ReturnType<typeof createControls>} */
  const form = (settings, help) =>
    createControls({
      settings,
      help,
      onInput(key, value) {
        if (menus[key]) onInput(key, menus[key][String(value)]);
        else onInput(key, LISTS.includes(key) ? parseList(value) : value);
      },
    });

  const clock = form(
    [
      menu("time_unit", "Unit of time", "For a time column that states none."),
      seconds("step", "Step between rows", "For a log without a time. No time column is then read."),
    ],
    false,
  );
  const loop = form(
    [
      seconds("period", "Period", "Between updates. Left empty, it is the log’s step."),
      seconds(
        "delay",
        "Delay",
        "From a logged input to its effect, or one for each input: 0.02, 0.1. Left empty, it is estimated.",
      ),
    ],
    true,
  );
  const more = form(
    [
      menu(
        "method",
        "Method",
        "From the data means instrumented where that is sound, and otherwise identified.",
      ),
      menu(
        "input_held",
        "Input between samples",
        "Held means a zero-order hold, as from a digital controller.",
      ),
      menu(
        "offset",
        "Operating point",
        "Estimate it if the plant does not rest at zero state with zero input.",
      ),
      menu("starts_at_rest", "Starts at rest", "Whether the rig stood still as each episode began."),
      {
        key: "input_before",
        label: "Input before the log",
        help: "If the input was switched as the log began: its earlier value, or one for each input.",
        group: "Learner",
        unit: "",
        kind: "number",
      },
      seconds("window", "Window length", "Left empty, it is chosen from the data."),
      ...["K0", "resamples", "tolerance", "max_iterations", "seed"].flatMap(named),
    ],
    true,
  );
  const integralBox = h("div", { class: "integral" });
  /** @type {{names: string, boxes?: ReturnType<typeof checkboxes>}} */
  let integral = { names: "" };
  const reset = button("Reset all settings", onReset, { class: "quiet" });
  const details = h("details", {}, h("summary", {}, "More settings"), more.element, reset);
  const clockDetails = h("details", {}, h("summary", {}, "Step or unit of time"), clock.element);

  return {
    clock: clockDetails,
    element: h("div", {}, h("h2", {}, "Controller"), loop.element, integralBox, details),
    openClock() {
      clockDetails.open = true;
    },
    /** @param {LogOptions} options @param {LogOptions} [resolved] What the last run used. */
    update(options, resolved) {
      const given = /** @type {Record<string, unknown>} */ ({ ...options });
      for (const [key, values] of Object.entries(menus)) {
        const words = Object.keys(values);
        given[key] = words.find((word) => values[word] === given[key]) ?? words[0];
      }
      for (const key of LISTS) if (Array.isArray(given[key])) given[key] = given[key].join(", ");
      clock.update(given);
      loop.update(given);
      more.update(given, resolved && { ...resolved, window: undefined, input_before: undefined });
      clockDetails.open ||= options.step !== undefined || options.time_unit !== undefined;
    },
    /** @param {string[]} names The states that can be integrated. @param {LogOptions["integral"]} chosen */
    showStates(names, chosen) {
      if (JSON.stringify(names) !== integral.names) {
        const choices = names.map((name) => ({ value: name, label: name }));
        const boxes = checkboxes("Integrate the error of", choices, () => onInput("integral", boxes.get()));
        integral = { names: JSON.stringify(names), boxes };
        integralBox.replaceChildren(boxes.element);
      }
      integral.boxes?.set(Array.isArray(chosen) ? chosen.map(String) : []);
    },
    /**
     * @param {{message: string, field?: string} | null} error
     * @returns {boolean} Whether the error is now shown beside one of these fields.
     */
    showError(error) {
      const [inClock, inLoop, inMore] = [clock, loop, more].map((part) => part.showError(error));
      details.open ||= inMore;
      clockDetails.open ||= inClock;
      return inClock || inLoop || inMore;
    },
  };
}
