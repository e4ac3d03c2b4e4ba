/** A matrix as an array of rows. */
export type Matrix = number[][];

/**
 * Rows; a number (a multiple of the identity for a weight); a flat array (a diagonal for a weight,
 * a column for `B` and `E`, a row for a gain); or text as MATLAB, NumPy or a spreadsheet prints it.
 */
export type MatrixInput = number | string | ArrayLike<number> | ReadonlyArray<ArrayLike<number>>;

export type Method =
  "measured" | "episodic" | "mean_trajectory" | "corrected" | "instrumented" | "identified" | "projected";
export type Disturbance = "held" | "white" | "sinusoid" | "coloured" | "constant";
export type PresetName =
  "paper" | "one_episode" | "diesel" | "power_system" | "f16" | "generator" | "cart_pole" | "state_noise";
export type Status = "converged" | "max_iterations" | "diverged" | "rank_deficient";

/** The settings that tell the learner what to do, for a simulation or a log. */
export interface LearnerConfig {
  Q?: MatrixInput;
  R?: MatrixInput;
  method?: Method;
  /** The first gain, or `"search"` to find one from the data. */
  K0?: MatrixInput;
  tolerance?: number;
  max_iterations?: number;
  resamples?: number;
  seed?: number;
  /** Seconds in a window. */
  window?: number;
}

/** Settings that take one number. `run_sweep` can vary any of them. */
export type NumericField =
  | "x0_spread"
  | "sigma"
  | "correlation_time"
  | "disturbance_frequency"
  | "sensor_noise"
  | "period"
  | "delay"
  | "encoder"
  | "sinusoids"
  | "max_frequency"
  | "amplitude"
  | "episodes"
  | "windows"
  | "window"
  | "steps"
  | "tolerance"
  | "max_iterations"
  | "resamples"
  | "seed";

export interface Config extends LearnerConfig {
  preset?: PresetName;
  A?: MatrixInput;
  B?: MatrixInput;
  E?: MatrixInput;
  x0?: MatrixInput;
  x0_spread?: number;
  disturbance?: Disturbance;
  sigma?: number;
  covariance?: MatrixInput;
  /** Seconds, for a coloured disturbance. */
  correlation_time?: number;
  /** In rad/s, for a sinusoidal disturbance. */
  disturbance_frequency?: number;
  /** Whether each episode draws a new phase for a sinusoid, or a new level for a constant. */
  fresh_disturbance?: boolean;
  /** D in dx = (Ax + Bu + Ee)dt + Dx·dw. A result reports 0 if there is none. */
  state_noise?: MatrixInput;
  sensor_noise?: number;
  /** Seconds between a digital controller's updates; 0 for a continuous one. */
  period?: number;
  /** Seconds from a logged input to its effect. */
  delay?: number;
  /** The size of an encoder's count; 0 for none. */
  encoder?: number;
  sinusoids?: number;
  max_frequency?: number;
  amplitude?: number;
  fresh_probe?: boolean;
  recording_gain?: MatrixInput;
  episodes?: number;
  windows?: number;
  steps?: number;
}

/** A run always reports these, but a config that an earlier release resolved lacks them. */
type LaterField =
  | "correlation_time"
  | "disturbance_frequency"
  | "fresh_disturbance"
  | "state_noise"
  | "period"
  | "delay"
  | "encoder";

/** Every setting that a run used. Passing it back gives the same result. */
export interface ResolvedConfig
  extends Required<Omit<Config, "preset" | LaterField>>,
    Pick<Config, LaterField> {
  preset?: PresetName;
  A: Matrix;
  B: Matrix;
  E: Matrix;
  Q: Matrix;
  R: Matrix;
  x0: number[];
  covariance: Matrix;
  state_noise?: Matrix | 0;
  recording_gain: Matrix;
  K0: Matrix | "search";
}

/** A column of a log: its header name, or its position from 1. */
export type Column = string | number;

export interface Columns {
  time?: Column;
  episode?: Column;
  /** `"rate(NAME)"` is the derivative of the column NAME. */
  states?: readonly Column[];
  inputs?: readonly Column[];
  disturbances?: readonly Column[];
  /** The probe as it was added to each input, in the inputs' order. Empty for none. */
  probe?: readonly Column[];
}

