// Where a log comes in: dropped, picked, pasted, or a sample.

import { button, h } from "../../figure/dom.js";
import { formatCount, formatNumber } from "../../figure/format.js";
import { SAMPLES } from "./samples.js";

const PASTED = "Pasted text";
const EXAMPLE = "t,x1,x2,u\n0.00,1.000,0.000,0.50\n0.01,0.999,-0.015,0.52\n…";

/** @param {number} bytes */
const formatSize = (bytes) =>
  bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${formatNumber(bytes / 1e6, 3)} MB`;

/** Throws if they are past `limit` bytes, before any is read. @param {File[]} files @param {number} limit */
export async function readFiles(files, limit) {
  const size = files.reduce((sum, file) => sum + file.size, 0);
  if (size > limit) {
    const sizes = `That log holds ${formatSize(size)} and the limit is ${formatSize(limit)}.`;
    throw new Error(`${sizes} Keep fewer rows, columns or digits.`);
  }
  const read = async (/** @type {File} */ file) => {
    try {
      return { name: file.name, bytes: new Uint8Array(await file.arrayBuffer()) };
    } catch {
      throw new Error(`“${file.name}” could not be read. If it is a folder, choose the files in it.`);
    }
  };
  return Promise.all(files.map(read));
}

/** @param {string} text */
const pastedFile = (text) => new File([text], PASTED);

/**
 * Takes files and text from anywhere on the page while `view` is shown: a file dropped beside the
 * zone would otherwise replace the page.
 * @param {HTMLElement} view
 * @param {HTMLElement} zone
 * @param {(files: File[]) => void} onFiles
 */
function listenToPage(view, zone, onFiles) {
  const isShown = () => view.offsetParent !== null;
  const carriesFiles = (/** @type {DragEvent} */ event) =>
    isShown() && event.dataTransfer?.types.includes("Files");
  document.addEventListener("dragover", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    zone.classList.add("over");
  });
  document.addEventListener("dragleave", () => zone.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    zone.classList.remove("over");
    if (!carriesFiles(event)) return;
    event.preventDefault();
    onFiles([...(event.dataTransfer?.files ?? [])]);
  });
  document.addEventListener("paste", (event) => {
    const [target] = event.composedPath();
    const isTyping = target instanceof HTMLInputElement || target instanceof HTMLTextAreaElement;
    if (!isShown() || isTyping || !event.clipboardData) return;
    // A spreadsheet puts a picture of its cells on the clipboard beside their text.
    const text = event.clipboardData.getData("text/plain");
    onFiles(
      /[\r\n]./.test(text) && /\d[,;\s]+-?\d/.test(text)
        ? [pastedFile(text)]
        : [...event.clipboardData.files],
    );
  });
}

/**
 * @param {HTMLElement} view
 * @param {{onFiles: (files: File[]) => void, onSample: (sample: import("./samples.js").Sample) => void}} handlers
 */
export function createDropZone(view, { onFiles, onSample }) {
  const picker = h("input", { type: "file", multiple: true, hidden: true });
  picker.addEventListener("change", () => {
    const files = [...(picker.files ?? [])];
    // Emptied, so that choosing the same file again is a change.
    picker.value = "";
    onFiles(files);
  });

  const text = h("textarea", { rows: 8, wrap: "off", spellcheck: "false", placeholder: EXAMPLE });
  const read = button("Read this text", () => onFiles([pastedFile(text.value)]), { class: "primary" });
  const editor = h("div", { class: "paste", hidden: true }, h("label", {}, "Rows of your log", text), read);
  const paste = button("Paste text", () => {
    showEditor(paste.ariaExpanded !== "true");
    text.focus();
  });
  /** @param {boolean} isOpen */
  function showEditor(isOpen) {
    editor.hidden = !isOpen;
    paste.ariaExpanded = String(isOpen);
  }
  showEditor(false);

  const title = h("strong", {}, "Drop a log here");
  const about = h(
    "span",
    { class: "note" },
    "CSV, text, JSON, .lvm, .mat, .xlsx or .npz: one file, or one for each episode or topic. Nothing leaves your browser.",
  );
  const choose = button("Choose files", () => picker.click(), { class: "primary" });
  const element = h(
    "section",
    { class: "source", "aria-label": "Log" },
    h("p", {}, title, about),
    h(
      "div",
      { class: "row" },
      choose,
      paste,
      ...SAMPLES.map((sample) => button(sample.label, () => onSample(sample))),
      picker,
    ),
    editor,
  );
  listenToPage(view, element, onFiles);

  return {
    element,
    /** @param {File[]} files @param {string} [remark] */
    show(files, remark = "It stays in your browser.") {
      const size = formatSize(files.reduce((sum, file) => sum + file.size, 0));
      title.textContent = files.length === 1 ? files[0].name : formatCount(files.length, "file");
      const names = files.slice(0, 12).map(({ name }, i) => `${i + 1}. ${name}`);
      const listed = `${names.join(", ")}${files.length > names.length ? ", …" : ""}`;
      about.textContent = `${size}. ${files.length === 1 ? remark : listed}`;
      if (files[0].name !== PASTED) showEditor(false);
      choose.className = "";
      element.classList.add("loaded");
    },
  };
}

/** What a log must hold, shown until there is one. */
export function createGuide() {
  /** @type {(heading: string, body: Node | string) => HTMLElement} */
  const part = (heading, body) => h("div", {}, h("h2", {}, heading), body);
  const p = (/** @type {string} */ text) => h("p", { class: "advice" }, text);
  return h(
    "div",
    { class: "guide" },
    part("One sample a row", h("pre", {}, EXAMPLE)),
    part(
      "What to record",
      p(
        "Time, the inputs, and the states or at least the positions, sampled well above the plant’s fastest motion. Add a probe to the input, such as a few sines or random steps: feedback alone cannot reveal the plant.",
      ),
    ),
    part(
      "As your tools wrote it",
      p(
        "Delimited text, serial output, JSON, ROS exports, MATLAB and Simulink, LabVIEW, dSPACE, WPILib, Excel or NumPy. If the names are your own, or there are none, roles are proposed for you to accept. Up to 200 MB.",
      ),
    ),
  );
}
