// The table of a log's columns, in which the reader corrects their roles, orders the states and adds rates.

import { button, h, svg } from "../../figure/dom.js";
import { breakable, nameOf, roleOf, stateName, withRole } from "./roles.js";

/** @typedef {import("../../internal.d.ts").Preview} Preview */
/** @typedef {import("../../internal.d.ts").Roles} Roles */

const LABELS = {
  "": "Not used",
  time: "Time",
  episode: "Episode",
  state: "State",
  input: "Input",
  disturbance: "Disturbance",
  probe: "Probe",
};
const SYMBOLS = { "": "", time: "", episode: "", state: "x", input: "u", disturbance: "e", probe: "p" };

/** @type {(letter: string, place: number) => (string | Node)[]} */
const symbol = (letter, place) => (letter ? [letter, h("sub", {}, String(place + 1))] : []);

/** A sparkline of a column. @param {number[]} values */
function sketch(values) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const points = values.map((value, i) => `${i},${high > low ? (high - value) / (high - low) || 0 : 0.5}`);
  const frame = {
    viewBox: `0 -0.1 ${values.length} 1.2`,
    preserveAspectRatio: "none",
    "aria-hidden": "true",
  };
  return svg("svg", frame, svg("polyline", { points: points.join(" ") }));
}

/** The states in their order, and a menu of rates to add. @param {(states: Roles["states"]) => void} onChange */
function createStateList(onChange) {
  const items = h("ol");
  const rates = h("select", { "aria-label": "Add a rate" });
  const element = h(
    "div",
    { class: "states" },
    h("h3", {}, "States, in the order of the gain"),
    items,
    rates,
  );
  /** @type {Roles["states"]} */
  let shown = [];
  rates.addEventListener("change", () =>
    onChange([...shown, { column: Number(rates.value), is_rate: true }]),
  );

  /** @param {Preview} preview @param {Roles["states"][number]} state @param {number} place */
  function item(preview, state, place) {
    const name = stateName(preview, state);
    const others = shown.filter((other) => other !== state);
    /** @type {(sign: string, label: string, to?: number) => HTMLElement} */
    const action = (sign, label, to) => {
      const isPossible = to === undefined || (to >= 0 && to < shown.length);
      const act = () =>
        isPossible &&
        onChange(to === undefined ? others : [...others.slice(0, to), state, ...others.slice(to)]);
      return button(sign, act, { class: "quiet", "aria-label": label, "aria-disabled": String(!isPossible) });
    };
    return h(
      "li",
      {},
      h("span", { class: "symbol" }, ...symbol("x", place)),
      h("span", { class: "name" }, name),
      action("↑", `Move ${name} up`, place - 1),
      action("↓", `Move ${name} down`, place + 1),
      action("×", `Remove ${name}`),
    );
  }

  return {
    element,
    /** @param {Preview} preview */
    update(preview) {
      const { columns, roles } = preview;
      shown = roles.states;
      const focused = items.contains(document.activeElement) ? document.activeElement?.ariaLabel : null;
      items.replaceChildren(...shown.map((state, place) => item(preview, state, place)));
      const canHaveRate = (/** @type {number} */ column) =>
        columns[column].is_numeric &&
        ["state", ""].includes(roleOf(roles, column)[0]) &&
        !shown.some((state) => state.column === column && state.is_rate);
      rates.replaceChildren(
        h("option", { value: "", disabled: true, selected: true }, "Add a rate…"),
        ...[...columns.keys()]
          .filter(canHaveRate)
          .map((column) => h("option", { value: column }, stateName(preview, { column, is_rate: true }))),
      );
      if (focused)
        ([...items.querySelectorAll("button")].find((b) => b.ariaLabel === focused) ?? rates).focus();
    },
  };
}

/** @param {(roles: Roles) => void} onChange @param {HTMLElement} clock The fields for the step and the unit. */
export function createColumns(onChange, clock) {
  /** @type {Roles | undefined} The preview's roles, with any edits made since. */
  let roles;
  function change(/** @type {(roles: Roles) => Roles} */ edit) {
    if (!roles) return;
    roles = edit(roles);
    onChange(roles);
  }
  const body = h("tbody");
  const head = h("tr", {}, ...["Name", "Values", "Role"].map((text) => h("th", { scope: "col" }, text)));
  const remark = h("p", { class: "note remark", role: "status" });
  const states = createStateList((states) => change((roles) => ({ ...roles, states })));
  const element = h(
    "section",
    { class: "card columns", hidden: true },
    h("h2", {}, "Columns"),
    h("div", { class: "scroll" }, h("table", {}, h("thead", {}, head), body)),
    remark,
    states.element,
    clock,
  );
  /** @type {{select: HTMLSelectElement, mark: HTMLElement}[]} */
  let rows = [];
  let built = "";
  /** @type {number | undefined} */
  let cleared;

  /** @param {Preview} preview */
  function build(preview) {
    body.replaceChildren();
    rows = preview.columns.map(({ first, sketch: values }, column) => {
      const name = nameOf(preview, column);
      const options = Object.entries(LABELS).map(([value, label]) => h("option", { value }, label));
      const select = h("select", { "aria-label": `Role of ${name}` }, ...options);
      select.addEventListener("change", () => {
        cleared = select.value === "" ? column : undefined;
        change((roles) => withRole(roles, column, /** @type {keyof typeof LABELS} */ (select.value)));
      });
      const mark = h("span", { class: "symbol" });
      const start = h("span", { class: values.length > 1 && "visually-hidden" }, first);
      body.append(
        h(
          "tr",
          {},
          h("th", { scope: "row" }, ...breakable(name)),
          h(
            "td",
            { class: "first", title: `First value: ${first}` },
            values.length > 1 && sketch(values),
            start,
          ),
          h("td", { class: "role" }, select, mark),
        ),
      );
      return { select, mark };
    });
  }

  return {
    element,
    /** @param {Preview | null} preview */
    update(preview) {
      element.hidden = !preview;
      roles = preview?.roles;
      if (!preview) return;
      // The rows are rebuilt only for other columns, so that a menu keeps its keyboard focus.
      const key = JSON.stringify(preview.columns);
      if (key !== built) build(preview);
      built = key;
      for (const [column, { select, mark }] of rows.entries()) {
        const [role, place] = roleOf(preview.roles, column);
        select.value = role;
        mark.replaceChildren(...symbol(SYMBOLS[role], place));
      }
      states.update(preview);
      const kept = cleared !== undefined && roleOf(preview.roles, cleared)[0];
      remark.textContent = kept
        ? `Its name makes this column the ${kept} until you give that role to another.`
        : "";
      cleared = undefined;
    },
  };
}