export interface LogOptions extends LearnerConfig {
  /** True for a zero-order hold, or one flag for each input. Omitted, it is decided from the data. */
  input_held?: boolean | readonly boolean[];
  /** True to estimate an operating point. Omitted, it is decided from the data. */
  offset?: boolean;
  /**
   * Seconds from a logged input to its effect, or one number for each input. Omitted, it is estimated. It is negative
   * for signals that were logged ahead of their input.
   */
  delay?: number | readonly number[];
  /** The input at which the rig rested before each episode's first row, or one number for each input. */
  input_before?: number | readonly number[];
  /** Whether each episode starts at an equilibrium. Omitted, a step test does, unless the log rules that out. */
  starts_at_rest?: boolean;
  /** Seconds between updates of the controller that will run. Omitted, the log's step. */
  period?: number;
  /** The states whose error `controller` integrates: their names, or their places among the states from 1. */
  integral?: readonly Column[];
  columns?: Columns;
  /** The rows are this many seconds apart, and no time column is read. */
  step?: number;
  /** For a time column that states no unit. */
  time_unit?: "s" | "ms" | "us" | "ns" | "min" | "h" | "d";
  /** The name of the one sheet of a workbook to read. By default, the one that is most like a log. */
  sheet?: string;
  /** The stretches to learn from, in seconds from the log's first row. */
  range?: Stretch | readonly Stretch[];
  /** The size of a turn for each state that wraps, by its column. Omitted, they are found from the data. */
  wraps?: Readonly<Record<string, number>>;
}

export type Stretch = readonly [from: number, to: number];

/** Options that `config` reports only where they were given or, for `wraps`, found. */
type ReadingOption = "sheet" | "step" | "time_unit" | "range" | "wraps" | "input_before" | "starts_at_rest";

export interface ResolvedLogOptions
  extends Required<Omit<LogOptions, ReadingOption>>,
    Pick<LogOptions, ReadingOption> {
  Q: Matrix;
  R: Matrix;
  K0: Matrix | "search";
}

/** One file, or several that each hold episodes or, as ROS topics do, some of the signals. */
export type LogInput = string | Uint8Array | ReadonlyArray<string | Uint8Array>;

export interface Pole {
  re: number;
  im: number;
}

/** Entry k holds P_k and the gain K_{k+1} that it gives. */
export interface Iteration {
  K: Matrix;
  P: Matrix;
  /** ‖P_k − P_{k−1}‖ / ‖P_k‖, and 1 at the first iteration. */
  change: number;
}

export interface KleinmanIteration extends Iteration {
  /** Of A − BK. */
  poles: Pole[];
}

export interface Rank {
  found: number;
  required: number;
  /** Of the data matrix with scaled columns; `null` when it is rank deficient. */
  condition: number | null;
  /** Of that matrix, largest first and relative to the largest; `required` of them. */
  singular_values: number[];
}

export interface Truth {
  K: Matrix;
  P: Matrix;
  /** ‖K − K*‖ / ‖K*‖; `null` without a learned gain. */
  gain_error: number | null;
  /** tr P_K / tr P*; `null` unless the learned gain stabilises the plant. */
  cost_ratio: number | null;
  stable: boolean;
  /** Of the plant under the learned gain; empty without one. */
  poles: Pole[];
  /** The model-based iteration from the learner's first gain. */
  kleinman: KleinmanIteration[];
  open_loop_poles: Pole[];
  optimal_poles: Pole[];
}

/** Theorem 3 at one iteration. */
export interface Bound {
  gamma1: number;
  gamma2: number;
  /** ‖K_{k+1} − K_{k+1}^nom‖, which `gamma2` bounds to first order. */
  actual: number;
}

export interface Confidence {
  /** Each entry's 95% interval. */
  K_low: Matrix;
  K_high: Matrix;
  /** The share of resampled models that the gain stabilises: for a log, the plausible plants without a further resonance. */
  p_stable: number;
}

/** The gain of `identified` on the same windows; for a log learned by `identified`, that of `instrumented`. */
export interface CrossCheck {
  K: Matrix;
  /** ‖K − K_other‖ / ‖K_other‖. */
  difference: number;
}

/** Signals indexed [channel][sample]. A trace that blows up or meets a gap ends there. */
export interface Trajectory {
  t: number[];
  x: number[][];
  u: number[][];
}

