// Opens a saved experiment: a simulation in the workbench, a recorded run under "Your data".

import { encodeHash } from "../figure/codec.js";
import { loadCore } from "../figure/compute/core.js";
import { button, h } from "../figure/dom.js";
import { readExperiment } from "../shared/export/experiment-file.js";
import { clearNotice, messageOf, showNotice } from "../shared/notices.js";

/** Room for the largest log that can be read, in base64. */
const MAX_MEGABYTES = 300;

/**
 * @typedef {object} Destinations
 * @property {import("./navigation.js").Navigation} navigation
 * @property {() => Promise<{open(files: File[], options: import("../internal.d.ts").LogOptions): unknown}>} dataView
 */

/** Windows tools may save an edited file as UTF-16. @param {File} file */
async function textOf(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  return new TextDecoder({ 255: "utf-16le", 254: "utf-16be" }[bytes[0]] ?? "utf-8").decode(bytes);
}

/**
 * A file lists every setting. This keeps those that differ from its preset, for a short link.
 * Throws if the settings cannot run.
 * @param {import("../internal.d.ts").Config} config
 * @param {import("../internal.d.ts").Core} core
 */
function withoutDefaults(config, core) {
  /** @type {(a: unknown, b: unknown) => boolean} */
  const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
  const full = core.internal_resolve(config);
  const { preset, seed } = full;
  if (!preset) return full;
  const usual = new Map(Object.entries(core.internal_resolve({ preset, seed })));
  const changes = Object.entries(full).filter(([key, value]) => !same(value, usual.get(key)));
  const short = { preset, ...Object.fromEntries(changes), seed };
  // Some defaults follow other settings, as E follows B.
  return same(core.internal_resolve(short), full) ? short : full;
}

/** @param {File} file @param {Destinations} destinations */
export async function openExperiment(file, { navigation, dataView }) {
  clearNotice("file");
  try {
    if (file.size > MAX_MEGABYTES * 1e6) {
      throw new Error(
        `It has ${Math.round(file.size / 1e6)} MB, and no experiment has over ${MAX_MEGABYTES} MB.`,
      );
    }
    const { config, files } = readExperiment(await textOf(file));
    if (files) {
      navigation.go("data");
      const logs = files.map(({ name, bytes }) => new File([/** @type {BlobPart} */ (bytes)], name));
      await (await dataView()).open(logs, config);
    } else {
      // Checked before navigating, so that a file that cannot run leaves the workbench's settings alone.
      navigation.go("workbench", encodeHash(withoutDefaults(config, await loadCore())));
    }
  } catch (error) {
    showNotice("file", `“${file.name}” could not be opened. ${messageOf(error)}`);
  }
}

/** @param {Destinations} destinations */
export function openExperimentButton(destinations) {
  const picker = h("input", { type: "file", accept: ".json,application/json", hidden: "" });
  picker.addEventListener("change", () => {
    const file = picker.files?.[0];
    // Emptied, so that choosing the same file again is a change.
    picker.value = "";
    if (file) openExperiment(file, destinations);
  });
  return h(
    "span",
    {},
    button("Open experiment", () => picker.click()),
    picker,
  );
}
