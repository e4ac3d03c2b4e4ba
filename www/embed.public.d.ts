import type {
  Config,
  ExperimentResult,
  Matrix,
  Method,
  OfflineLqrError,
  Status,
  SweepPoint,
} from "../src/wasm/api.d.ts";

/** What the panels beyond the one run have computed. Each is `null` unless its panel is shown. */
export interface Extras {
  /** On a timeline of iterations: the index of the iteration shown. */
  iteration: number | null;
  /** With the `kleinman_cost` panel: the half of that iteration that is shown. */
  phase: "evaluation" | "improvement" | null;
  /** On a timeline of episodes: the run on the episodes so far, once it is computed. */
  frame: ExperimentResult | null;
  sweep: { field: string; points: (SweepPoint & { bound: number | null })[] } | null;
  seeds: { seed: number; error: number; stable: boolean }[] | null;
  methods: MethodOutcome[] | null;
}

export interface MethodOutcome {
  method: Method;
  K: Matrix | null;
  /** `null` when the method refused the settings; `message` then says why. */
  status: Status | null;
  error: number | null;
  cost_ratio: number | null;
  stable: boolean;
  message: string | null;
}

/** A live figure. It fires `result`, `change` and `failure`, all of which bubble. */
export declare class OfflineLqrElement extends HTMLElement {
  /** The settings given so far. Setting it replaces them all. */
  config: Config;
  readonly result: ExperimentResult | null;
  readonly error: OfflineLqrError | Error | null;
  readonly extras: Extras;
  /** The episodes so far, or the iteration from 1; `null` until there is a timeline. Setting it pauses there. */
  position: number | null;
  readonly paused: boolean;
  /** Plays to the end, and from the end starts again. */
  play(): void;
  pause(): void;
  /** Goes `count` stops forward, or back if negative, and pauses. Returns `false` if there was none to go to. */
  step(count?: number): boolean;
}

declare global {
  interface HTMLElementTagNameMap {
    "offline-lqr": OfflineLqrElement;
  }
}
