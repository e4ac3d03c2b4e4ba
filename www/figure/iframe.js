// embed.html: one figure that takes its attributes from the hash.

import "../embed.js";
import { decodeHash, FIGURE_KEYS } from "./codec.js";
import { loadCore } from "./compute/core.js";
import { h } from "./dom.js";

const THEMES = new Map([
  ["light", "light"],
  ["dark", "dark"],
  ["auto", "light dark"],
]);

async function show() {
  const main = document.querySelector("main");
  try {
    // The single file holds the whole site too, and tells a figure by this prefix.
    const hash = location.hash.replace(/^#figure(&|$)/, "");
    const { config, rest } = decodeHash(hash, (await loadCore()).internal_settings());
    const { theme = "light", ...others } = rest;
    const scheme = THEMES.get(theme);
    if (!scheme) throw new Error(`The theme in this link must be one of: ${[...THEMES.keys()].join(", ")}.`);
    document.documentElement.style.colorScheme = scheme;
    const entries = Object.entries(others);
    const figure = h("offline-lqr", Object.fromEntries(entries.filter(([key]) => FIGURE_KEYS.includes(key))));
    // Any other key goes to the core, which refuses it and suggests the nearest setting.
    figure.config = {
      ...config,
      ...Object.fromEntries(entries.filter(([key]) => !FIGURE_KEYS.includes(key))),
    };
    main?.replaceChildren(figure);
  } catch (error) {
    main?.replaceChildren(h("p", { role: "alert" }, /** @type {Error} */ (error).message));
  }
}

Object.assign(document.body.style, { margin: "12px", fontFamily: "system-ui, sans-serif" });
// Opaque, so that the text is legible whatever lies behind the frame.
Object.assign(document.documentElement.style, { colorScheme: "light", background: "Canvas" });
addEventListener("hashchange", show);
show();
