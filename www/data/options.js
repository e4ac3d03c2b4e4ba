// The form for the options of `learn_from_data`.

import { createControls } from "../figure/controls.js";
import { h } from "../figure/dom.js";
import { button } from "../site/widgets.js";

/** @typedef {import("../internal.d.ts").Setting} Setting */
/** @typedef {import("../internal.d.ts").LogOptions} LogOptions */

const AUTOMATIC = "from the data";

/** Flags that the data decide when they are omitted, with their words for false and true. */
const FLAGS = {
  input_held: {
    label: "Input between samples",
    words: ["smooth", "held"],
    help: "Held means a zero-order hold, as from a digital controller.",
  },
  offset: {
    label: "Operating point",
    words: ["zero", "estimated"],
    help: "Estimate it if the plant does not rest at zero state with zero input.",
  },
};

/** @param {string} key */
const flagOf = (key) => (key === "input_held" || key === "offset" ? FLAGS[key] : undefined);

/**
 * @param {Setting[]} settings Those of an experiment, which share their keys with a log's.
 * @param {{onInput: (key: string, value: unknown) => void, onReset: () => void}} handlers
 */
export function createOptionsForm(settings, { onInput, onReset }) {
  const named = (/** @type {string} */ key) => settings.filter((setting) => setting.key === key);
  /** @type {Setting[]} */
  const flags = Object.entries(FLAGS).map(([key, { label, words, help }]) => {
    return { key, label, help, group: "Learner", unit: "", kind: "choice", choices: [AUTOMATIC, ...words] };
  });
  const windowHelp = "Left empty, it is chosen from the data.";
  const cost = createControls({ settings: ["Q", "R"].flatMap(named), onInput });
  const more = createControls({
    settings: [
      ...named("method"),
      ...flags,
      ...named("window").map((setting) => ({ ...setting, slider: undefined, help: windowHelp })),
      ...["K0", "resamples", "tolerance", "max_iterations", "seed"].flatMap(named),
    ],
    help: true,
    onInput(key, value) {
      const index = flagOf(key)?.words.indexOf(String(value));
      onInput(key, index === undefined ? value : [false, true][index]);
    },
  });
  const reset = button("Reset all settings", onReset, { class: "quiet" });
  const details = h("details", {}, h("summary", {}, "More settings"), more.element, reset);
  const hint =
    "Q weighs the states and R the inputs. Type a number, a diagonal, or a matrix from MATLAB or NumPy.";

  return {
    element: h(
      "section",
      { class: "card cost" },
      h("h2", {}, "Cost"),
      h("p", { class: "note" }, hint),
      cost.element,
      details,
    ),
    /** @param {LogOptions} options @param {LogOptions} [resolved] What the last run used. */
    update(options, resolved) {
      // A number suits any count of states, so it survives a change of roles.
      cost.update(options, { Q: 1, R: 1 });
      const word = (/** @type {keyof typeof FLAGS} */ key) =>
        (typeof options[key] === "boolean" ? FLAGS[key].words[Number(options[key])] : undefined) ?? AUTOMATIC;
      more.update(
        { ...options, input_held: word("input_held"), offset: word("offset") },
        resolved && { ...resolved, window: undefined },
      );
    },
    /**
     * @param {{message: string, field?: string} | null} error
     * @returns {boolean} Whether it now stands beside its field.
     */
    showError(error) {
      const [inCost, inMore] = [cost.showError(error), more.showError(error)];
      details.open ||= inMore;
      return inCost || inMore;
    },
  };
}
