// The wasm exports that only the site and the element call. They may change in any release.

import type * as Api from "../src/wasm/api.d.ts";

export type * from "../src/wasm/api.d.ts";

export interface Setting {
  key: string;
  label: string;
  group: "Plant" | "Cost" | "Noise" | "Probe" | "Recording" | "Learner";
  unit: string;
  help: string;
  kind: "matrix" | "number" | "integer" | "boolean" | "choice";
  choices?: string[];
  min?: number;
  max?: number;
  slider?: { min: number; max: number; log: boolean };
}

export interface Trial {
  /** Infinite when the run found no gain. */
  error: number;
  stable: boolean;
  K: Api.Matrix | null;
  /** Theorem 3's last γ2 over ‖K*‖. */
  bound: number | null;
}

export interface TrialSummary {
  median: number;
  q10: number;
  q90: number;
  unstable: number;
  bound: number | null;
}

export interface SweepPlan {
  seed: number;
  points: { method: Api.Method; value: number; configs: Api.Config[] }[];
}

/** Lengths are in CSS pixels. */
export interface ChartTheme {
  width: number;
  height: number;
  ratio: number;
  font: string;
  font_size: number;
  /** Red, green and blue of the text, of muted lines, and then of the palette. */
  colours: number[][];
}

export interface ChartHover {
  heading: string;
  x: number;
  readings: { name: string; value: string; colour: number; at: [number, number] }[];
}

export interface Chart {
  caption(): { title: string; summary: string; channels: string[]; empty: boolean };
  table(): [string[], (string | number | null)[][]];
  hover(x: number, y: number): ChartHover | null;
  draw(canvas: HTMLCanvasElement, theme: ChartTheme): void;
  free(): void;
}

export type Role = "time" | "episode" | "state" | "input" | "disturbance";

/** A log's columns, and their values over the start of its first episode. */
export interface Preview {
  has_header: boolean;
  columns: {
    name: string;
    id: Api.Column;
    role: Role | null;
    /** Its place among the columns of its role, from 0. */
    order: number;
    is_numeric: boolean;
    first: string;
    values: (number | null)[];
  }[];
  t: number[] | null;
}

type Progress = (fraction: number) => void;

/** What only the whole build has, beside `learn_from_data`. */
interface LogExports {
  internal_learn(log: Api.LogInput, options: Api.LogOptions, progress: Progress): Api.LogResult;
  internal_max_log_bytes(): number;
  internal_inspect(log: Api.LogInput, options: Api.LogOptions): Preview;
  internal_log_csv(log: Api.LogInput, options: Api.LogOptions): string;
}

export type WholeCore = Core & typeof Api & LogExports;

/** The slim build. */
export type Core = Omit<typeof Api, "learn_from_data"> & {
  internal_settings(): Setting[];
  internal_resolve(config: Api.Config): Api.ResolvedConfig;
  internal_run(config: Api.Config, progress: Progress): Api.ExperimentResult;
  internal_sweep_plan(config: Api.Config, sweep: Api.Sweep): SweepPlan;
  internal_trial(config: Api.Config, withBound: boolean): Trial;
  internal_summarise(trials: Trial[]): TrialSummary;
  InternalChart: new (kind: string, data: unknown, channel: number, iteration?: number) => Chart;
};
