// "Your data": holds the files and the options, and learns again whenever either changes.

import { loadWholeCore } from "../figure/compute/core.js";
import { isAbort, WORKER_RESTARTED } from "../figure/compute/pool.js";
import { applySetting } from "../figure/controls.js";
import { h } from "../figure/dom.js";
import { randomSeed } from "../figure/fields.js";
import { clearNotice, messageOf, showNotice } from "../site/notices.js";
import { takeAway } from "../site/take-away.js";
import { button } from "../site/widgets.js";
import { createColumns } from "./columns.js";
import { createDesk } from "./desk.js";
import { createOptionsForm } from "./options.js";
import { createOutcome } from "./outcome.js";
import { stretchesOf, toOption } from "./range.js";
import { describeProposal, missingRoles, toColumns } from "./roles.js";
import { sampleFile } from "./sample.js";
import { createGuide, createSource, readFiles } from "./source.js";
import { createStatus } from "./status.js";
import { createStrips } from "./strips.js";
import { createWeights } from "./weights.js";

/** @typedef {import("../internal.d.ts").LogOptions} LogOptions */
/** @typedef {import("../internal.d.ts").Preview} Preview */
/** @typedef {import("./desk.js").Desk} Desk */

/** @param {Preview} preview */
const headerOf = ({ columns }) => JSON.stringify(columns.map(({ name }) => name));

