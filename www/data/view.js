// "Your data": holds the files and the options, and learns again whenever either changes.

import { loadWholeCore } from "../figure/compute/core.js";
import { isAbort, runJob, WORKER_RESTARTED } from "../figure/compute/pool.js";
import { applySetting } from "../figure/controls.js";
import { h } from "../figure/dom.js";
import { randomSeed } from "../figure/fields.js";
import { clearNotice, messageOf, showNotice } from "../site/notices.js";
import { takeAway } from "../site/take-away.js";
import { button } from "../site/widgets.js";
import { createOptionsForm } from "./options.js";
import { createOutcome } from "./outcome.js";
import { createRoleTable, missingRoles, toColumns } from "./roles.js";
import { SAMPLE_REMARK, sampleFile } from "./sample.js";
import { createGuide, createSource, formatSize } from "./source.js";

/** @typedef {import("../internal.d.ts").LogOptions} LogOptions */
/** @typedef {import("../internal.d.ts").Preview} Preview */

/** Enough of a file for its preview. */
const HEAD_BYTES = 2_000_000;

/** The first whole lines, so that no character is cut in two. @param {Uint8Array} bytes */
function head(bytes) {
  if (bytes.length <= HEAD_BYTES) return bytes;
  const end = Math.max(bytes.lastIndexOf(10, HEAD_BYTES), bytes.lastIndexOf(13, HEAD_BYTES));
  return bytes.slice(0, end > 0 ? end : HEAD_BYTES);
}

/** @param {File} file */
async function readFile(file) {
  try {
    return { name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) };
  } catch {
    throw new Error(`“${file.name}” could not be read. If it is a folder, choose the files in it.`);
  }
}

