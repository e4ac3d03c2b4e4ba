// Lists and the core's messages as "Your data" writes them.

/** @param {string[]} items */
export const formatList = (items) => new Intl.ListFormat("en-GB").format(items);

/** The core's messages point to its options, which on this page are a table and some fields. */
export const forPage = (/** @type {string} */ message) =>
  message
    .replace(/ Perhaps columns: \{.*/, "")
    .replace(/`columns(\.\w+)?`/g, "the Columns table")
    .replaceAll("`sheet`", "the Sheet menu")
    .replaceAll("`step`", "the step between rows")
    .replaceAll("`time_unit`", "the unit of time");

/** A learner's warnings that say again what a reason in the verdict does. */
export const RESTATED = ["low_p_stable", "narrow_probe"];
