// The HTML that puts a figure in another page.

import { encodeHash, formatSetting } from "../../figure/codec.js";

/**
 * @typedef {object} FigureSpec
 * @property {import("../../internal.d.ts").Config} config
 * @property {Record<string, string>} layout The attributes that are not settings, such as `panels`.
 */

export const STANDALONE = "offline-lqr-standalone.html";

/** @param {string} text */
function quoted(text) {
  /** @type {Record<string, string>} */
  const entities = { "&": "&amp;", '"': "&quot;", "<": "&lt;", ">": "&gt;", "\n": "&#10;", "\r": "&#13;" };
  return `"${text.replace(/[&"<>\n\r]/g, (character) => entities[character])}"`;
}

/** @param {FigureSpec} figure @param {string} site The address of this page. */
export function elementSnippet({ config, layout }, site) {
  const settings = Object.entries(config).map(([key, value]) => [key, formatSetting(value)]);
  const attributes = [...settings, ...Object.entries(layout)].map(([key, text]) => `${key}=${quoted(text)}`);
  return [
    `<script type="module" src=${quoted(new URL("embed.js", site).href)}></script>`,
    `<offline-lqr ${attributes.join(" ")}></offline-lqr>`,
  ].join("\n");
}

/** @param {string} source @param {number} height In pixels. */
function iframe(source, height) {
  // Without data-external, Quarto's embed-resources copies the page in, and loses its script and its hash.
  const size = `width="100%" height="${height}" style="border: 0" data-external="1"`;
  return `<iframe src=${quoted(source)} title="Learning an LQR gain from data" ${size}></iframe>`;
}

/** @param {FigureSpec} figure @param {string} site The address of this page. @param {number} height */
export function iframeSnippet({ config, layout }, site, height) {
  return iframe(`${new URL("embed.html", site).href}#${encodeHash(config, layout)}`, height);
}

/** For a page that lies beside the one-file site. @param {FigureSpec} figure @param {number} height */
export function standaloneSnippet({ config, layout }, height) {
  return iframe(`${STANDALONE}#figure&${encodeHash(config, layout)}`, height);
}