/** @param {HTMLElement} container */
export async function mountDataView(container) {
  const core = await loadWholeCore();
  /** @type {import("../site/experiment-file.js").LogFile[]} */
  let files = [];
  /** @type {LogOptions} */
  let options = { seed: randomSeed() };
  /** A saved experiment's options include what was decided from its log, and suit no other. */
  let isSaved = false;
  /** @type {Preview | null} */
  let preview = null;
  /** @type {import("../internal.d.ts").LogResult | null} */
  let result = null;
  let job = new AbortController();
  let loads = 0;

  const bytes = () => files.map((file) => file.bytes);
  const exports = takeAway({
    result: () => result,
    files: () => files,
    csv: () =>
      runJob("internal_log_csv", [
        bytes(),
        { columns: result?.config.columns, step: options.step, time_unit: options.time_unit },
      ]),
  });
  const outcome = createOutcome(exports, () => {
    job.abort();
    stop("cancelled", "", "Cancelled.", button("Learn again", learn));
  });
  const roles = createRoleTable((change) => preview && setColumns(toColumns(preview, change)));
  const form = createOptionsForm(core.internal_settings(), {
    onInput: (key, value) => setOptions(applySetting(options, key, value)),
    onReset: reset,
  });
  const source = createSource(container, {
    onFiles: choose,
    onSample: () => sampleFile().then((file) => load([file], { seed: 1 }, SAMPLE_REMARK), refuse),
  });
  const guide = createGuide();
  const settings = h("div", { class: "choices" }, roles.element, form.element);
  const desk = h("div", { class: "desk", hidden: true }, outcome.element, settings, outcome.plots);
  container.append(source.element, guide, desk);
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
      load(chosen.toSorted((a, b) => a.name.localeCompare(b.name, "en", { numeric: true })));
    }
  }

  /** @param {File[]} chosen @param {LogOptions} [saved] @param {string} [remark] */
  async function load(chosen, saved, remark) {
    clearNotice("file");
    const [size, limit] = [chosen.reduce((sum, file) => sum + file.size, 0), core.internal_max_log_bytes()];
    if (size > limit) {
      const sizes = `That log holds ${formatSize(size)} and the limit is ${formatSize(limit)}.`;
      return refuse(`${sizes} Keep fewer rows, columns or digits.`);
    }
    const turn = ++loads;
    const read = await Promise.all(chosen.map(readFile)).catch(refuse);
    if (!read || turn !== loads) return;
    files = read;
    const names = (/** @type {Preview | null} */ log) => JSON.stringify(log?.columns.map(({ name }) => name));
    // The next recording from one rig keeps the roles that were chosen for the last.
    const columns = names(inspect()) === names(preview) ? options.columns : undefined;
    options = saved ?? { ...(isSaved ? { seed: options.seed } : options), columns };
    isSaved = saved !== undefined && remark === undefined;
    source.show(chosen, remark);
    [guide.hidden, desk.hidden] = [true, false];
    show(null);
    setColumns(options.columns);
  }

  /**
   * Nothing if the file or the roles are faulty; learning then says why.
   * @param {LogOptions["columns"]} [columns]
   */
  function inspect(columns) {
    try {
      const found = /** @type {any} */ (core.internal_inspect(head(files[0].bytes), { columns }));
      const { time, episodes, states, inputs, disturbances } = found.roles;
      const state = states.map((/** @type {{column: number}} */ { column }) => column);
      const roles = Object.entries({
        time: [time],
        episode: episodes,
        state,
        input: inputs,
        disturbance: disturbances,
      });
      for (const [i, column] of found.columns.entries()) {
        const [role, all] = roles.find(([, all]) => all.includes(i)) ?? [null, [i]];
        Object.assign(column, { role, order: all.indexOf(i), values: column.sketch });
      }
      return /** @type {Preview} */ (found);
    } catch {
      return null;
    }
  }

  /** @param {LogOptions["columns"]} columns */
  function setColumns(columns) {
    preview = inspect(columns) ?? inspect();
    roles.update(preview);
    outcome.showPreview(preview);
    setOptions(applySetting(options, "columns", columns));
  }

  /** @param {LogOptions} changed */
  function setOptions(changed) {
    options = changed;
    form.update(options);
    learn();
  }

  function reset() {
    setOptions({ columns: options.columns, seed: randomSeed() });
  }

  async function learn() {
    job.abort();
    job = new AbortController();
    form.showError(null);
    const missing = preview && missingRoles(preview);
    if (missing) return stop("roles", "", missing);
    container.dataset.state = "running";
    outcome.showWorking();
    try {
      const learned = await runJob("internal_learn", [bytes(), options], {
        signal: job.signal,
        onProgress: outcome.showProgress,
        onRestart: () => showNotice("worker", WORKER_RESTARTED),
      });
      form.update(options, learned.config);
      show(learned);
      container.dataset.state = "done";
    } catch (error) {
      if (!isAbort(error)) fail(/** @type {import("../internal.d.ts").OfflineLqrError} */ (error));
    }
  }

  /** @param {import("../internal.d.ts").OfflineLqrError} error */
  function fail(error) {
    const shown = preview;
    const message = error.message.replace(/^File (\d+)/, (_, i) => `“${files[i - 1].name}”`);
    if (form.showError(error)) {
      stop("error", "bad", "There is no gain until the marked setting is corrected.");
    } else if (error.field === "columns" && shown) {
      const confirm = button("Use the roles shown", () => setColumns(toColumns(shown)));
      const isChosen = JSON.stringify(options.columns) === JSON.stringify(toColumns(shown));
      stop("roles", "warn", message, isChosen ? undefined : confirm);
    } else {
      stop(
        "error",
        "bad",
        message,
        error.code === "invalid_config" ? button("Reset all settings", reset) : undefined,
      );
    }
  }

  /**
   * Ends without a gain. An earlier one goes too, as it no longer answers what is on show.
   * @param {string} state
   * @param {Parameters<typeof outcome.showMessage>} message
   */
  function stop(state, ...message) {
    show(null);
    outcome.showMessage(...message);
    container.dataset.state = state;
  }

  /** @param {typeof result} learned */
  function show(learned) {
    result = learned;
    outcome.showResult(result);
    exports.refresh();
  }

  return {
    /** Opens a saved experiment. @param {File[]} logs @param {LogOptions} saved */
    open: (logs, saved) => load(logs, saved),
  };
}
