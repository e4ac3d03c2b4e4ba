// Q and R, as matrices or by Bryson's rule: a signal that may grow to the size s gets the weight 1/s².

import { createControls } from "../../figure/controls.js";
import { h } from "../../figure/dom.js";
import { round } from "../../figure/format.js";

/** @typedef {import("../../internal.d.ts").Setting} Setting */
/** @typedef {import("../../internal.d.ts").Scales} Scales */
/** @typedef {Pick<import("../../internal.d.ts").LogOptions, "Q" | "R">} Weights */

const MODES = {
  sizes: {
    label: "Largest sizes",
    hint: "How far each signal may stray, in the log’s units. An input starts at its size in the log, and a state at a fifth of its own. A smaller size holds that signal tighter.",
  },
  matrices: {
    label: "Q and R",
    hint: "Q weighs the states and R the inputs. Type a number, a diagonal, or a matrix from MATLAB or NumPy.",
  },
};
/**
 * A state's size starts at its size in the log over this, which divides R by 25. With the log's own sizes, the loop gain
 * of a stable plant is about 1 at most.
 */
const TIGHTER = 5;
/** A slider runs from the signal's first size divided by this factor, to that size times it. */
const SLIDER_SPAN = 100;

const weightOf = (/** @type {number} */ size) => round(1 / size ** 2, 12);

/** Inverts Bryson's rule, if sizes of five digits give exactly this matrix. @param {unknown} matrix */
function sizesOf(matrix) {
  if (!Array.isArray(matrix) || !matrix.every(Array.isArray)) return undefined;
  const sizes = matrix.map((row, i) => round(Number(row[i]) ** -0.5, 5));
  const fits = matrix.every((row, i) =>
    row.every((entry, j) => entry === (i === j ? weightOf(sizes[i]) : 0)),
  );
  return fits && sizes.every(Number.isFinite) ? sizes : undefined;
}

/** @param {Setting[]} settings @param {() => void} onChange */
export function createWeights(settings, onChange) {
  /** @type {keyof typeof MODES} */
  let mode = "sizes";
  /** @type {Weights} */
  let matrices = {};
  /** @type {Map<string, unknown>} The sizes that the reader gave, by the signal's name. */
  let given = new Map();
  /** @type {Scales} */
  let scales = { states: [], inputs: [] };
  /** @type {number[] | undefined} A saved experiment's sizes, until the signals' names are known. */
  let saved;
  /** @type {ReturnType<typeof createControls> | undefined} */
  let sizeForm;

  const signals = () => [...scales.states, ...scales.inputs];
  const sizeOf = (/** @type {Scales["states"][number]} */ { name, size }) => given.get(name) ?? size;
  const isSize = (/** @type {unknown} */ size) => typeof size === "number" && size >= 1e-15 && size <= 1e15;
  const bryson = () => {
    const [Q, R] = [scales.states, scales.inputs].map((all) =>
      all.map((one) => weightOf(Number(sizeOf(one)))),
    );
    return { Q, R };
  };
  const faulty = () => (mode === "sizes" ? signals().findIndex((signal) => !isSize(sizeOf(signal))) : -1);

  const matrixForm = createControls({
    settings: settings.filter(({ key }) => key === "Q" || key === "R"),
    onInput(key, value) {
      matrices = { ...matrices, [key]: value };
      edited();
    },
  });
  const [sizeBox, hint] = [h("div", { class: "sizes" }), h("p", { class: "note" })];
  const radios = Object.keys(MODES).map((value) => h("input", { type: "radio", name: "weights", value }));
  const labels = Object.values(MODES).map(({ label }, i) => h("label", {}, radios[i], label));
  const choice = h(
    "fieldset",
    { class: "row" },
    h("legend", { class: "visually-hidden" }, "Give the cost as"),
    ...labels,
  );
  choice.addEventListener("change", () => {
    // The matrices start as the sizes left them, so that the gain does not jump.
    if (mode === "sizes" && signals().length > 0 && faulty() < 0) matrices = bryson();
    mode = radios[0].checked ? "sizes" : "matrices";
    edited();
  });

  function edited() {
    show();
    onChange();
  }

  function show() {
    for (const radio of radios) radio.checked = radio.value === mode;
    hint.textContent = MODES[mode].hint;
    [sizeBox.hidden, matrixForm.element.hidden] = [mode !== "sizes", mode === "sizes"];
    // A number suits any count of states, so it survives a change of roles.
    matrixForm.update(matrices, { Q: 1, R: 1 });
    sizeForm?.update(Object.fromEntries(signals().map((signal, i) => [`size-${i}`, sizeOf(signal)])));
  }

  /** @param {Scales["states"][number]} signal @param {number} i @returns {Setting} */
  const sizeSetting = ({ name, size }, i) => ({
    key: `size-${i}`,
    label: name,
    help: `The largest acceptable distance of ${name} from the operating point.`,
    group: "Cost",
    unit: "",
    kind: "number",
    slider: { min: round(size / SLIDER_SPAN, 2), max: round(size * SLIDER_SPAN, 2), log: true },
  });
  show();

  return {
    element: h("div", { class: "weights" }, choice, hint, sizeBox, matrixForm.element),
    /** Starts afresh, or from a saved experiment's weights. @param {Weights} [weights] */
    reset(weights) {
      const [states, inputs] = [sizesOf(weights?.Q), sizesOf(weights?.R)];
      saved = states && inputs && [...states, ...inputs];
      mode = weights && !saved ? "matrices" : "sizes";
      [matrices, given] = [{ Q: weights?.Q, R: weights?.R }, new Map()];
      show();
    },
    /**
     * Shows a size field for each of these signals, and returns the weights. Throws if a size is faulty.
     * @param {Scales} found
     * @returns {Weights}
     */
    read(found) {
      const { inputs } = found;
      const states = found.states.map(({ name, size }) => ({ name, size: round(size / TIGHTER, 3) }));
      if (JSON.stringify({ states, inputs }) !== JSON.stringify(scales)) {
        scales = { states, inputs };
        const onInput = (/** @type {string} */ key, /** @type {unknown} */ size) => {
          given.set(signals()[Number(key.slice("size-".length))].name, size);
          edited();
        };
        sizeForm = createControls({ settings: signals().map(sizeSetting), onInput });
        // A long name would otherwise be broken beside its number.
        const longest = Math.max(...signals().map(({ name }) => name.length));
        sizeBox.style.setProperty("--field-width", `${Math.max(10.5, 5.5 + 0.67 * longest)}em`);
        sizeBox.replaceChildren(sizeForm.element);
      }
      if (saved?.length === signals().length)
        given = new Map(signals().map(({ name }, i) => [name, saved?.[i]]));
      else if (saved) mode = "matrices";
      saved = undefined;
      show();
      if (faulty() >= 0) {
        const message = "Give a positive number, or leave it empty for the size that it started at.";
        throw Object.assign(new Error(message), { code: "invalid_config", field: `size-${faulty()}` });
      }
      return mode === "sizes" ? bryson() : matrices;
    },
    /** @param {{message: string, field?: string} | null} error */
    showError(error) {
      const inSizes = sizeForm?.showError(error) ?? false;
      return (matrixForm.showError(error) && mode === "matrices") || inSizes;
    },
  };
}
