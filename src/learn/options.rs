//! What the learner is told.

use serde::Serialize;

use crate::numerics::linalg::Mat;

/// How windows of samples become the rows of a least-squares problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// Algorithm 1: the disturbance is measured, and EᵀP is learned too.
    Measured,
    /// Algorithm 2, as printed: each window's products, averaged over episodes.
    Episodic,
    /// Products of the averaged trajectory: the shortcut of Corollary 1.
    MeanTrajectory,
    /// Algorithm 2 with one more unknown, which absorbs the bias that white noise causes.
    Corrected,
    /// Every window of every episode, by two-stage least squares.
    Instrumented,
    /// Not ADP: estimates A and B, then solves their Riccati equation.
    Identified,
    /// Policy iteration on the part of the recording that the probe predicts. The disturbance may have memory.
    Projected,
}

/// The weights in ∫xᵀQx + uᵀRu.
#[derive(Clone)]
pub(crate) struct Cost {
    pub q: Mat,
    pub r: Mat,
}

impl Cost {
    /// Q + KᵀRK, the weight on the state under u = −Kx.
    pub fn under(&self, k: &Mat) -> Mat {
        &self.q + k.tr_mul(&self.r) * k
    }
}

/// Stop when ‖P_k − P_{k−1}‖ falls below tolerance·‖P_k‖.
#[derive(Clone, Copy)]
pub(crate) struct Stopping {
    pub tolerance: f64,
    pub max_iterations: usize,
}

/// All that the learner is told, beside the samples.
#[derive(Clone)]
pub(crate) struct Options {
    pub cost: Cost,
    pub method: Method,
    /// `None` to search for one.
    pub k0: Option<Mat>,
    pub stopping: Stopping,
    pub resamples: usize,
    pub seed: u32,
    /// Whether ẋ has a constant term.
    pub offset: bool,
    /// False if only the gain is wanted, as in a sweep, and no cross-check or warning.
    pub is_assessed: bool,
    /// `None` for an experiment.
    pub log: Option<LogFacts>,
}

/// What preparing a log found. The verdict, and not the learner, says whether its gain is stable.
#[derive(Clone, Copy)]
pub(crate) struct LogFacts {
    /// An input that is only feedback.
    pub feedback: Option<usize>,
    /// Whether the log breaks the learner's assumptions, so that more of it would not help.
    pub misfit: bool,
}