export interface Traces {
  /** The first few episodes, as measured. */
  rollouts: Trajectory[];
}

export interface ExperimentTraces extends Traces {
  /** The states' mean and standard deviation over the first 1,000 episodes, indexed [state][sample]. */
  ensemble: { t: number[]; mean: number[][]; spread: number[][] };
  closed_loop: ClosedLoop;
}

/** The plant from one first state, under one draw of the disturbance. */
export interface ClosedLoop {
  none: Trajectory;
  learned: Trajectory | null;
  optimal: Trajectory;
}

export interface Warning {
  code: string;
  message: string;
  /** A method that should do better on these data, if the message advises one. */
  method?: Method;
}

export interface Names {
  states: string[];
  inputs: string[];
}

/** What the learner found, from samples alone. */
export interface Learned {
  status: Status;
  /** u = −Kx. */
  K: Matrix | null;
  P: Matrix | null;
  /** EᵀP, from `measured` when the disturbance excites every channel. */
  EtP: Matrix | null;
  /** The gain that the iteration started from. */
  K0: Matrix | null;
  iterations: Iteration[];
  rank: Rank;
  confidence: Confidence | null;
  cross_check: CrossCheck | null;
  /** From `mean_trajectory`: the part of each window's equation that it leaves out (Corollary 1). */
  covariance_term: { t: number[]; term: number[]; cost: number[]; spread: number[] } | null;
  warnings: Warning[];
}

export interface ExperimentResult extends Learned {
  config: ResolvedConfig;
  names: Names;
  truth: Truth;
  /** From `episodic`, when the noise-free twin of the experiment has full rank. */
  bound: Bound[] | null;
  traces: ExperimentTraces;
}

/** What a gain does to the plant. Each field means what it does in `Truth`. */
export interface GainEvaluation {
  /** The gain, as it was read. */
  K: Matrix;
  stable: boolean;
  gain_error: number;
  cost_ratio: number | null;
  poles: Pole[];
  /** With this gain as `learned`. */
  closed_loop: ClosedLoop;
}

/** The paper's matrices as it prints them. A row is a window. */
export interface WorkedExample {
  config: ResolvedConfig;
  status: Status;
  /** Products such as "x1*u2", and for `Theta` the unknowns: P's upper triangle by rows, then K and EᵀP by columns. */
  columns: { D_xx: string[]; I_xx: string[]; I_xu: string[]; I_xe: string[] | null; Theta: string[] };
  /** Δ(x⊗x). */
  D_xx: Matrix;
  /** ∫x⊗x. */
  I_xx: Matrix;
  /** ∫x⊗u. */
  I_xu: Matrix;
  /** ∫x⊗e, for `measured`. */
  I_xe: Matrix | null;
  /** `null` if the data are rank deficient. */
  K0: Matrix | null;
  /** Entry k holds Θ_k, Φ_k and their least-squares solution, P_k and K_{k+1}. */
  iterations: { Theta: Matrix; Phi: number[]; P: Matrix; K: Matrix }[];
}

export interface Verdict {
  /** `good`: it is stable, with a usable margin, on every plant that the log cannot rule out. `bad`: do not apply it. */
  level: "good" | "caution" | "bad";
  /** The judgement, with its main reasons and their remedies. */
  message: string;
  /** All of them, the worst first. */
  reasons: Reason[];
}

/** One thing that bears on a verdict, with the figures in its message as further fields. */
export interface Reason {
  /** A stable name for its kind, such as `thin_margin`. */
  code: string;
  /** The best verdict that it allows. At `good` it only informs. */
  level: Verdict["level"];
  message: string;
  /** What to change, if the message does not say. */
  remedy: string | null;
  [figure: string]: string | number | null;
}

/** Gain, phase, disk and delay margins, for a change on all inputs at once. */
export interface Margins {
  /** The least and the greatest factor on the gain, up to 1,000. They do not span 1 if the loop is unstable. */
  gain_low: number;
  gain_high: number;
  /** Further seconds of delay, up to the log's length. */
  delay: number;
  /** Degrees of lead or lag, up to 180. */
  phase: number;
  /** The balanced disk margin, from 0 to 2. */
  disk: number;
  /** In Hz: the highest frequency at which the loop's gain is 1, if there is one. */
  crossover: number | null;
}

