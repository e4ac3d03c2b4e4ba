// "Copy controller", "Copy gain" and "Copy model": dialogs that show the verdict, and then the code.

import { loadWholeCore } from "../../figure/compute/core.js";
import { button, h, setAttributes } from "../../figure/dom.js";
import { messageOf } from "../notices.js";
import { warningsBeyondVerdict } from "../repeats.js";
import { openDialog, snippet } from "../widgets.js";
import { withLabels } from "../words.js";
import { gainText, LANGUAGES } from "./gain-text.js";

/** @typedef {import("../../internal.d.ts").LogResult} LogResult */
/** @typedef {import("../../internal.d.ts").ExperimentResult | LogResult} Run */
/** @typedef {import("../../internal.d.ts").ExportOptions} ExportOptions */

/** @type {[string, ExportOptions["language"]][]} */
const CODE_LANGUAGES = [
  ["C", "c"],
  ["Python", "python"],
  ["MATLAB", "matlab"],
];

/** @param {LogResult["verdict"]} verdict */
const verdictMessage = ({ level, message }) => h("p", { class: `message ${level}` }, withLabels(message));

/**
 * The code in one language at a time. If the export fails for a language, only that one shows the error.
 * @param {LogResult} result
 * @param {ExportOptions["what"]} what
 */
async function inEachLanguage(result, what) {
  const core = await loadWholeCore();
  const shown = h("div");
  const choices = CODE_LANGUAGES.map(([title, language], index) =>
    button(title, () => {
      for (const [i, choice] of choices.entries()) {
        setAttributes(choice, { "aria-pressed": String(i === index), class: i === index && "primary" });
      }
      try {
        shown.replaceChildren(snippet(title, { text: core.export_code(result, { what, language }) }).element);
      } catch (error) {
        shown.replaceChildren(h("p", { class: "message caution" }, messageOf(error)));
      }
    }),
  );
  choices[0].click();
  const row = h("div", { class: "row", role: "group", "aria-label": "Language" }, ...choices);
  return h("div", { class: "languages" }, row, shown);
}

/** @param {LogResult} result */
export async function showController(result) {
  if (!result.controller) return;
  const verdict = verdictMessage(result.controller.verdict);
  openDialog("Copy the controller", verdict, await inEachLanguage(result, "controller"));
}

/** @param {Run} run */
export async function showGain(run) {
  const { K } = run;
  if (!K) return;
  const bare = (suffix = "") =>
    LANGUAGES.map((name) => snippet(name + suffix, { text: gainText({ ...run, K }, name) }).element);
  /** @param {string} text */
  const caution = (text) => h("p", { class: "message caution" }, withLabels(text));
  if ("truth" in run) {
    const unstable = run.truth.stable ? [] : ["This gain does not stabilise the plant."];
    const texts = [...unstable, ...run.warnings.map(({ message }) => message)];
    return openDialog("Copy the gain", ...texts.map(caution), ...bare());
  }
  openDialog(
    "Copy the gain",
    verdictMessage(run.verdict),
    ...warningsBeyondVerdict(run).map(({ message }) => caution(message)),
    await inEachLanguage(run, "gain"),
    h("details", {}, h("summary", {}, "The matrix alone"), ...bare(" matrix")),
  );
}

/** @param {LogResult} result */
export async function showModel(result) {
  const note = [
    result.plant && "The identified plant is in discrete time, with its delays.",
    result.model && "The continuous model takes the logged states for the whole plant.",
    "Check the fit before you design on it.",
  ];
  openDialog(
    "Copy the model",
    h("p", { class: "note" }, note.filter(Boolean).join(" ")),
    await inEachLanguage(result, "model"),
  );
}
