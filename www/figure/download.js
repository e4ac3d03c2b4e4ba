import { h } from "./dom.js";

/**
 * @param {string} filename
 * @param {string | Blob} content
 */
export function download(filename, content, type = "text/plain") {
  const url = URL.createObjectURL(content instanceof Blob ? content : new Blob([content], { type }));
  h("a", { href: url, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

/** @param {string | number | null | undefined} cell */
function csvCell(cell) {
  if (typeof cell !== "string") return Number.isNaN(cell) ? "" : String(cell ?? "");
  // A spreadsheet would run a column name such as "=cmd()" as a formula.
  const text = /^[=+\-@\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",;\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** @param {(string | number | null | undefined)[][]} rows */
export const toCsv = (rows) => rows.map((row) => `${row.map(csvCell).join(",")}\n`).join("");
