//! Plotted curves, with their envelope over the plausible plants.

use serde::Serialize;

use crate::numerics::linalg::Matrix;

/// Curves with their spread, indexed `[signal][sample]`. Signals are about the operating point.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Band {
    /// On the identified model.
    pub mid: Matrix,
    /// The lowest of the plausible plants; in a [`Response`](crate::Response), the second lowest of 20.
    pub low: Matrix,
    /// The highest, likewise.
    pub high: Matrix,
}
