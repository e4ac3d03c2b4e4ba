// Brings the article to life: captions from each run, the things to try, and each figure's tools.

import { decodeHash } from "../figure/codec.js";
import { h } from "../figure/dom.js";
import { CAPTIONS } from "./captions.js";
import { messageOf, showNotice } from "./notices.js";
import { button, find } from "./widgets.js";
import { layoutOf, stateOfFigure, writeState } from "./workbench/state.js";

/** @typedef {import("../embed.js").OfflineLqrElement} Figure */
/** @typedef {import("../internal.d.ts").Setting} Setting */

/** @param {Figure} figure @param {import("./captions.js").Caption} caption */
function createReading(figure, caption) {
  const reading = h("p", { class: "reading" });
  function write() {
    if (figure.dataset.state !== "done" || !figure.result) return;
    reading.replaceChildren(...caption(figure.result, figure.extras));
  }
  figure.addEventListener("result", write);
  // Stepping through the iterations changes the numbers without a new run.
  figure.addEventListener("change", write);
  write();
  return reading;
}

/**
 * @param {Element} section
 * @param {Setting[]} settings
 * @param {import("./navigation.js").Navigation} navigation
 */
function mountFigure(section, settings, navigation) {
  const figure = /** @type {Figure} */ (find("offline-lqr", section));
  const original = figure.config;
  const hasBound = figure.hasAttribute("bound");

  /** @param {import("../internal.d.ts").Config} config */
  function apply(config, keepsBound = true) {
    figure.toggleAttribute("bound", hasBound && keepsBound);
    figure.config = { ...config, seed: figure.config.seed };
  }

  for (const trial of section.querySelectorAll("[data-set]")) {
    const { config, rest } = decodeHash(trial.getAttribute("data-set") ?? "", settings);
    trial.addEventListener("click", () => {
      apply({ ...original, ...config }, rest.bound !== "false");
      find("figure", section).scrollIntoView({ block: "nearest" });
    });
    // Some trials change a setting that has no control, so the one in force is marked.
    figure.addEventListener("result", () => {
      const now = new Map(Object.entries(figure.config));
      const wanted = Object.entries({ ...original, ...config, seed: now.get("seed") });
      trial.ariaCurrent = String(
        wanted.every(([key, value]) => now.get(key) === value) && now.size === wanted.length,
      );
    });
  }

  const quiet = { class: "quiet" };
  const openInWorkbench = () =>
    navigation.go("workbench", writeState(stateOfFigure(figure.config, layoutOf(figure))));
  const embed = () =>
    import("./export/embed-dialog.js").then(
      ({ showEmbedDialog }) => showEmbedDialog(figure, settings),
      (error) => showNotice("embed", messageOf(error)),
    );
  const tools = h(
    "div",
    { class: "figure-tools" },
    button("Reset", () => apply(original), quiet),
    button("Open in workbench", openInWorkbench, quiet),
    button("Embed this", embed, quiet),
  );
  const caption = CAPTIONS[section.id];
  const foot = section.querySelector("figcaption") ?? h("figcaption");
  foot.append(...(caption ? [createReading(figure, caption)] : []), tools);
  figure.after(foot);
}

/** @param {import("../internal.d.ts").Core} core @param {import("./navigation.js").Navigation} navigation */
export function mountLessons(core, navigation) {
  const settings = core.internal_settings();
  for (const figure of document.querySelectorAll("#lessons figure")) {
    mountFigure(/** @type {Element} */ (figure.parentElement), settings, navigation);
  }
}

/** Switches to the page's own maths font, and so fetches it, when any maths comes into view. */
export function typesetWhenReached() {
  const observer = new IntersectionObserver((entries) => {
    if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
    find("#lessons").classList.add("typeset");
    observer.disconnect();
  });
  for (const math of document.querySelectorAll("math")) observer.observe(math);
}
