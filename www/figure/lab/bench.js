// From a gain to a bench: a log's gain and controller, their verdicts, and what each really does.

import { runJob } from "../compute/pool.js";
import { h } from "../dom.js";
import { formatNumber } from "../format.js";
import { createFrame } from "../theme.js";
import { createLadder, LADDER_CSS } from "./bench-ladder.js";
import { onPaper } from "./bench-loop.js";
import { logOptions, outcomesOf } from "./bench-outcome.js";
import { createJudgement, JUDGEMENT_CSS } from "./judgement.js";
import { blank, COLOUR, createPlot, peak } from "./plot.js";

/** @typedef {import("../../internal.d.ts").ResolvedConfig} Config */
/** @typedef {import("./bench-loop.js").Run} Run */
/** @typedef {import("./bench-ladder.js").Frame} Frame */
/** @typedef {import("./bench-outcome.js").Choice} Choice */
/** @typedef {import("./bench-outcome.js").Outcome} Outcome */

const CSS = `
fieldset { display: flex; flex-wrap: wrap; gap: 0.2em 1.2em; margin: 0 0 0.4em; padding: 0; border: 0; }
legend { float: left; padding: 0; line-height: 1.9; }
label { display: flex; align-items: center; gap: 0.4em; min-height: 1.9em; cursor: pointer; }
.halves { display: flex; flex-wrap: wrap; gap: 0.9em 1.6em; }
.halves > :first-child { flex: 1 1 19em; --lqr-chart-height: 16em; }
.halves > :last-child { flex: 1.3 1 22em; min-width: 0; }
figcaption { min-height: 2em; align-content: center; }
${JUDGEMENT_CSS}${LADDER_CSS}`;

const NAMES = { gain: "The gain K", controller: "The controller" };
const DEFAULT_PRICES = [0.01, 0.1, 1, 10, 100];
const MAX_PRICES = 8;
/** A run lasts this many time constants of the slowest design's slowest pole. */
const TIME_CONSTANTS = 6;
/** The chart reaches this many times as far as that design does. */
const HEADROOM = 1.5;
const DESIGN_POINTS = 300;

/** The first state against time. @param {Run} run */
const first = ({ t, x }) => ({ x: t, y: x.map(([value]) => value) });

/**
 * One frame for every price, so that the pictures compare: it fits the slowest design.
 * @param {Config} config
 * @param {import("../../internal.d.ts").LqrSolution} slowest
 * @returns {Frame}
 */
function frameOf(config, { K, poles }) {
  const seconds = Number((-TIME_CONSTANTS / poles[0].re).toPrecision(2));
  const design = onPaper(config, K, seconds / DESIGN_POINTS, seconds);
  return { seconds, reach: HEADROOM * peak(first(design).y) || 1 };
}

/**
 * @param {Outcome} outcome
 * @param {Run} design
 * @param {string} state The first state's name.
 * @param {Frame} frame
 * @returns {import("./plot.js").Description}
 */
function response({ run, holds, fate }, design, state, { seconds, reach }) {
  if (!run) return blank(fate, "The verdict says why.");
  const late = peak(first(run).y.slice(run.t.length / 2));
  return {
    title: fate,
    summary: `${state} against time, from the state x0. In the second half it reaches ${formatNumber(late, 2)}.`,
    x: { label: "time (s)", range: [0, seconds] },
    y: { label: state, range: [-reach, reach] },
    series: [
      { name: "on the bench", colour: holds ? COLOUR.learned : COLOUR.unstable, mark: "Line", ...first(run) },
      { name: "the optimum on paper", colour: COLOUR.text, mark: "Dashed", ...first(design) },
    ],
  };
}

/**
 * One log, and what is learned from it at each price on the ladder.
 * @param {Config} config
 * @param {number[]} prices
 */
