// The state of "Your data". The weights are not here: their form holds them.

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
 * @property {boolean} isSaved Whether the log came from a saved experiment. Its options then include values
 *   estimated from that log, which must not carry over to the next.
 * @property {Map<string, LogOptions>} rigs The last roles and timing options used for each rig, keyed by its logs'
 *   column names. They are kept when a file fails to open.
 * @property {boolean} needsRigLookup Whether the log has yet to be looked up in `rigs`.
 * @property {import("../internal.d.ts").SheetTitle[]} sheets Those of the first file, if it is a workbook.
 * @property {Preview | null} preview
 * @property {import("../internal.d.ts").Strips | null} strips
 * @property {import("../internal.d.ts").LogAnswers["internal_prepare"] | null} prepared
 * @property {import("../internal.d.ts").LogResult | null} result
 * @property {import("../internal.d.ts").OfflineLqrError | null} error
 */

const NO_FINDINGS = { sheets: [], preview: null, strips: null, prepared: null, result: null, error: null };

/** @param {Preview} preview */
const headerOf = ({ columns }) => JSON.stringify(columns.map(({ name }) => name));

/** @returns {State} */
export const emptyState = () => ({
  ...NO_FINDINGS,
  request: { log: openLog([]), options: { seed: randomSeed() }, isZoomed: false },
  phase: "empty",
  job: new AbortController(),
  chosen: [],
  isSaved: false,
  rigs: new Map(),
  needsRigLookup: false,
});

/**
 * The state after another log is opened. The last log's roles and timing options are stored in `rigs`.
 * @param {State} state
 * @param {import("../shared/export/experiment-file.js").LogFile[]} files
 * @param {{options?: LogOptions, isSaved: boolean}} source The options of a sample or a saved experiment.
 * @returns {State}
 */
export function withLog(state, files, source) {
  const {
    sheet,
    columns,
    step,
    time_unit,
    delay,
    period,
    integral,
    range,
    input_before,
    starts_at_rest,
    ...general
  } = state.request.options;
  const rig = { columns, step, time_unit, ...(!state.isSaved && { delay, period, integral }) };
  const { Q, R, ...options } = source.options ?? (state.isSaved ? { seed: general.seed } : general);
  return {
    ...state,
    ...NO_FINDINGS,
    request: { log: openLog(files), options, isZoomed: false },
    phase: "running",
    isSaved: source.isSaved,
    rigs: state.preview ? new Map(state.rigs).set(headerOf(state.preview), rig) : state.rigs,
    needsRigLookup: !source.options,
  };
}

/** The options stored for these column names, if the log has just been opened. @param {State} state @param {Preview} preview */
export const knownRig = ({ needsRigLookup, rigs }, preview) =>
  needsRigLookup ? rigs.get(headerOf(preview)) : undefined;
