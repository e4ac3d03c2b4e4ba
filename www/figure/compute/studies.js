// The panels that need many runs: a sweep, many seeds, and the methods side by side.

import { coreCount, isAbort, runJob } from "./pool.js";

/** @typedef {import("../../internal.d.ts").Config} Config */
/** @typedef {import("../../internal.d.ts").ResolvedConfig} ResolvedConfig */
/** @typedef {import("../../internal.d.ts").Trial} Trial */
/** @typedef {import("../../internal.d.ts").SweepPlan} SweepPlan */
/** @typedef {import("../layout.js").Layout} Layout */
/** @typedef {import("../../embed.public.d.ts").Extras} Extras */
/**
 * @typedef {object} Context
 * @property {import("../../internal.d.ts").Core} core
 * @property {import("./pool.js").JobOptions} options
 * @property {(partial: () => any, fraction: number) => void} report
 *
 * @typedef {object} Study
 * @property {unknown} key Equal keys give equal numbers, so the study need not run again.
 * @property {(context: Context) => Promise<void>} run Its last report is complete.
 */

const LAST_SEED = 2 ** 32 - 1;

/**
 * Keeps just enough tasks in the pool to fill it, so that figures share it fairly.
 * @template T
 * @param {T[]} items
 * @param {(item: T, index: number) => Promise<void>} task
 */
async function inParallel(items, task) {
  const remaining = items.entries();
  const lane = async () => {
    for (const [index, item] of remaining) await task(item, index);
  };
  await Promise.all(Array.from({ length: 2 * coreCount() }, lane));
}

/**
 * The first and last seed of the block that holds `seed`. Picking within a block leaves it as it is.
 * @param {number} seed
 * @param {number} count
 */
export function seedBlock(seed, count) {
  const first = Math.min(Math.max(seed - ((seed - 1) % count), 0), seed, LAST_SEED - count + 1);
  return [first, first + count - 1];
}

/** @type {(config: Config, resolved: ResolvedConfig, layout: Layout) => Study} */
function sweep(config, resolved, { swept, values, seeds, methods, bound }) {
  const request = {
    field: swept.key,
    values,
    seeds,
    methods: methods.length > 0 ? methods : [resolved.method],
  };
  return {
    key: [{ ...config, [swept.key]: undefined, method: undefined }, request, bound],
    async run({ core, options, report }) {
      /** @type {SweepPlan} */
      const plan = await runJob("internal_sweep_plan", [config, request], options);
      const trials = plan.points.map(() => /** @type {Trial[]} */ ([]));
      /** @type {NonNullable<Extras["sweep"]>["points"]} */
      const points = [];
      // Value by value, so that every method's curve grows from the left.
      const tasks = plan.points
        .flatMap(({ configs, value }, point) => configs.map((config) => ({ config, value, point })))
        .sort((a, b) => a.value - b.value);
      let finished = 0;
      await inParallel(tasks, async ({ config, value, point }) => {
        const trial = await runJob("internal_trial", [config, bound], options);
        if (trials[point].push(trial) === seeds) {
          points[point] = {
            method: plan.points[point].method,
            value,
            ...core.internal_summarise(trials[point]),
          };
        }
        report(() => ({ field: swept.key, points: points.filter(Boolean) }), ++finished / tasks.length);
      });
    },
  };
}

/** @type {(config: Config, resolved: ResolvedConfig, layout: Layout) => Study} */
function seeds(config, resolved, layout) {
  const [first] = seedBlock(resolved.seed, layout.seeds);
  const base = { ...config, seed: first };
  return {
    key: [base, layout.seeds],
    async run({ options, report }) {
      // A sweep of one point, so that the limit on total work covers it.
      const request = { field: "episodes", values: [resolved.episodes], seeds: layout.seeds };
      /** @type {SweepPlan} */
      const plan = await runJob("internal_sweep_plan", [base, request], options);
      /** @type {NonNullable<Extras["seeds"]>} */
      const outcomes = [];
      let finished = 0;
      await inParallel(plan.points[0].configs, async (config, index) => {
        const { error, stable } = await runJob("internal_trial", [config, false], options);
        outcomes[index] = { seed: first + index, error, stable };
        report(() => outcomes.filter(Boolean), ++finished / layout.seeds);
      });
    },
  };
}

/** @type {(config: Config, resolved: ResolvedConfig, layout: Layout) => Study} */
function methods(config, _, layout) {
  const chosen = layout.methods.length > 0 ? layout.methods : layout.allMethods;
  return {
    key: [{ ...config, method: undefined }, chosen],
    async run({ options, report }) {
      /** @type {NonNullable<Extras["methods"]>} */
      const outcomes = [];
      let finished = 0;
      await inParallel(chosen, async (method, index) => {
        try {
          /** @type {import("../../internal.d.ts").ExperimentResult} */
          const result = await runJob("run_experiment", [{ ...config, method, resamples: 0 }], options);
          const { K, status, truth, warnings } = result;
          const { gain_error: error, cost_ratio, stable } = truth;
          outcomes[index] = {
            method,
            K,
            status,
            error,
            cost_ratio,
            stable,
            message: warnings[0]?.message ?? null,
          };
        } catch (error) {
          if (isAbort(error)) throw error;
          const { message } = /** @type {Error} */ (error);
          outcomes[index] = {
            method,
            K: null,
            status: null,
            error: null,
            cost_ratio: null,
            stable: false,
            message,
          };
        }
        report(() => outcomes.filter(Boolean), ++finished / chosen.length);
      });
    },
  };
}

/** Each under the name of its panel. */
export const STUDIES = { sweep, seeds, methods };
