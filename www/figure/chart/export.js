// A chart as a file.

import { h } from "../dom.js";
import { download, toCsv } from "../download.js";

/** @typedef {import("../../internal.d.ts").Chart} Chart */

/** Enough for print. */
const PNG_RATIO = 3;

/**
 * @param {Chart} chart
 * @param {string} kind
 */
export function exportCsv(chart, kind) {
  const [header, rows] = chart.table();
  const isUsed = header.map((_, column) => rows.some((row) => row[column] !== null));
  const table = [header, ...rows].map((row) => row.filter((_, column) => isUsed[column]));
  // The byte order mark makes Excel read "K₁" as UTF-8.
  download(`offline-lqr-${kind}.csv`, `\uFEFF${toCsv(table)}`, "text/csv");
}

/**
 * The chart with its title, on an opaque background.
 * @param {Chart} chart
 * @param {string} kind
 * @param {import("../../internal.d.ts").ChartTheme} theme
 * @param {HTMLElement} frame
 */
export function exportPng(chart, kind, theme, frame) {
  const picture = h("canvas");
  chart.draw(picture, { ...theme, ratio: PNG_RATIO });
  const em = Math.round(theme.font_size * PNG_RATIO);
  const sheet = h("canvas", { width: picture.width + 2 * em, height: picture.height + 4 * em });
  const context = sheet.getContext("2d");
  if (!context) return;
  context.fillStyle = getComputedStyle(frame).getPropertyValue("--paper");
  context.fillRect(0, 0, sheet.width, sheet.height);
  context.drawImage(picture, em, 3 * em);
  context.fillStyle = `rgb(${theme.colours[0].join(" ")})`;
  context.font = `600 ${1.16 * em}px ${theme.font}`;
  context.fillText(chart.caption().title, em, 2.1 * em, picture.width);
  sheet.toBlob((blob) => blob && download(`offline-lqr-${kind}.png`, blob));
}
