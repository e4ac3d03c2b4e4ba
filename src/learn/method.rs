//! The methods, and the unknowns that each adds to P and K.

use serde::Serialize;

use super::layout::Layout;
use crate::linalg::{Mat, build, orthonormal_basis};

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
}

impl Method {
    /// Whether it averages each window over episodes, rather than pooling all windows.
    pub(crate) fn averages(self) -> bool {
        matches!(self, Self::Episodic | Self::MeanTrajectory | Self::Corrected)
    }

    /// The features with an unknown of their own. Those of the disturbance come first, a channel at
    /// a time; one that is zero or repeats the others has nothing to cancel, and is left out.
    pub(super) fn further_unknowns(self, layout: &Layout, rows: &Mat, offset: bool) -> Vec<usize> {
        let Layout { n, m, p, .. } = *layout;
        let stacked = build(rows.nrows() * n, p, &|at, j| rows[(at / n, layout.product(at % n, n + m + j))]);
        let (_, active) = orthonormal_basis(&stacked, 1e-10);
        let mut further: Vec<_> =
            active.into_iter().flat_map(|j| (0..n).map(move |i| layout.product(i, n + m + j))).collect();
        // Itô's term T·tr(EᵀPEΣ), and the like constant that sensor noise adds to ∫xxᵀ.
        further.extend(matches!(self, Self::Corrected | Self::Instrumented).then_some(Layout::LENGTH));
        // A constant d in ẋ adds 2dᵀP∫x.
        further.extend(layout.integral().take(if offset { n } else { 0 }));
        further
    }
}
