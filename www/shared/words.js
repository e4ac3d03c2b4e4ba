// Lists and the core's messages as "Your data" writes them.

/** @param {string[]} items */
export const formatList = (items) => new Intl.ListFormat("en-GB").format(items);

/** What the page calls the control for each of these options. */
const OPTION_LABELS = new Map([
  ["columns", "the Columns table"],
  ["input_before", "“Input before the log”, under More settings"],
  ["sheet", "the Sheet menu"],
  ["step", "the step between rows"],
  ["time_unit", "the unit of time"],
]);

/**
 * Replaces each option's key, which the core marks with backticks, by the page's label for it. A nested key such as
 * `columns.states` takes its option's label, and a key without a label stays as it is.
 * @param {string} message
 */
export const withLabels = (message) =>
  message.replace(/`(\w+)(?:\.\w+)?`/g, (markup, key) => OPTION_LABELS.get(key) ?? markup);

/**
 * An error's text, with the file at fault by its name, and without the advice that is meant for programs.
 * @param {import("../internal.d.ts").OfflineLqrError} error
 * @param {{name: string}[]} files
 */
export function describeError({ message, file, internal_detail: detail = message }, files) {
  return file === undefined ? detail : `“${files[file - 1].name}”: ${detail}`;
}
