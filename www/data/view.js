// "Your data": holds the state, renders it, and learns from the log again after each edit.

import { loadWholeCore } from "../figure/compute/core.js";
import { WORKER_RESTARTED } from "../figure/compute/pool.js";
import { applySetting } from "../figure/controls.js";
import { h } from "../figure/dom.js";
import { randomSeed } from "../figure/fields.js";
import { isExperiment } from "../shared/export/experiment-file.js";
import { takeAway } from "../shared/export/take-away.js";
import { clearNotice, messageOf, showNotice } from "../shared/notices.js";
import { newProposal, toColumns } from "./columns/roles.js";
import { createColumns } from "./columns/table.js";
import { createDropZone, createGuide, readFiles } from "./files/drop-zone.js";
import { sampleFile } from "./files/samples.js";
import { createSheetMenu } from "./files/sheets.js";
import { createResult } from "./result/result.js";
import { createOptionsForm } from "./settings/options.js";
import { createWeights } from "./settings/weights.js";
import { stages } from "./stages.js";
import { emptyState, knownRig, withLog } from "./state.js";
import { createStatus } from "./status.js";
import { stretchesOf, toOption } from "./strips/range.js";
import { createStrips } from "./strips/strips.js";

/** @typedef {import("../internal.d.ts").LogOptions} LogOptions */
/** @typedef {import("./state.js").State} State */
/** @typedef {import("./state.js").Request} Request */

/** Reports files that cannot be opened. The present log stays on show. @param {unknown} error */
const refuse = (error) => showNotice("file", messageOf(error));