function createStudy(config, prices) {
  const controller = new AbortController();
  const { A, B, Q } = config;
  const ready = Promise.all([
    runJob("simulate", [config], { signal: controller.signal }),
    runJob("lqr", [{ A, B, Q, R: prices.at(-1) }], { signal: controller.signal }),
  ]).then(([log, slowest]) => ({ log, frame: frameOf(config, slowest) }));
  /** @type {(R: import("../../internal.d.ts").MatrixInput, options: import("../compute/pool.js").JobOptions) => Promise<Record<Choice, Outcome>>} */
  async function learn(R, options) {
    const { log, frame } = await ready;
    return outcomesOf(
      config,
      await runJob("learn_from_data", [log, { ...logOptions(config), R }], options),
      frame.seconds,
    );
  }
  /** @type {Map<number, ReturnType<typeof learn>>} */
  const rungs = new Map();
  return {
    ready,
    learn,
    stop: () => controller.abort(),
    /** @type {(price: number, background: boolean) => ReturnType<typeof learn>} */
    rung(price, background) {
      const outcomes = rungs.get(price) ?? learn(price, { signal: controller.signal, background });
      rungs.set(price, outcomes);
      return outcomes;
    },
  };
}

/** @type {import("../panels/lazy.js").LateFactory} */
export function createPanel(set) {
  /** @type {Choice} */
  let choice = "gain";
  /** @type {(() => Promise<void>) | undefined} */
  let show;
  const radios = /** @type {Choice[]} */ (Object.keys(NAMES)).map((value) => {
    const input = h("input", { type: "radio", name: "choice", value, checked: value === choice });
    input.addEventListener("change", () => choose(value));
    return { value, input, label: h("label", {}, input, NAMES[value]) };
  });
  /** @param {Choice} wanted */
  function choose(wanted) {
    choice = wanted;
    for (const { value, input } of radios) input.checked = value === choice;
    show?.();
  }
  const [chart, judgement, shelf] = [createPlot("bench_response"), createJudgement(), h("div")];
  const element = h("div");
  createFrame(element, CSS).frame.append(
    h("fieldset", {}, h("legend", { class: "title" }, "Run"), ...radios.map(({ label }) => label)),
    h(
      "div",
      { class: "halves" },
      chart.element,
      h("figure", {}, h("figcaption", { class: "title" }, "Each verdict, and what really happens"), shelf),
    ),
    judgement.element,
  );

  /** @type {{key: string, study: ReturnType<typeof createStudy>, ladder: ReturnType<typeof createLadder>} | undefined} */
  let known;

  return {
    element,
    stop() {
      known?.study.stop();
      known = undefined;
    },
    async update({ result: { config, names, truth }, layout }, signal, onShown) {
      const prices = layout.values.length > 0 ? layout.values : DEFAULT_PRICES;
      if (prices.length > MAX_PRICES) {
        throw new Error(`values holds ${prices.length} numbers, and this panel takes at most ${MAX_PRICES}.`);
      }
      const key = JSON.stringify([{ ...config, R: null }, prices]);
      if (known?.key !== key) {
        known?.study.stop();
        const ladder = createLadder(prices, NAMES, (price, picked) => {
          choose(picked);
          set("R", price);
        });
        known = { key, study: createStudy(config, prices), ladder };
        shelf.replaceChildren(ladder.element);
      }
      const { study, ladder } = known;
      const isPrice = (/** @type {number} */ price) =>
        config.R.every((row, i) => row.every((entry, j) => entry === (i === j ? price : 0)));
      const price = prices.find(isPrice);
      const { frame } = await study.ready;
      const outcomes = await (price === undefined
        ? study.learn(config.R, { signal })
        : study.rung(price, false));
      signal.throwIfAborted();
      const design = onPaper(config, truth.K, frame.seconds / DESIGN_POINTS, frame.seconds);
      show = () => {
        ladder.mark(price, choice);
        judgement.show(NAMES[choice].replace("T", "t"), outcomes[choice].verdict);
        return chart.update(response(outcomes[choice], design, names.states[0], frame));
      };
      await show();
      onShown();
      await Promise.all(prices.map(async (each) => ladder.fill(each, await study.rung(each, true), frame)));
    },
  };
}
