// <offline-lqr>: turns attributes and a config into runs, and runs into events.

import { FIGURE_KEYS, parseSetting } from "./codec.js";
import { loadCore } from "./compute/core.js";
import { isAbort, WORKER_RESTARTED } from "./compute/pool.js";
import { Runner } from "./compute/runner.js";
import { STUDIES } from "./compute/studies.js";
import { applySetting } from "./controls.js";
import { randomSeed } from "./fields.js";
import { configError, readLayout } from "./layout.js";
import { createView } from "./view.js";

/** @typedef {import("../internal.d.ts").Config} Config */
/** @typedef {import("../internal.d.ts").Core} Core */
/** @typedef {import("../internal.d.ts").Setting} Setting */
/** @typedef {import("../embed.public.d.ts").Extras} Extras */
/** @typedef {{core: Core, settings: Setting[], presets: import("../internal.d.ts").Preset[]}} Loaded */

/** A figure starts this far before it scrolls into view. */
const LOOK_AHEAD = "200px";
const NO_STUDIES = { sweep: null, seeds: null, methods: null };

/** @type {Loaded | undefined} */
let loaded;

async function load() {
  const core = await loadCore();
  loaded ??= { core, settings: core.internal_settings(), presets: core.presets() };
  return loaded;
}

// A server-side renderer may import this file, and has no HTMLElement.
const Base = globalThis.HTMLElement ?? /** @type {typeof HTMLElement} */ (class {});

