// The menu of a workbook's sheets.

import { h } from "../../figure/dom.js";

/** @param {(sheet: string | undefined) => void} onChange */
export function createSheetMenu(onChange) {
  const select = h("select", { name: "sheet" });
  select.addEventListener("change", () => onChange(select.value || undefined));
  const element = h("label", { class: "sheet", hidden: true }, "Sheet", select);

  return {
    element,
    /** @param {import("../../internal.d.ts").SheetTitle[]} sheets */
    list(sheets) {
      element.hidden = sheets.length < 2;
      select.replaceChildren(
        h("option", { value: "" }, "The one most like a log"),
        ...sheets.map(({ name, is_hidden }) =>
          h("option", { value: name, disabled: is_hidden }, is_hidden ? `${name} (hidden)` : name),
        ),
      );
    },
    /** @param {string | undefined} sheet */
    show(sheet) {
      select.value = sheet ?? "";
    },
  };
}
