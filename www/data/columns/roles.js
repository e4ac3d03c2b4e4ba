// A log's roles as the reader edits them, and as the `columns` option.

import { h } from "../../figure/dom.js";
import { formatList } from "../../shared/words.js";

/** @typedef {import("../../internal.d.ts").Preview} Preview */
/** @typedef {import("../../internal.d.ts").Roles} Roles */
/** @typedef {"time" | "episode" | "state" | "input" | "disturbance" | "probe" | ""} Role */

/** A name that may break after each `_`, `.` or `/`. @param {string} name */
export const breakable = (name) => (name.match(/[^_./]*[_./]*/g) ?? []).flatMap((part) => [part, h("wbr")]);

/** @param {Preview} preview @param {number} column */
export const nameOf = ({ columns }, column) => columns[column].name || `Column ${column + 1}`;

/** @param {Preview} preview @param {Roles["states"][number]} state */
export const stateName = (preview, { column, is_rate }) =>
  is_rate ? `rate(${nameOf(preview, column)})` : nameOf(preview, column);

/**
 * A column's role, and its place among the others of that role.
 * @param {Roles} roles
 * @param {number} column
 * @returns {[Role, number]}
 */
export function roleOf({ time, episodes, states, inputs, disturbances, probe }, column) {
  /** @type {[Role, number][]} */
  const places = [
    ["time", time === column ? 0 : -1],
    ["episode", episodes.indexOf(column)],
    ["state", states.findIndex((state) => state.column === column && !state.is_rate)],
    ["input", inputs.indexOf(column)],
    ["disturbance", disturbances.indexOf(column)],
    ["probe", probe.indexOf(column)],
  ];
  return places.find(([, place]) => place >= 0) ?? ["", -1];
}

/**
 * The roles after `column` is given another. Within that role, it is inserted in the file's order of columns.
 * @param {Roles} roles
 * @param {number} column
 * @param {Role} role
 * @returns {Roles}
 */
export function withRole(roles, column, role) {
  const members = (/** @type {number[]} */ all, /** @type {Role} */ own) => {
    const others = all.filter((other) => other !== column);
    return role === own ? [...others, column].sort((a, b) => a - b) : others;
  };
  const states = roles.states.filter((state) => state.column !== column || state.is_rate);
  if (role === "state") {
    const next = states.findIndex((state) => state.is_rate || state.column > column);
    states.splice(next < 0 ? states.length : next, 0, { column, is_rate: false });
  }
  return {
    time: role === "time" ? column : roles.time === column ? null : roles.time,
    episodes: role === "episode" ? [column] : members(roles.episodes, "episode"),
    states,
    inputs: members(roles.inputs, "input"),
    disturbances: members(roles.disturbances, "disturbance"),
    probe: members(roles.probe, "probe"),
  };
}

/** @param {Preview} preview @param {Roles} roles @returns {import("../../internal.d.ts").Columns} */
export function toColumns({ columns }, { time, episodes, states, inputs, disturbances, probe }) {
  const id = (/** @type {number} */ column) => columns[column].id;
  return {
    time: time === null ? undefined : id(time),
    episode: episodes.map(id)[0],
    states: states.map(({ column, is_rate }) => (is_rate ? `rate(${id(column)})` : id(column))),
    inputs: inputs.map(id),
    disturbances: disturbances.map(id),
    probe: probe.map(id),
  };
}

/**
 * What the reader must still choose, or nothing.
 * @param {Preview} preview
 * @param {boolean} hasStep
 */
export function missingRoles({ roles, has_header }, hasStep) {
  const missing = [
    roles.time === null && !hasStep ? "the time (or give the step between rows)" : [],
    roles.states.length === 0 ? "the states" : [],
    roles.inputs.length === 0 ? "the inputs" : [],
  ].flat();
  if (missing.length === 0) return undefined;
  const cause = has_header ? "The header’s names do not give every role." : "This log has no header.";
  return `${cause} In the Columns table, choose ${formatList(missing)}.`;
}

/** The proposed roles, unless they are those in use. @param {Preview} preview */
export const newProposal = ({ proposal, roles }) =>
  proposal && JSON.stringify(proposal.roles) !== JSON.stringify(roles) ? proposal : undefined;

/** The proposed roles in a sentence. @param {Preview} preview @param {Roles} proposal */
export function describeProposal(preview, { time, states, inputs }) {
  /** @type {(noun: string, names: string[]) => string} */
  const as = (noun, names) => `${formatList(names)} as the ${noun}${names.length > 1 ? "s" : ""}`;
  const parts = [
    as(
      "state",
      states.map((state) => stateName(preview, state)),
    ),
    as(
      "input",
      inputs.map((column) => nameOf(preview, column)),
    ),
  ];
  if (time !== null && time !== preview.roles.time) parts.unshift(as("time", [nameOf(preview, time)]));
  const cause = preview.has_header
    ? "The names and the data suggest"
    : "This log has no header. Its data suggest";
  return `${cause} ${parts.join("; ")}.`;
}
