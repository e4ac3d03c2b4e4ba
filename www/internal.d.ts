// The wasm exports that only the site and the element call. They may change in any release.

import type * as Api from "../src/wasm/api.d.ts";

export type * from "../src/wasm/api.d.ts";

export interface OfflineLqrError extends Api.OfflineLqrError {
  /** `message` without the file's number and the suggested `columns` option. Absent if that leaves it the same. */
  internal_detail?: string;
}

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

/** The part of the first episode that the probe predicts, at each window's middle, and that episode with no noise. */
export interface ProbePart {
  t: number[];
  x: number[][];
  undisturbed: Api.Trajectory;
}

/** Random search beside the learner. Each cost is a `cost_ratio`, and `null` for a gain that does not stabilise. */
export interface SearchComparison {
  /** The tuned size of a perturbation of K. */
  radius: number;
  /** The tuned step size. */
  step: number;
  /** Of the first gain, and of the gain after each pair of rollouts. */
  search: (number | null)[];
  /** The rollouts that ran an unstable gain, counted from 1. */
  unstable: number[];
  learner: { episodes: number; cost: number | null }[];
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
  /** Red, green and blue of the text, of muted lines, of the palette and, for print, of the paper. */
  colours: number[][];
}

export interface ChartHover {
  heading: string;
  x: number;
  readings: { name: string; value: string; colour: number; at: [number, number] }[];
}

export interface Chart {
  caption(): { title: string; summary: string; channels: string[]; empty: boolean };
  hover(x: number, y: number): ChartHover | null;
  draw(canvas: HTMLCanvasElement, theme: ChartTheme): void;
  free(): void;
}

/** What a chart is made from. */
export type ChartSource = [kind: string, data: unknown, channel: number, iteration?: number];

export type ChartCell = string | number | boolean | null;

/** A chart of the whole build, which also makes its files. */
export interface WholeChart extends Chart {
  table(): { header: string[]; rows: ChartCell[][] };
  print(canvas: HTMLCanvasElement, theme: ChartTheme): void;
  /** The canvas only measures text. */
  svg(canvas: HTMLCanvasElement, theme: ChartTheme): string;
}

/** Columns are counted from 0. */
export interface Roles {
  time: number | null;
  episodes: number[];
  states: { column: number; is_rate: boolean }[];
  inputs: number[];
  disturbances: number[];
  probe: number[];
}

export interface SheetTitle {
  name: string;
  is_hidden: boolean;
}

/** A log's columns, and their roles so far. */
export interface Preview {
  has_header: boolean;
  columns: { name: string; id: Api.Column; is_numeric: boolean; first: string; sketch: number[] }[];
  roles: Roles;
  /** Likely roles, if those so far do not suffice. */
  proposal: { roles: Roles; columns: Api.Columns } | null;
}

/** A log reduced for plotting, one strip to a signal. Times are seconds from its first row, and a null is a gap in a line. */
export interface Strips {
  rows: number;
  episodes: number;
  length: number;
  view: Api.Stretch;
  signals: {
    name: string;
    is_input: boolean;
    low: number;
    high: number;
    line: ([number, number] | null)[];
  }[];
  /** How many more signals there are. */
  hidden: number;
  /** Where episodes begin. */
  breaks: number[];
}

export interface LeftOut {
  from: number;
  to: number;
  reason: string;
}

/** Each signal's typical size in the log, which is its default for Bryson's rule. */
export type Scales = Record<"states" | "inputs", { name: string; size: number }[]>;

/** What each export of src/wasm/open_log.rs answers. Each takes `{id, log?}` and then options. */
export interface LogAnswers {
  internal_sheets: SheetTitle[];
  internal_inspect: Preview;
  internal_strips: Strips;
  internal_prepare: Scales & { logged: string[]; integrable: string[]; left_out: LeftOut[] };
  internal_learn: Api.LogResult;
  internal_log_csv: string;
}

type Progress = (fraction: number) => void;

type LogExports = {
  [Name in keyof LogAnswers]: (
    open: { id: number; log?: Api.LogInput },
    options: Api.LogOptions,
    progress?: Progress,
  ) => LogAnswers[Name] | undefined;
};

/** The internal exports that the slim build lacks. */
interface WholeExports extends LogExports {
  internal_sweep_plan(config: Api.Config, sweep: Api.Sweep): SweepPlan;
  internal_probe_part(config: Api.Config): ProbePart;
  internal_loops(config: Api.Config, gains: Api.MatrixInput[], seconds: number): Api.Trajectory[];
  internal_random_search(config: Api.Config): SearchComparison;
  internal_trials(configs: Api.Config[], withBound: boolean): Trial[];
  internal_summarise(trials: Trial[]): TrialSummary;
  internal_max_log_bytes(): number;
  InternalChart: new (...source: ChartSource) => WholeChart;
}

export type WholeCore = Omit<Core, "InternalChart"> & typeof Api & WholeExports;

/** The slim build. */
export type Core = Pick<typeof Api, "presets" | "run_experiment" | "simulate"> & {
  internal_settings(): Setting[];
  internal_resolve(config: Api.Config): Api.ResolvedConfig;
  internal_run(config: Api.Config, progress: Progress): Api.ExperimentResult;
  internal_frame(config: Api.Config): Api.ExperimentResult;
  internal_episodes(config: Api.Config, numbers: number[]): Api.Trajectory[];
  InternalChart: new (...source: ChartSource) => Chart;
};
