// An open log, which stays in a worker with all that was made of it, so that a change redoes only
// what depends on it.

import { runJob } from "./pool.js";

/** @typedef {import("../../internal.d.ts").LogAnswers} Answers */
/** @typedef {ReturnType<typeof openLog>} OpenLog */

let opened = 0;

/** @param {{name: string, bytes: Uint8Array}[]} files */
export function openLog(files) {
  const id = ++opened;
  /** @type {Map<string, {key: string, answer: any}>} The last answer to each call. */
  const answers = new Map();
  return {
    files,
    /**
     * @template {keyof Answers} Name
     * @param {Name} name
     * @param {import("../../internal.d.ts").LogOptions} options
     * @param {import("./pool.js").JobOptions} [job]
     * @returns {Promise<Answers[Name]>} The very same object, if asked the same twice running.
     */
    async ask(name, options, job) {
      const [key, last] = [JSON.stringify(options), answers.get(name)];
      if (last?.key === key) return last.answer;
      const run = (/** @type {unknown} */ log) =>
        runJob(name, [{ id, log }, options], { ...job, lane: "log" });
      // A worker that has not seen this log answers nothing.
      const answer = (await run(undefined)) ?? (await run(files.map((file) => file.bytes)));
      // A whole log as text is too large to keep.
      if (typeof answer !== "string") answers.set(name, { key, answer });
      return answer;
    },
  };
}