/** x⁺ = Ax + Bu(t − delay) and y = Cx, once in each `period`, about the operating point. */
export interface IdentifiedPlant {
  period: number;
  order: number;
  /** For each input, in seconds. */
  delay: number[];
  A: Matrix;
  B: Matrix;
  C: Matrix;
  /** In rad/s, the slowest to decay first. */
  poles: Pole[];
  /** The steady gain from u to y. `null` if the log leaves it open. For a plant that integrates it is that, or very large. */
  gain: Matrix | null;
}

/** Random steps of ±`size` on each input, each held for `hold` seconds, for `duration` seconds. */
export interface NextProbe {
  hold: number;
  size: number[];
  duration: number;
}

/** 1 − RMS error / standard deviation, for each signal, on stretches that were left out of the fit. */
export interface Fit {
  signals: string[];
  model: number[] | null;
  judge: number[];
  /** Each prediction runs for this many seconds on the inputs alone. */
  horizon: number;
}

/** Once in each period: u = Cc + Dy, and then c ← Ac + By. The state c may be empty. */
export interface Controller {
  period: number;
  /** The logged signals in y. */
  signals: string[];
  A: Matrix;
  B: Matrix;
  C: Matrix;
  D: Matrix;
  /** When u is limited, add this times (the applied input − u) to c. */
  anti_windup: Matrix;
  /** Start with c = start·(y − r), and when the set-point r moves by Δr, subtract start·Δr from c. */
  start: Matrix;
  integral: string[];
  /** y and u are taken about this; zeros without `offset`. */
  operating_point: { y: number[]; u: number[] };
  p_stable: number;
  /** For a set-point r, about the operating point, pass y − r for y and add this times r to u. */
  feedforward: Matrix;
  /** Its cost on the model over that of the design that was asked for: 1 unless it was detuned. */
  cost_factor: number;
  margins: Margins | null;
  verdict: Verdict;
}

/** A stretch of the log, indexed [signal][sample]; `t` counts from the log's first row. */
export interface Prediction {
  t: number[];
  measured: Matrix;
  model: Matrix | null;
  judge: Matrix;
}

/** Indexed [signal][sample]: on the identified model, and the extremes of the plausible plants; after an impulse, of 90% of them. */
export interface Band {
  mid: Matrix;
  low: Matrix;
  high: Matrix;
}

/** The logged signals and the inputs after an impulse disturbance. A loop that runs away ends early. */
export interface LoopResponse {
  x: Band;
  u: Band;
}

/** A loop's answer to one step at time 0, from rest and with no limit on the inputs. */
export interface Step {
  /** The logged signal that the figures describe, from 0. For a set-point, it is the one that is stepped. */
  signal: number;
  /** For a load, the input that it is added to. */
  input: number | null;
  size: number;
  t: number[];
  x: Band;
  u: Band;
  /** For a set-point, the seconds from 10% to 90%. */
  rise_time: number | null;
  /** For a set-point, as a share of the step. */
  overshoot: number | null;
  /** The seconds until it stays within 2%: of the step, or for a load of its peak. */
  settling_time: number | null;
  peak: number;
  steady: number;
}

/** Up to three of each kind. */
export interface Steps {
  set_point: Step[];
  load: Step[];
}

/** A loop on the model, broken at the inputs, with a row for each of its eigenvalues. */
export interface LoopBode {
  gain: Matrix;
  phase: Matrix;
}

/** Indexed [row][frequency], in Hz, dB and degrees. */
export interface Bode {
  frequency: number[];
  /** The signal and the input of each of the plant's rows, from 0. */
  pairs: [signal: number, input: number][];
  gain: Band;
  phase: Band;
  K: LoopBode | null;
  controller: LoopBode | null;
}

export interface LogTraces extends Traces {
  prediction: Prediction[];
  response: { t: number[]; K: LoopResponse | null; controller: LoopResponse | null } | null;
  /** For a short log: its longest unbroken run, as the model that was fitted to all of it predicts it. */
  whole_run: Prediction | null;
  /** The controller's, if it is stable on the model. */
  steps: Steps | null;
  /** The same under u = −Kx, where that has the better verdict or there is no controller. */
  gain_steps: Steps | null;
  bode: Bode | null;
}