export class OfflineLqrElement extends Base {
  /** @type {Config} */
  #config = {};
  /** @type {Set<string> | null} Attributes not yet read into the config; `null` stands for all. */
  #unread = null;
  #ownSeed = randomSeed();
  /** @type {import("../internal.d.ts").ExperimentResult | null} */
  #result = null;
  /** @type {Error | null} */
  #error = null;
  /** @type {Omit<Extras, "iteration">} */
  #studies = NO_STUDIES;
  /** @type {number | null} The iteration that the reader chose. */
  #step = null;
  /** @type {import("./layout.js").Layout | undefined} */
  #layout;
  /** Counts changes, so that a run can tell that it has been superseded. */
  #revision = 0;
  /** @type {"changed" | "ready" | "started"} A figure that is ready waits only to be on screen. */
  #phase = "changed";
  #isOnScreen = false;
  #runner = new Runner();
  #view = createView(this, {
    set: (key, value) => {
      this.#readAttributes();
      this.#config = applySetting(this.#config, key, value);
      this.#invalidate();
      this.#emit("change");
    },
    step: (index) => {
      this.#step = index;
      this.#show((name) => !(name in STUDIES));
      this.#emit("change");
    },
    cancel: () => this.#cancel(),
    resume: () => this.#invalidate(),
  });
  // The settings' names come from the core, too late for `observedAttributes`.
  #attributes = new MutationObserver((records) => this.#noteAttributes(records));
  #visibility = new IntersectionObserver(
    (entries) => {
      this.#isOnScreen = entries.at(-1)?.isIntersecting ?? false;
      this.#start();
    },
    { rootMargin: LOOK_AHEAD },
  );

  constructor() {
    super();
    this.#attributes.observe(this, { attributes: true });
    // A script may have set `config` before this class was defined.
    const early = Object.getOwnPropertyDescriptor(this, "config");
    if (early && Reflect.deleteProperty(this, "config"))
      [this.#config, this.#unread] = [early.value ?? {}, new Set()];
  }

  /** The settings given so far, with the seed. Setting it replaces them all. */
  get config() {
    this.#readAttributes();
    return { ...this.#config, seed: this.#config.seed ?? this.#ownSeed };
  }

  /** @param {Config} config */
  set config(config) {
    this.#noteAttributes(this.#attributes.takeRecords());
    this.#unread = new Set();
    // Anything but an object is kept as it is, and refused when the run starts.
    this.#config = typeof config === "object" && !Array.isArray(config) ? { ...config } : (config ?? {});
    this.#invalidate();
  }

  get result() {
    return this.#result;
  }

  get error() {
    return this.#error;
  }

  /** @returns {Extras} */
  get extras() {
    return { iteration: this.#stepping()?.index ?? null, ...this.#studies };
  }

  connectedCallback() {
    this.#visibility.observe(this);
    if (this.#phase !== "started") this.#invalidate();
  }

  disconnectedCallback() {
    this.#visibility.disconnect();
    this.#isOnScreen = false;
    if (this.dataset.state === "running") this.#invalidate();
  }

  /** @param {MutationRecord[]} records */
  #noteAttributes(records) {
    const isOurs = (/** @type {string} */ name) =>
      FIGURE_KEYS.includes(name) ||
      (loaded?.settings.some(({ key }) => key.toLowerCase() === name) ?? !name.includes("-"));
    const names = records.map((record) => record.attributeName ?? "").filter(isOurs);
    for (const name of names) this.#unread?.add(name);
    if (names.length > 0) this.#invalidate();
  }

  #readAttributes() {
    this.#noteAttributes(this.#attributes.takeRecords());
    if (!loaded) return;
    for (const setting of loaded.settings) {
      if (this.#unread && !this.#unread.has(setting.key.toLowerCase())) continue;
      const text = this.getAttribute(setting.key);
      if (text === null) Reflect.deleteProperty(Object(this.#config), setting.key);
      else this.#config = { ...this.#config, [setting.key]: parseSetting(setting, text) };
    }
    this.#unread = new Set();
  }

  /** Drops the run in progress, and prepares another once the script that made the change is done. */
  async #invalidate() {
    const revision = ++this.#revision;
    this.#runner.stop();
    this.#view.showActivity("idle");
    this.#phase = "changed";
    if (!this.isConnected) return;
    this.dataset.state = "running";
    try {
      const { core, settings, presets } = await load();
      const { config } = this;
      if (revision !== this.#revision) return;
      const layout = readLayout(this, settings);
      this.#view.arrange(layout, settings, presets);
      this.#view.showConfig(config);
      if (typeof this.#config !== "object" || Array.isArray(this.#config)) {
        throw configError("config", "config must be an object of settings, such as { episodes: 10 }.");
      }
      [this.#layout, this.#phase] = [layout, "ready"];
      this.#view.showNotice(misspeltAttribute(this, core, settings));
      this.#view.dim(() => this.#result !== null);
      this.#start();
    } catch (error) {
      if (revision === this.#revision) this.#fail(error);
    }
  }

  async #start() {
    const [layout, revision, view] = [this.#layout, this.#revision, this.#view];
    if (!loaded || !layout || this.#phase !== "ready" || !this.#isOnScreen) return;
    this.#phase = "started";
    const { config } = this;
    if (revision !== this.#revision) return;
    const drawings = /** @type {Promise<void>[]} */ ([]);
    const fresh = new Set();
    /** @param {(name: string) => boolean} isUpdated */
    const show = (isUpdated) => {
      for (const name of layout.panels.filter(isUpdated)) fresh.add(name);
      view.dim((name) => !fresh.has(name));
      drawings.push(this.#show(isUpdated));
    };
    view.showActivity("busy");
    try {
      await this.#runner.run(loaded.core, config, layout, {
        onProgress: view.showProgress,
        onRestart: () => view.showNotice(WORKER_RESTARTED),
        onResult: (result) => {
          [this.#result, this.#error, this.#studies] = [result, null, NO_STUDIES];
          view.showError(null);
          view.showConfig(config, result.config);
          show((name) => !(name in STUDIES));
        },
        onStudy: (study, value) => {
          this.#studies = { ...this.#studies, [study]: value };
          show((name) => name === study);
        },
      });
      await Promise.all(drawings);
      if (revision !== this.#revision) return;
      view.showActivity("idle");
      this.dataset.state = "done";
      this.#emit("result", this.#result);
    } catch (error) {
      if (revision === this.#revision && !isAbort(error)) this.#fail(error);
    }
  }

  /** The iteration shown and how many there are, if the figure has that control. */
  #stepping() {
    if (!this.#result || !this.#layout?.controls.includes("iteration")) return null;
    const isModelBased = this.#layout.panels.some((name) => name.startsWith("kleinman"));
    const count = (isModelBased ? this.#result.truth.kleinman : this.#result.iterations).length;
    // Kleinman's iteration is there to be watched, so it starts at the beginning.
    const wanted = this.#step ?? (isModelBased ? 0 : count);
    return { index: Math.max(0, Math.min(wanted, count - 1)), count };
  }

  /** @param {(name: string) => boolean} isWanted */
  async #show(isWanted) {
    if (!this.#result || !this.#layout) return;
    const stepping = this.#stepping();
    if (stepping) this.#view.stepper.update(stepping.index, stepping.count);
    await this.#view.showPanels(
      { result: this.#result, extras: this.extras, layout: this.#layout },
      isWanted,
    );
  }

  #cancel() {
    this.#revision++;
    this.#runner.stop();
    this.#view.showActivity("cancelled");
    this.#error = Object.assign(new Error("The run was cancelled."), { code: "cancelled" });
    this.dataset.state = "error";
    this.#emit("failure", this.#error);
  }

  /** @param {unknown} error */
  #fail(error) {
    this.#error = error instanceof Error ? error : new Error(String(error));
    this.#phase = "started";
    this.#view.showActivity("idle");
    this.#view.showError(this.#error, this.#result !== null);
    this.#view.dim(() => false);
    this.dataset.state = "error";
    this.#emit("failure", this.#error);
  }

  /**
   * @param {string} type
   * @param {unknown} [detail]
   */
  #emit(type, detail) {
    this.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true }));
  }
}

/**
 * Hosts add attributes of their own, so an unknown one is no error. One that the core takes for a
 * misspelt setting earns a notice.
 * @param {HTMLElement} element
 * @param {Core} core
 * @param {Setting[]} settings
 */
function misspeltAttribute(element, core, settings) {
  const known = [
    ...FIGURE_KEYS,
    "class",
    "tabindex",
    "width",
    "height",
    ...settings.map(({ key }) => key.toLowerCase()),
  ];
  for (const name of element.getAttributeNames()) {
    if (known.includes(name) || name in element || !/^(?!data-|aria-)[a-z][\w-]{3,}$/.test(name)) continue;
    try {
      core.internal_resolve({ [name]: 0 });
    } catch (error) {
      const { message } = /** @type {Error} */ (error);
      if (/did you mean/i.test(message)) return `The attribute ${name} was ignored. ${message}`;
    }
  }
  return "";
}
