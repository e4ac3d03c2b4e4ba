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
  /** With the `iteration` control: the index of the iteration shown. */
  iteration: number | null;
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
}

declare global {
  interface HTMLElementTagNameMap {
    "offline-lqr": OfflineLqrElement;
  }
}
