// Runs a sweep's trials for scaling.js.

import { parentPort } from "node:worker_threads";
import { load } from "./support.js";

const { core } = await load();
parentPort?.on("message", (config) => parentPort?.postMessage(core.internal_trials([config], false)[0]));
