// Small pieces of interface that several parts of the page use.

import { button, h } from "../figure/dom.js";

/**
 * An element that index.html is known to hold.
 * @param {string} selector
 * @param {ParentNode} [root]
 */
export function find(selector, root = document) {
  const element = root.querySelector(selector);
  if (!(element instanceof HTMLElement)) throw new Error(`The page has no ${selector}.`);
  return element;
}

/**
 * Opens a modal dialog, which removes itself when closed.
 * @param {string} title
 * @param {...Node} content
 */
export function openDialog(title, ...content) {
  const dialog = h("dialog", { "aria-label": title });
  const close = button("Close", () => dialog.close(), { class: "quiet" });
  dialog.append(h("header", {}, h("h2", {}, title), close), ...content);
  dialog.addEventListener("close", () => dialog.remove());
  dialog.addEventListener("click", ({ target, clientX: x, clientY: y }) => {
    const box = dialog.getBoundingClientRect();
    if (target === dialog && (x < box.left || x > box.right || y < box.top || y > box.bottom)) dialog.close();
  });
  document.body.append(dialog);
  dialog.showModal();
}

/**
 * A button that puts `text()` on the clipboard and says so. Browsers withhold the clipboard from
 * pages served over plain HTTP, and from some frames; then `byHand` must offer the text another way.
 * @param {string} label
 * @param {() => string} text
 * @param {() => void} byHand
 */
export function copyButton(label, text, byHand) {
  const element = button(label, async () => {
    try {
      await navigator.clipboard.writeText(text());
    } catch {
      byHand();
      return;
    }
    element.style.minWidth = `${element.offsetWidth}px`;
    element.textContent = "Copied";
    setTimeout(() => element.replaceChildren(label), 1500);
  });
  element.setAttribute("aria-live", "polite");
  return element;
}

/**
 * A titled block of code with a copy button.
 * @param {string} title
 * @param {{text?: string, wrapped?: boolean}} content
 */
export function snippet(title, { text = "", wrapped = false }) {
  const code = h("pre", { tabindex: "0", class: wrapped ? "wrapped" : null }, text);
  const hint = h("p", { class: "note", role: "status" });
  const select = () => {
    getSelection()?.selectAllChildren(code);
    hint.textContent = "The browser withheld the clipboard. The text is selected: copy it with Ctrl+C or ⌘C.";
  };
  const copy = copyButton("Copy", () => code.textContent ?? "", select);
  const head = h("header", {}, h("h3", {}, title), copy);
  return { element: h("section", { class: "snippet", "aria-label": title }, head, code, hint), code };
}

/**
 * A group of checkboxes.
 * @param {string} legend
 * @param {{value: string, label: string}[]} options
 * @param {() => void} onChange
 */
export function checkboxes(legend, options, onChange) {
  const boxes = options.map(({ value }) => h("input", { type: "checkbox", value }));
  const labels = options.map(({ label }, index) => h("label", {}, boxes[index], label));
  const element = h("fieldset", { class: "checks" }, h("legend", {}, legend), ...labels);
  element.addEventListener("change", onChange);
  return {
    element,
    get: () => boxes.filter((box) => box.checked).map((box) => box.value),
    /** @param {readonly string[]} values */
    set(values) {
      for (const box of boxes) box.checked = values.includes(box.value);
    },
  };
}
