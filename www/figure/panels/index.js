// The panels that a figure can show, by name.

import { createChart } from "../chart/chart.js";
import { createVerdict } from "../verdict.js";
import { lazyPanel } from "./lazy.js";
import { methodsPanel, seedsPanel, sweepPanel } from "./studies.js";

/**
 * @typedef {object} Shown
 * @property {import("../../internal.d.ts").ExperimentResult} result
 * @property {import("../../embed.public.d.ts").Extras} extras
 * @property {import("../layout.js").Layout} layout
 *
 * @typedef {{element: HTMLElement, update: (shown: Shown) => void | Promise<void>, stop?: () => void}} Panel
 * @typedef {(set: (key: string, value: unknown) => void) => Panel} PanelFactory `set` acts as a control.
 */

/** @type {(kind: string, isStepped?: boolean) => PanelFactory} */
const chartPanel = (kind, isStepped) => () => {
  const { element, update } = createChart(kind);
  return {
    element,
    update: ({ result, extras }) => update(result, (isStepped ? extras.iteration : null) ?? undefined),
  };
};

/** @type {PanelFactory} */
function verdictPanel() {
  const { element, update } = createVerdict();
  return { element, update: ({ result }) => update(result) };
}

/** @type {Record<string, PanelFactory>} */
export const PANELS = {
  rollouts: chartPanel("rollouts"),
  spread: chartPanel("spread"),
  gain: chartPanel("gain", true),
  value: chartPanel("value", true),
  error: chartPanel("error", true),
  poles: chartPanel("poles"),
  kleinman: chartPanel("kleinman", true),
  kleinman_gain: chartPanel("kleinman_gain", true),
  rank: chartPanel("rank"),
  closed_loop: chartPanel("closed_loop"),
  input: chartPanel("input"),
  covariance: chartPanel("covariance"),
  bound: chartPanel("bound"),
  seeds: seedsPanel,
  sweep: sweepPanel,
  methods: methodsPanel,
  cart_pole: lazyPanel("cart_pole", () => import("./cart-pole.js")),
  window: lazyPanel("window", () => import("../lab/window.js")),
  mean_square: lazyPanel("mean_square", () => import("../lab/mean-square.js")),
  bench: lazyPanel("bench", () => import("../lab/bench.js")),
  shake: lazyPanel("shake", () => import("../lab/shake.js")),
  verdict: verdictPanel,
};