/** @param {HTMLElement} container */
export async function mountDataView(container) {
  const core = await loadWholeCore();
  let desk = createDesk([]);
  /** @type {LogOptions} All but Q and R, which `weights` holds. */
  let options = { seed: randomSeed() };
  /** A saved experiment's options include what was decided from its log, and suit no other. */
  let isSaved = false;
  /** @type {Map<string, LogOptions>} What suited each rig, by its logs' header. It outlasts a file that is faulty. */
  const rigs = new Map();
  /** Whether the log has yet to be matched with a rig. */
  let isUnmatched = false;
  /** @type {Preview | null} */
  let preview = null;
  /** @type {import("../internal.d.ts").LogResult | null} */
  let result = null;
  let job = new AbortController();
  let [loads, isZoomed, isRunning, isStale] = [0, false, false, false];

  const exports = takeAway({
    result: () => result,
    files: () => desk.files,
    csv: () =>
      desk.ask("internal_log_csv", {
        columns: options.columns,
        step: options.step,
        time_unit: options.time_unit,
      }),
  });
  const status = createStatus(() => {
    isStale = false;
    job.abort();
    stop("cancelled", "", "Cancelled.", button("Learn again", update));
  });
  const outcome = createOutcome(exports);
  const weights = createWeights(core.internal_settings(), update);
  const form = createOptionsForm(core.internal_settings(), { onInput: set, onReset: reset });
  const columns = createColumns((roles) => preview && set("columns", toColumns(preview, roles)), form.clock);
  const strips = createStrips({
    onRange(stretches) {
      isZoomed &&= stretches.length > 0;
      set("range", toOption(stretches));
    },
    onZoom(zoomed) {
      isZoomed = zoomed;
      update();
    },
  });
  const source = createSource(container, {
    onFiles: choose,
    onSample: (sample) =>
      sampleFile(sample).then((file) => load([file], { seed: 1, ...sample.options }, sample.remark), refuse),
  });
  const guide = createGuide();
  const design = h("section", { class: "card design" }, h("h2", {}, "Cost"), weights.element, form.element);
  const parts = [status.element, columns.element, strips.element, design, outcome.element];
  const work = h("div", { class: "desk", hidden: true }, ...parts);
  container.append(source.element, guide, work);
  container.dataset.state = "empty";

  /** Turns files away, and keeps what is on show. @param {unknown} error */
  function refuse(error) {
    showNotice("file", messageOf(error));
  }

  /** @param {File[]} chosen */
  function choose(chosen) {
    if (chosen.length === 1 && /\.json$/i.test(chosen[0].name)) {
      container.dispatchEvent(new CustomEvent("open-experiment", { bubbles: true, detail: chosen[0] }));
    } else if (chosen.length > 0) {
      load([...chosen].sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true })));
    }
  }

  /** @param {File[]} chosen @param {LogOptions} [saved] @param {string} [remark] Given for a sample. */
  async function load(chosen, saved, remark) {
    clearNotice("file");
    const turn = ++loads;
    const files = await readFiles(chosen, core.internal_max_log_bytes()).catch(refuse);
    if (!files || turn !== loads) return;
    job.abort();
    const { columns: roles, step, time_unit, delay, period, integral, range: _, ...general } = options;
    const rig = isSaved
      ? { columns: roles, step, time_unit }
      : { columns: roles, step, time_unit, delay, period, integral };
    if (preview) rigs.set(headerOf(preview), rig);
    isUnmatched = !saved;
    const { Q, R, ...given } = saved ?? (isSaved ? { seed: options.seed } : general);
    if (saved || isSaved) weights.reset(saved && (Q || !remark) ? { Q, R } : undefined);
    [desk, options, isSaved, isZoomed, preview] = [
      createDesk(files),
      given,
      Boolean(saved && !remark),
      false,
      null,
    ];
    source.show(chosen, remark);
    [guide.hidden, work.hidden] = [true, false];
    strips.show(null);
    status.clear();
    show(null);
    update();
  }

  /** @param {string} key @param {unknown} value */
  function set(key, value) {
    options = applySetting(options, key, value);
    update();
  }

  function reset() {
    options = { columns: options.columns, seed: randomSeed() };
    weights.reset();
    update();
  }

  /** Changes that come during a run wait for it, so that the worker keeps what it has made of the log. */
  async function update() {
    form.update(options);
    strips.showRange(stretchesOf(options.range), isZoomed);
    container.dataset.state = "running";
    isStale = true;
    if (isRunning) return;
    for (isRunning = true; isStale; ) {
      [isStale, job] = [false, new AbortController()];
      status.showWorking();
      await run(desk, job.signal).catch((error) => isStale || isAbort(error) || fail(error));
    }
    isRunning = false;
  }

  /** Takes the log through each stage, and stops early if the options change. @param {Desk} log @param {AbortSignal} signal */
  async function run(log, signal) {
    const onRestart = () => showNotice("worker", WORKER_RESTARTED);
    /** @type {Desk["ask"]} */
    const ask = async (name, asked) => {
      const answer = await log.ask(name, asked, { signal, onProgress: status.showProgress, onRestart });
      signal.throwIfAborted();
      status.showProgress();
      return answer;
    };
    const { columns: roles, step, time_unit, range, wraps, input_held, delay, offset } = options;
    // Faulty roles still get their table; reading then says what is wrong.
    const found = await ask("internal_inspect", { columns: roles, step }).catch((error) =>
      isAbort(error) || !error.field ? Promise.reject(error) : ask("internal_inspect", {}),
    );
    if (isStale) return;
    const rig = isUnmatched && rigs.get(headerOf(found));
    if (rig) [options, isStale] = [{ ...options, ...rig }, true];
    isUnmatched = false;
    if (isStale) return form.update(options);
    if (found !== preview) columns.update(found);
    preview = found;

    const { proposal } = found;
    const isNews = proposal && JSON.stringify(proposal.roles) !== JSON.stringify(found.roles);
    const reading = { columns: isNews ? proposal.columns : roles, step, time_unit };
    const drawn = ask("internal_strips", { ...reading, range: isZoomed ? range : undefined });
    const missing = missingRoles(found, step !== undefined);
    if (isNews || missing) {
      strips.show(await drawn.catch(() => null));
      if (isStale || signal.aborted) return;
      if (found.roles.time === null && !isNews) form.openClock();
      if (!isNews) return stop("roles", "", missing ?? "");
      const accept = button("Use these roles", () => set("columns", proposal.columns), { class: "primary" });
      return stop("roles", "", describeProposal(found, proposal.roles), accept);
    }
    strips.show(await drawn);
    if (isStale) return;

    const ready = await ask("internal_prepare", { ...reading, range, wraps, input_held, delay, offset });
    if (isStale) return;
    strips.showLeftOut(ready.left_out);
    form.showStates(ready.logged, options.integral);
    const learned = await ask("internal_learn", { ...options, ...weights.read(ready) });
    mark(null);
    form.update(options, learned.config);
    await show(learned);
    if (isStale || signal.aborted) return;
    status.showVerdict(learned, () => {
      outcome.element.focus({ preventScroll: true });
      outcome.element.scrollIntoView();
    });
    container.dataset.state = "done";
  }

  /** Puts a fault beside its field, and says whether there is one. @param {{message: string, field?: string} | null} error */
  function mark(error) {
    return [form, weights, strips].map((part) => part.showError(error)).includes(true);
  }

  /** @param {import("../internal.d.ts").OfflineLqrError} error */
  function fail(error) {
    const message = error.message.replace(/^File (\d+)/, (_, i) => `“${desk.files[i - 1].name}”`);
    if (!preview) columns.update(null);
    if (error.field === "columns" && preview) {
      const shown = toColumns(preview, preview.roles);
      const isChosen = JSON.stringify(options.columns) === JSON.stringify(shown);
      return stop(
        "roles",
        "warn",
        message,
        isChosen ? undefined : button("Use the roles shown", () => set("columns", shown)),
      );
    }
    stop(
      "error",
      "bad",
      message,
      error.code === "invalid_config" ? button("Reset all settings", reset) : undefined,
    );
    if (mark(error)) status.showMessage("bad", "There is no result until the marked setting is corrected.");
  }

  /**
   * Ends without a gain. An earlier one goes too, as it no longer answers what is on show.
   * @param {string} state
   * @param {Parameters<typeof status.showMessage>} message
   */
  function stop(state, ...message) {
    mark(null);
    show(null);
    status.showMessage(...message);
    container.dataset.state = state;
  }

  /** @param {typeof result} learned */
  function show(learned) {
    result = learned;
    exports.refresh();
    return outcome.show(result);
  }

  return {
    /** Opens a saved experiment. @param {File[]} logs @param {LogOptions} saved */
    open: (logs, saved) => load(logs, saved),
  };
}
