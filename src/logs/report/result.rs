//! What is reported for a log.

use serde::Serialize;

use crate::control::Pole;
use crate::learn::Learned;
use crate::logs::design::{Bode, Margins, Responses, Steps};
use crate::logs::identify::Prediction;
use crate::logs::verdict::{NextProbe, Verdict};
use crate::numerics::linalg::Matrix;
use crate::samples::{Names, Trajectory};
use crate::settings::LogOptions;

/// What was learned from a log.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LogResult {
    /// Every option used, those decided from the data too. Passing it back gives the same result.
    pub config: LogOptions,
    /// The columns of the states and inputs.
    pub names: Names,
    /// What the learner found.
    #[serde(flatten)]
    pub learned: Learned,
    /// On running u = −Kx once in each `period`.
    pub verdict: Verdict,
    /// Of that loop, if some factor on K makes it stable.
    pub margins: Option<Margins>,
    /// The continuous model behind [`crate::Method::Identified`], with the delay taken out.
    pub model: Option<LinearModel>,
    /// The identified model, on which both loops are tried.
    pub plant: Option<IdentifiedPlant>,
    /// How well the two models predict what was left out of their fit.
    pub fit: Option<Fit>,
    /// The optimal digital controller for the bench as it was logged.
    pub controller: Option<Controller>,
    /// A recording that would lift the main limit on the controller, if the log is what limits it.
    pub next_probe: Option<NextProbe>,
    /// If a state is `rate(NAME)`: the filter that K was judged with.
    pub rate_filter: Option<RateFilter>,
    /// What was read.
    pub data: LogSummary,
    /// With `offset`: the equilibrium nearest the data's mean.
    pub operating_point: Option<OperatingPoint>,
    /// Signals for charts.
    pub traces: LogTraces,
}

/// The size of a log.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LogSummary {
    /// Rows of data.
    pub rows: usize,
    /// Episodes.
    pub episodes: usize,
    /// The usual seconds between samples.
    pub step: f64,
    /// The windows that were used.
    pub windows: usize,
    /// Those that touched a missing sample or a gap.
    pub dropped_windows: usize,
}

/// Signals for charts, of bounded size.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LogTraces {
    /// The first few episodes, thinned.
    pub rollouts: Vec<Trajectory>,
    /// Some of the stretches behind [`Fit`].
    pub prediction: Vec<Prediction>,
    /// How the loops are predicted to answer an impulse disturbance.
    pub response: Option<Responses>,
    /// For a short log: its longest unbroken run, as the model that was fitted to all of it predicts it.
    pub whole_run: Option<Prediction>,
    /// How the controller answers steps, if it is stable on the model.
    pub steps: Option<Steps>,
    /// The same under u = −Kx, where that has the better verdict or there is no controller.
    pub gain_steps: Option<Steps>,
    /// The frequency responses of the plant and the loops.
    pub bode: Option<Bode>,
}

/// ẋ = Ax + Bu.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LinearModel {
    /// The dynamics.
    #[serde(rename = "A")]
    pub a: Matrix,
    /// How the inputs enter.
    #[serde(rename = "B")]
    pub b: Matrix,
}

/// x⁺ = Ax + Bu(t − delay) and y = Cx, once in each `period`, about the operating point. y is the logged signals.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct IdentifiedPlant {
    /// The log's step, in seconds.
    pub period: f64,
    /// The number of states.
    pub order: usize,
    /// For each input, in seconds. Part of a step is a blend of two samples.
    pub delay: Vec<f64>,
    /// From x to x.
    #[serde(rename = "A")]
    pub a: Matrix,
    /// From u to x.
    #[serde(rename = "B")]
    pub b: Matrix,
    /// From x to y.
    #[serde(rename = "C")]
    pub c: Matrix,
    /// In rad/s, the slowest to decay first. Some may be a disturbance's.
    pub poles: Vec<Pole>,
    /// The steady gain from u to y. `None` if the log leaves it open. For a plant that integrates it is that, or
    /// very large.
    pub gain: Option<Matrix>,
}

/// rate_k = pole·rate_{k−1} + (1 − pole)·(y_k − y_{k−1})/period.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RateFilter {
    /// From 0, a plain difference, up to 1.
    pub pole: f64,
}

/// Once in each period: u = Cc + Dy, and then c ← Ac + By. The state c may be empty.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Controller {
    /// Seconds between updates.
    pub period: f64,
    /// The logged signals in y.
    pub signals: Vec<String>,
    /// From c to c.
    #[serde(rename = "A")]
    pub a: Matrix,
    /// From y to c.
    #[serde(rename = "B")]
    pub b: Matrix,
    /// From c to u.
    #[serde(rename = "C")]
    pub c: Matrix,
    /// From y to u.
    #[serde(rename = "D")]
    pub d: Matrix,
    /// When u is limited, add this times (the applied input − u) to c, and it will not wind up.
    pub anti_windup: Matrix,
    /// Start with c = this·(y − r), and when the set-point r moves by Δr, subtract this·Δr from c. The filter then
    /// takes its state about the new equilibrium, and does not mistake the jump for a violent motion.
    pub start: Matrix,
    /// For a set-point r, about the operating point, pass y − r for y and add this times r to u.
    pub feedforward: Matrix,
    /// The signals whose error it integrates.
    pub integral: Vec<String>,
    /// y and u are taken about this.
    pub operating_point: ControllerPoint,
    /// Its cost on the model over that of the design that was asked for: 1 unless it was detuned.
    pub cost_factor: f64,
    /// The share of the plausible plants that it stabilises.
    pub p_stable: f64,
    /// Of its loop, if some factor on it makes that stable.
    pub margins: Option<Margins>,
    /// On running it.
    pub verdict: Verdict,
}

/// The operating point in a controller's terms: zeros, without `offset`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ControllerPoint {
    /// The signals.
    pub y: Vec<f64>,
    /// The inputs.
    pub u: Vec<f64>,
}

/// An equilibrium (x*, u*), about which to apply u = u* − K(x − x*).
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct OperatingPoint {
    /// The state.
    pub x: Vec<f64>,
    /// The input that holds it.
    pub u: Vec<f64>,
}

/// Each entry is 1 − (the prediction's RMS error)/(the signal's standard deviation), as MATLAB's
/// `compare` has it: 1 is perfect, and 0 is no better than the mean.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fit {
    /// The logged signals.
    pub signals: Vec<String>,
    /// The continuous model's fit to each, if there is such a model.
    pub model: Option<Vec<f64>>,
    /// The identified model's.
    pub judge: Vec<f64>,
    /// Each prediction runs for this many seconds on the inputs alone.
    pub horizon: f64,
}
