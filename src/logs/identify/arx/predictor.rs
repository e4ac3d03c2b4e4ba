//! A linear predictor and the second moments of its variables over the log: all that the subspace method needs.

use crate::numerics::linalg::Mat;

/// At each step the predictor has a vector v, which holds its state, its present inputs and lastly a 1. Each
/// quantity below is a linear function of v, and is stored as the matrix that multiplies v. So any regression among
/// them follows from the moments, with no further pass over the samples.
#[derive(Clone)]
pub(crate) struct LinearPredictor {
    /// The delays that were applied to the inputs u.
    pub delays: Vec<f64>,
    /// The mean of vvᵀ.
    pub moments: Mat,
    /// v ↦ x(k).
    pub state: Mat,
    /// v ↦ x(k + 1).
    pub next_state: Mat,
    /// v ↦ (u, y, any terms, 1), which drive the predictor.
    pub inputs: Mat,
    /// v ↦ ŷ.
    pub prediction: Mat,
    /// Where all else that drives the predictor is zero, v = `from_state`·x + `from_signals`·y.
    pub from_state: Mat,
    pub from_signals: Mat,
    /// The covariance of y − ŷ.
    pub covariance: Mat,
}
