// The saved experiment: a JSON file with all that a run needs to be repeated.
// Saved files must open for ever, so a change of layout takes a new version and keeps this reader.

const FORMAT = "offline-lqr-experiment";
const VERSION = 1;

/** @typedef {{name: string, bytes: Uint8Array}} LogFile */
/** @typedef {{config: Record<string, unknown>, files: LogFile[] | null}} Experiment */

/**
 * A log stays readable in the file when it is UTF-8; any other encoding is kept byte for byte.
 * @param {LogFile} file
 */
function packLog({ name, bytes }) {
  try {
    return { name, text: new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes) };
  } catch {
    const chunk = 3 * 8192;
    let base64 = "";
    for (let at = 0; at < bytes.length; at += chunk) {
      base64 += btoa(String.fromCharCode(...bytes.subarray(at, at + chunk)));
    }
    return { name, base64 };
  }
}

/** @param {unknown} value @returns {value is Record<string, unknown>} */
function isRecord(value) {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** @param {unknown} entry @param {number} index @returns {LogFile} */
function unpackLog(entry, index) {
  const damaged = new Error(`Log ${index + 1} in it is damaged. Save the experiment again.`);
  if (!isRecord(entry) || typeof entry.name !== "string") throw damaged;
  if (typeof entry.text === "string")
    return { name: entry.name, bytes: new TextEncoder().encode(entry.text) };
  if (typeof entry.base64 !== "string") throw damaged;
  try {
    const binary = atob(entry.base64);
    const bytes = new Uint8Array(binary.length);
    for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
    return { name: entry.name, bytes };
  } catch {
    throw damaged;
  }
}

/**
 * The file's text. `result` is there for the reader; opening the file computes it afresh.
 * @param {{config: object, status: string, K: number[][] | null, P: number[][] | null}} run
 * @param {LogFile[]} [files] The logs, for a run on recorded data.
 */
export function writeExperiment({ config, status, K, P }, files) {
  const saved = {
    format: FORMAT,
    version: VERSION,
    config,
    result: { status, K, P },
    logs: files?.map(packLog),
  };
  // One matrix row a line. A string cannot match: JSON escapes its line breaks.
  const row = /\[\n[-+\d.e,\s]+\]/g;
  return `${JSON.stringify(saved, null, 2).replace(row, (text) => `[${text.slice(1, -1).trim().replace(/\s+/g, " ")}]`)}\n`;
}

/**
 * Whether a JSON file is a saved experiment, and not a log. One that cannot be read is left for opening to explain.
 * @param {Blob} file
 */
export async function isExperiment(file) {
  const opening = await file
    .slice(0, 65_536)
    .text()
    .catch(() => FORMAT);
  // In UTF-16 every other byte is zero.
  return opening.replaceAll("\0", "").includes(FORMAT);
}

/**
 * Reads a saved experiment, or throws an error that says why it cannot be opened.
 * The settings themselves are judged by the run.
 * @param {string} text
 * @returns {Experiment}
 */
export function readExperiment(text) {
  /** @type {unknown} */
  let saved;
  try {
    saved = JSON.parse(text);
  } catch (error) {
    const { message } = /** @type {SyntaxError} */ (error);
    throw new Error(`It is not valid JSON (${message}). Choose a file made by “Save experiment”.`);
  }
  if (!isRecord(saved) || saved.format !== FORMAT) {
    throw new Error("It is not an offline-lqr experiment. Choose a file made by “Save experiment”.");
  }
  if (typeof saved.version === "number" && saved.version > VERSION) {
    throw new Error(
      `It has format version ${saved.version}, and this page reads version ${VERSION}. Open it in a newer offline-lqr.`,
    );
  }
  if (saved.version !== VERSION || !isRecord(saved.config)) {
    throw new Error("Its version or its settings are missing. Save the experiment again.");
  }
  if (saved.logs === undefined) return { config: saved.config, files: null };
  if (!Array.isArray(saved.logs) || saved.logs.length === 0) {
    throw new Error("Its logs are missing. Save the experiment again.");
  }
  return { config: saved.config, files: saved.logs.map(unpackLog) };
}
