// The calls to the core that turn a log into a result: sheets, columns, strips, preparation and learning.

import { isAbort } from "../figure/compute/pool.js";
import { missingRoles, newProposal } from "./columns/roles.js";
import { learnWithFirstIntegral } from "./settings/integral.js";

/**
 * Yields what each stage adds to the state, so that the caller may stop between any two.
 * @param {import("./state.js").Request} request
 * @param {import("../figure/compute/open-log.js").OpenLog["ask"]} ask
 * @param {ReturnType<typeof import("./settings/weights.js").createWeights>["read"]} weightsFor
 * @returns {AsyncGenerator<Partial<import("./state.js").State>>}
 */
export async function* stages({ log, options, isZoomed }, ask, weightsFor) {
  const { sheet, columns, step, time_unit, range } = options;
  yield { sheets: await ask("internal_sheets", {}) };
  // If the options are refused, inspect without them so that the table still shows. A later stage reports the error.
  const preview = await ask("internal_inspect", { sheet, columns, step }).catch((error) =>
    isAbort(error) || !error.field ? Promise.reject(error) : ask("internal_inspect", { sheet }),
  );
  yield { preview, needsRigLookup: false };

  const proposal = newProposal(preview);
  const reading = { sheet, columns: proposal?.columns ?? columns, step, time_unit };
  const strips = ask("internal_strips", { ...reading, range: isZoomed ? range : undefined });
  if (proposal || missingRoles(preview, step !== undefined)) {
    yield { strips: await strips.catch(() => null), phase: "roles", result: null, error: null };
    return;
  }
  yield { strips: await strips };

  const { wraps, input_held, delay, input_before, starts_at_rest, offset } = options;
  const modelling = { ...reading, range, wraps, input_held, delay, input_before, starts_at_rest, offset };
  const prepared = await ask("internal_prepare", modelling);
  yield { prepared };

  const weights = weightsFor(prepared);
  const learn = (integral = options.integral) => ask("internal_learn", { ...options, ...weights, integral });
  const result = options.integral
    ? await learn()
    : await learnWithFirstIntegral({ log, key: JSON.stringify(modelling) }, prepared.integrable, learn);
  yield { result, error: null };
  yield { phase: "done" };
}