/** @param {HTMLElement} container */
export async function mountDataView(container) {
  const core = await loadWholeCore();
  let state = emptyState();
  /** Each run waits for the last, so that it finds the worker that has the parsed log and its models. */
  let runs = Promise.resolve();

  const exports = takeAway({
    result: () => state.result,
    files: () => state.request.log.files,
    csv() {
      const { sheet, columns, step, time_unit } = state.request.options;
      return state.request.log.ask("internal_log_csv", { sheet, columns, step, time_unit });
    },
  });
  const resultView = createResult(exports, (method) => set("method", method));
  const status = createStatus({
    onCancel() {
      abort();
      update({ phase: "cancelled", result: null, error: null });
    },
    onRetry: edit,
    onReset: reset,
    onRoles: (columns) => set("columns", columns),
    onGo: resultView.reveal,
  });
  const weights = createWeights(core.internal_settings(), edit);
  const form = createOptionsForm(core.internal_settings(), { onInput: set, onReset: reset });
  const columns = createColumns(
    (roles) => state.preview && set("columns", toColumns(state.preview, roles)),
    form.clock,
  );
  const strips = createStrips({
    onRange: (stretches) => set("range", toOption(stretches)),
    onZoom: (isZoomed) => edit({ isZoomed }),
  });
  const dropZone = createDropZone(container, {
    onFiles: choose,
    onSample: (sample) =>
      sampleFile(sample).then((file) => load([file], { seed: 1, ...sample.options }, sample.remark), refuse),
  });
  const sheets = createSheetMenu((sheet) => {
    // These name the last sheet's columns and times.
    const { columns, range, wraps, integral, input_before, starts_at_rest, ...options } =
      state.request.options;
    edit({ options: applySetting(options, "sheet", sheet) });
  });
  dropZone.element.querySelector(".row")?.prepend(sheets.element);
  const guide = createGuide();
  const design = h("section", { class: "card design" }, h("h2", {}, "Cost"), weights.element, form.element);
  const parts = [status.element, columns.element, strips.element, design, resultView.element];
  const work = h("div", { class: "work", hidden: true }, ...parts);
  container.append(dropZone.element, guide, work);
  container.dataset.state = state.phase;

  /** Redraws what differs from `before`, and settles once the charts are drawn. @param {State} before */
  function render(before) {
    const { request, phase, preview, prepared, result, error } = state;
    const changed = (/** @type {(keyof State)[]} */ ...keys) =>
      keys.some((key) => state[key] !== before[key]);
    container.dataset.state = phase;
    [guide.hidden, work.hidden] = [phase !== "empty", phase === "empty"];
    if (changed("request", "result")) form.update(request.options, result?.config);
    if (changed("request")) strips.showRange(stretchesOf(request.options.range), request.isZoomed);
    if (changed("sheets")) sheets.list(state.sheets);
    if (changed("sheets", "request")) sheets.show(request.options.sheet);
    if (changed("strips")) strips.show(state.strips);
    // The last log's table stays until the next is read, so that the page does not jump.
    if (preview ? changed("preview") : phase !== "running") columns.update(preview);
    if (prepared && changed("prepared")) strips.showLeftOut(prepared.left_out);
    if (prepared && changed("prepared", "request", "result"))
      form.showStates(prepared.logged, request.options.integral ?? result?.config.integral);
    if (phase === "roles" && !error && preview?.roles.time === null && !newProposal(preview))
      form.openClock();
    if (changed("phase", "error", "request")) {
      const isMarked = [form, weights, strips].map((part) => part.showError(error)).includes(true);
      status.show(state, isMarked);
    }
    if (!changed("result")) return;
    exports.refresh();
    return resultView.show(result);
  }

  /** @param {Partial<State>} change */
  function update(change) {
    const before = state;
    state = { ...state, ...change };
    return render(before);
  }

  /** @param {Partial<Request>} [change] None, if only the weights have changed. */
  function edit(change) {
    const request = { ...state.request, ...change };
    // Clearing the range also ends the zoom.
    request.isZoomed &&= request.options.range !== undefined;
    const { signal } = state.job;
    update({ request, phase: "running" });
    runs = runs.then(() => run(request, signal));
  }

  function abort() {
    state.job.abort();
    update({ job: new AbortController() });
  }

  /** @param {string} key @param {unknown} value */
  function set(key, value) {
    edit({ options: applySetting(state.request.options, key, value) });
  }

  function reset() {
    weights.reset();
    const { sheet, columns } = state.request.options;
    const isListed = state.sheets.some(({ name, is_hidden }) => name === sheet && !is_hidden);
    edit({ options: { ...(isListed && { sheet }), columns, seed: randomSeed() } });
  }

  /** @param {File[]} files */
  async function choose(files) {
    if (files.length === 1 && /\.json$/i.test(files[0].name) && (await isExperiment(files[0]))) {
      container.dispatchEvent(new CustomEvent("open-experiment", { bubbles: true, detail: files[0] }));
    } else if (files.length > 0) {
      load([...files].sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true })));
    }
  }

  /**
   * @param {File[]} chosen
   * @param {LogOptions} [options] Given for a sample or a saved experiment.
   * @param {string} [remark] Given for a sample.
   */
  async function load(chosen, options, remark) {
    clearNotice("file");
    update({ chosen });
    const files = await readFiles(chosen, core.internal_max_log_bytes()).catch(refuse);
    if (!files || chosen !== state.chosen) return;
    const isSaved = Boolean(options && !remark);
    if (options || state.isSaved) weights.reset(isSaved ? options : undefined);
    dropZone.show(chosen, remark);
    abort();
    update(withLog(state, files, { options, isSaved }));
    edit();
  }

  /** @param {Request} request @param {AbortSignal} signal */
  async function run(request, signal) {
    const isCurrent = () => request === state.request && !signal.aborted;
    const onRestart = () => showNotice("worker", WORKER_RESTARTED);
    /** @type {Request["log"]["ask"]} */
    async function ask(name, options) {
      const answer = await request.log.ask(name, options, {
        signal,
        onProgress: status.showProgress,
        onRestart,
      });
      signal.throwIfAborted();
      status.showProgress();
      return answer;
    }
    if (!isCurrent()) return;
    try {
      for await (const found of stages(request, ask, weights.read)) {
        // A late result is still shown, so that the plots follow a slider as it is dragged.
        if (!isCurrent() && !found.result) return;
        const rig = found.preview && knownRig(state, found.preview);
        if (rig) {
          update({ needsRigLookup: false });
          return edit({ options: { ...request.options, ...rig } });
        }
        await update(found);
      }
    } catch (thrown) {
      const error = /** @type {import("../internal.d.ts").OfflineLqrError} */ (thrown);
      const phase = error.field === "columns" && state.preview ? "roles" : "error";
      // The last result is cleared, as it belongs to other settings.
      if (isCurrent()) update({ phase, error, result: null });
    }
  }

  return {
    /** Opens a saved experiment. @param {File[]} logs @param {LogOptions} saved */
    open: (logs, saved) => load(logs, { integral: [], ...saved }),
  };
}
