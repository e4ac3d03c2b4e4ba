// "Copy controller", "Copy gain" and "Copy model": code, under the verdict on running it.

import { h, setAttributes } from "../../figure/dom.js";
import { messageOf } from "../notices.js";
import { button, openDialog, snippet } from "../widgets.js";
import * as C from "./c.js";
import { gainText, LANGUAGES } from "./gain-text.js";
import { controllerLaw, gainLaw, modelLaw } from "./laws.js";
import * as MATLAB from "./matlab.js";
import * as Python from "./python.js";

/** @typedef {import("../../internal.d.ts").LogResult} LogResult */
/** @typedef {import("../../internal.d.ts").ExperimentResult | LogResult} Run */

const TONES = { good: "good", caution: "warn", bad: "bad" };

/** @param {LogResult["verdict"]} verdict */
const verdictMessage = ({ level, message }) => h("p", { class: `message ${TONES[level]}` }, message);

/**
 * The code in one language at a time. One that cannot hold the numbers says so, and the others stand.
 * @param {(language: typeof C) => string} write
 */
function inEachLanguage(write) {
  const shown = h("div");
  const choices = Object.entries({ C, Python, MATLAB }).map(([title, language], index) =>
    button(title, () => {
      for (const [i, choice] of choices.entries()) {
        setAttributes(choice, { "aria-pressed": String(i === index), class: i === index && "primary" });
      }
      try {
        shown.replaceChildren(snippet(title, { text: write(language) }).element);
      } catch (error) {
        shown.replaceChildren(h("p", { class: "message warn" }, messageOf(error)));
      }
    }),
  );
  choices[0].click();
  const row = h("div", { class: "row", role: "group", "aria-label": "Language" }, ...choices);
  return h("div", { class: "languages" }, row, shown);
}

/** @param {LogResult} result */
export function showController(result) {
  const law = controllerLaw(result);
  if (!law || !result.controller) return;
  const verdict = verdictMessage(result.controller.verdict);
  openDialog(
    "Copy the controller",
    verdict,
    inEachLanguage((language) => language.controller(law)),
  );
}

/** @param {Run} run */
export function showGain(run) {
  const { K } = run;
  if (!K) return;
  const bare = (suffix = "") =>
    LANGUAGES.map((name) => snippet(name + suffix, { text: gainText({ ...run, K }, name) }).element);
  const doubts = run.warnings.map(({ message }) => message);
  if ("truth" in run && !run.truth.stable) doubts.unshift("This gain does not stabilise the plant.");
  const warnings = doubts.map((doubt) => h("p", { class: "message warn" }, doubt));
  if ("truth" in run) return openDialog("Copy the gain", ...warnings, ...bare());
  const law = gainLaw(run);
  openDialog(
    "Copy the gain",
    verdictMessage(run.verdict),
    ...warnings.filter((_, i) => !run.verdict.message.includes(doubts[i])),
    ...(law ? [inEachLanguage((language) => language.gain(law))] : []),
    h("details", {}, h("summary", {}, "The matrix alone"), ...bare(" matrix")),
  );
}

/** @param {LogResult} result */
export function showModel(result) {
  const law = modelLaw(result);
  if (!law) return;
  const note =
    "This model takes the logged states for the whole plant. Check its fit before you design on it.";
  openDialog(
    "Copy the model",
    h("p", { class: "note" }, note),
    inEachLanguage((language) => language.model(law)),
  );
}
