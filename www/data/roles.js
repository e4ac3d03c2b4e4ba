// The table of a log's columns, in which the reader corrects their roles.

import { h } from "../figure/dom.js";

/** @typedef {import("../internal.d.ts").Preview} Preview */
/** @typedef {import("../internal.d.ts").Role} Role */
/** @typedef {import("../internal.d.ts").Columns} Columns */

const LABELS = {
  time: "Time",
  episode: "Episode",
  state: "State",
  input: "Input",
  disturbance: "Disturbance",
};
const SYMBOLS = { time: "", episode: "", state: "x", input: "u", disturbance: "e" };

/** @param {Preview} preview @param {number} index */
export const nameOf = ({ columns }, index) => columns[index].name || `Column ${index + 1}`;

/**
 * The positions, from 0, of the columns with a role, in that role's order.
 * @param {Preview} preview
 * @param {Role} role
 */
export function withRole({ columns }, role) {
  const found = [...columns.keys()].filter((i) => columns[i].role === role);
  return found.sort((a, b) => columns[a].order - columns[b].order);
}

/**
 * The roles on show as the `columns` option, after an optional change.
 * @param {Preview} preview
 * @param {{index: number, role: string}} [change]
 * @returns {Columns}
 */
export function toColumns(preview, change) {
  const ids = (/** @type {Role} */ role) => {
    let members = withRole(preview, role).filter((i) => i !== change?.index);
    if (change?.role === role) {
      const before = members.filter((i) => i < change.index).length;
      members = SYMBOLS[role] ? members.toSpliced(before, 0, change.index) : [change.index];
    }
    return members.map((i) => preview.columns[i].id);
  };
  return {
    time: ids("time")[0],
    episode: ids("episode")[0],
    states: ids("state"),
    inputs: ids("input"),
    disturbances: ids("disturbance"),
  };
}

/**
 * What the reader must still choose, or nothing.
 * @param {Preview} preview
 */
export function missingRoles(preview) {
  /** @type {[Role, string][]} */
  const needed = [
    ["time", "the time"],
    ["state", "the states"],
    ["input", "the inputs"],
  ];
  const missing = needed.filter(([role]) => withRole(preview, role).length === 0).map(([, words]) => words);
  if (missing.length === 0) return undefined;
  const cause = preview.has_header ? "The header’s names do not give every role." : "This log has no header.";
  return `${cause} In the Columns table, choose ${new Intl.ListFormat("en-GB").format(missing)}.`;
}

/** @param {(change: {index: number, role: string}) => void} onChange */
export function createRoleTable(onChange) {
  const body = h("tbody");
  const head = h("tr", {}, ...["Name", "First value", "Role"].map((text) => h("th", { scope: "col" }, text)));
  const remark = h("p", { class: "note remark", role: "status" });
  const element = h(
    "section",
    { class: "card columns" },
    h("h2", {}, "Columns"),
    h("div", { class: "scroll" }, h("table", {}, h("thead", {}, head), body)),
    remark,
  );
  /** @type {{select: HTMLSelectElement, symbol: HTMLElement}[]} */
  let rows = [];
  let built = "";
  /** @type {number | undefined} */
  let cleared;

  /** @param {Preview} preview */
  function build(preview) {
    body.replaceChildren();
    rows = preview.columns.map(({ first }, index) => {
      const name = nameOf(preview, index);
      const options = Object.entries({ "": "Not used", ...LABELS });
      const select = h(
        "select",
        { "aria-label": `Role of ${name}` },
        ...options.map(([value, label]) => h("option", { value }, label)),
      );
      select.addEventListener("change", () => {
        cleared = select.value === "" ? index : undefined;
        onChange({ index, role: select.value });
      });
      const symbol = h("span", { class: "symbol" });
      body.append(
        h(
          "tr",
          {},
          h("th", { scope: "row" }, name),
          h("td", { class: "first", title: first }, first),
          h("td", { class: "role" }, select, symbol),
        ),
      );
      return { select, symbol };
    });
  }

  return {
    element,
    /** @param {Preview | null} preview */
    update(preview) {
      element.hidden = !preview;
      if (!preview) return;
      // Keeping the rows keeps the focus.
      const key = JSON.stringify(preview.columns.map(({ name, first }) => [name, first]));
      if (key !== built) build(preview);
      built = key;
      for (const [i, { role, order }] of preview.columns.entries()) {
        rows[i].select.value = role ?? "";
        const symbol = role && SYMBOLS[role];
        rows[i].symbol.replaceChildren(...(symbol ? [symbol, h("sub", {}, String(order + 1))] : []));
      }
      const kept = cleared !== undefined && preview.columns[cleared]?.role;
      remark.textContent = kept
        ? `Its name makes this column the ${kept} until you give that role to another.`
        : "";
      cleared = undefined;
    },
  };
}
