//! What is reported for a log.

use serde::Serialize;

use crate::learn::{Learned, Model};
use crate::linalg::{Mat, build, least_squares, orthonormal_basis};
use crate::prepare::signals::Signal;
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

impl OperatingPoint {
    /// Each constant input has its own equilibrium. This is the one nearest the mean of `signals`, in
    /// standard deviations; `model` is about that mean.
    pub(super) fn new(model: &Model, signals: &[Signal]) -> Option<Self> {
        let n = model.a.nrows();
        let entry = |i, j: usize| {
            signals[j].variance.sqrt() * if j < n { model.a[(i, j)] } else { model.b[(i, j - n)] }
        };
        let size = |i: usize| signals[i].variance.sqrt();
        let rates = build(n, signals.len(), &|i, j| entry(i, j) / size(i));
        let (basis, _) = orthonormal_basis(&rates.transpose(), 1e-12);
        let drift: Mat = build(n, 1, &|i, _| -model.drift[i] / size(i));
        let distance = &basis * least_squares(rates * &basis, drift)?;
        let mut x: Vec<_> =
            signals.iter().enumerate().map(|(j, signal)| signal.mean + size(j) * distance[j]).collect();
        x.iter().all(|value| value.is_finite()).then(|| Self { u: x.split_off(n), x })
    }
}