export interface LogResult extends Learned {
  /** On running u = −Kx once in each `period`. */
  verdict: Verdict;
  /** Of that loop; `null` if no factor on K makes it stable. */
  margins: Margins | null;
  /** The continuous model behind `identified`, with the delay taken out. */
  model: { A: Matrix; B: Matrix } | null;
  /** The identified model, on which both loops are tried. */
  plant: IdentifiedPlant | null;
  fit: Fit | null;
  /** The optimal digital controller for the bench as it was logged. */
  controller: Controller | null;
  /** A recording that would lift the main limit on the controller, if the log is what limits it. */
  next_probe: NextProbe | null;
  /** With `"rate(NAME)"`: rate_k = pole·rate_{k−1} + (1 − pole)·(y_k − y_{k−1})/period. */
  rate_filter: { pole: number } | null;
  config: ResolvedLogOptions;
  names: Names;
  /** What was read; `step` is the usual time between samples, in seconds. */
  data: { rows: number; episodes: number; step: number; windows: number; dropped_windows: number };
  /** With `offset`: the equilibrium nearest the data's mean. Apply u = u* − K(x − x*). */
  operating_point: { x: number[]; u: number[] } | null;
  traces: LogTraces;
}

export interface Sweep {
  /** A number stands for a multiple of the identity in `Q` and `R`. */
  field: NumericField | "Q" | "R";
  values: ArrayLike<number>;
  /** How many seeds, counted up from the config's. */
  seeds?: number;
  methods?: readonly Method[];
}

/** Quantiles of the gain error. A failed run counts as unstable, with infinite error. */
export interface SweepPoint {
  method: Method;
  value: number;
  median: number;
  q10: number;
  q90: number;
  unstable: number;
}

export interface SweepResult {
  /** Method by method, each in the order of `values`. */
  points: SweepPoint[];
  /** The first seed. */
  seed: number;
}

export interface LqrProblem {
  A: MatrixInput;
  B: MatrixInput;
  Q?: MatrixInput;
  R?: MatrixInput;
  /** The cost gains 2xᵀNu. States × inputs. */
  N?: MatrixInput;
  /** The seconds for which each input is held. The cost stays the continuous one. */
  period?: number;
  /**
   * With `period`: the seconds until an input acts, or one number for each input. K and P are then on x and the
   * inputs under way.
   */
  delay?: number | readonly number[];
}

export interface LqrSolution {
  K: Matrix;
  P: Matrix;
  /** Of the closed loop, slowest first. With `period` they are in the z-plane. */
  poles: Pole[];
}

export interface Preset {
  name: PresetName;
  title: string;
  description: string;
  source: string;
  names: Names;
  config: Config;
}

export interface ExportOptions {
  /** The LQG controller, K with its rate filter, or the identified plant and the continuous model. */
  what: "controller" | "gain" | "model";
  language: "c" | "python" | "matlab";
}

/** What every function throws for bad input. */
export interface OfflineLqrError extends Error {
  code: "invalid_config" | "invalid_data" | "too_large" | "not_stabilizable" | "not_detectable";
  field?: string;
  /** The file at fault, from 1, if the log has several. */
  file?: number;
  line?: number;
}

/** Simulates the oracle, learns a gain from its samples and judges the gain against the model. */
export function run_experiment(config?: Config): ExperimentResult;
/** The log that the same config learns from, as CSV text. */
export function simulate(config?: Config): string;
/** The data matrices and every step of an experiment by `measured`, `episodic` or `mean_trajectory`. */
export function worked_example(config?: Config): WorkedExample;
/** Judges the feedback u = −Kx on the config's plant. */
export function evaluate_gain(config: Config | undefined, K: MatrixInput): GainEvaluation;
/** Learns a gain from a recorded log. */
export function learn_from_data(log: LogInput, options?: LogOptions): LogResult;
/** Writes part of a log's result, which may have been through JSON, as the text of one source file. */
export function export_code(result: LogResult, options: ExportOptions): string;
/** Repeats an experiment over values of one setting, methods and seeds. */
export function run_sweep(config: Config | undefined, sweep: Sweep): SweepResult;
/** Solves the Riccati equation of a known model. */
export function lqr(problem: LqrProblem): LqrSolution;
/** The built-in experiments. */
export function presets(): Preset[];
