// All that "Your data" shows, but for the weights, which their form holds.

import { openLog } from "../figure/compute/open-log.js";
import { randomSeed } from "../figure/fields.js";

/** @typedef {import("../internal.d.ts").LogOptions} LogOptions */
/** @typedef {import("../internal.d.ts").Preview} Preview */

/**
 * What the reader gave. Each edit replaces it, which is how a run knows that it is out of date.
 * @typedef {object} Request
 * @property {import("../figure/compute/open-log.js").OpenLog} log
 * @property {LogOptions} options All but Q and R.
 * @property {boolean} isZoomed Whether the strips show only the range.
 *
 * @typedef {object} State
 * @property {Request} request
 * @property {"empty" | "running" | "roles" | "error" | "cancelled" | "done"} phase
 * @property {AbortController} job Ends the run that is under way, and those that wait for it.
 * @property {File[]} chosen The files that were chosen last. They may not have been read yet.
 * @property {boolean} isSaved A saved experiment's options include what was decided from its log, and suit no other.
 * @property {Map<string, LogOptions>} rigs What suited each rig, by its logs' header. It outlasts a faulty file.
 * @property {boolean} isUnmatched Whether the log has yet to be looked up in `rigs`.
 * @property {import("../internal.d.ts").SheetTitle[]} sheets Those of the first file, if it is a workbook.
 * @property {Preview | null} preview
 * @property {import("../internal.d.ts").Strips | null} strips
 * @property {import("../internal.d.ts").LogAnswers["internal_prepare"] | null} prepared
 * @property {import("../internal.d.ts").LogResult | null} result
 * @property {import("../internal.d.ts").OfflineLqrError | null} error
 */

const NOTHING_FOUND = { sheets: [], preview: null, strips: null, prepared: null, result: null, error: null };

/** @param {Preview} preview */
const headerOf = ({ columns }) => JSON.stringify(columns.map(({ name }) => name));

/** @returns {State} */
export const emptyState = () => ({
  ...NOTHING_FOUND,
  request: { log: openLog([]), options: { seed: randomSeed() }, isZoomed: false },
  phase: "empty",
  job: new AbortController(),
  chosen: [],
  isSaved: false,
  rigs: new Map(),
  isUnmatched: false,
});

/**
 * The state with another log. The options that describe the last rig are put by for its next log.
 * @param {State} state
 * @param {import("../shared/export/experiment-file.js").LogFile[]} files
 * @param {{options?: LogOptions, isSaved: boolean}} source The options of a sample or a saved experiment.
 * @returns {State}
 */
export function withLog(state, files, source) {
  const { sheet, columns, step, time_unit, delay, period, integral, range, ...general } =
    state.request.options;
  const rig = { columns, step, time_unit, ...(!state.isSaved && { delay, period, integral }) };
  const { Q, R, ...options } = source.options ?? (state.isSaved ? { seed: general.seed } : general);
  return {
    ...state,
    ...NOTHING_FOUND,
    request: { log: openLog(files), options, isZoomed: false },
    phase: "running",
    isSaved: source.isSaved,
    rigs: state.preview ? new Map(state.rigs).set(headerOf(state.preview), rig) : state.rigs,
    isUnmatched: !source.options,
  };
}

/** What suited the last log with this header, if the log is new. @param {State} state @param {Preview} preview */
export const knownRig = ({ isUnmatched, rigs }, preview) =>
  isUnmatched ? rigs.get(headerOf(preview)) : undefined;
