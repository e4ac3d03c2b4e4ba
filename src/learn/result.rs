//! What the learner reports.

use serde::Serialize;

use crate::control::Iterate;
use crate::error::Warning;
use crate::numerics::linalg::{Mat, Matrix, compress, scale_columns, singular_values, to_rows};

/// What the learner found, from samples, Q and R alone.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Learned {
    /// How the iteration ended.
    pub status: Status,
    /// The gain in u = −Kx, unless the run diverged or was rank deficient.
    #[serde(rename = "K")]
    pub k: Option<Matrix>,
    /// The cost-to-go xᵀPx that goes with the gain.
    #[serde(rename = "P")]
    pub p: Option<Matrix>,
    /// EᵀP, from [`crate::Method::Measured`] when the disturbance excites every channel.
    #[serde(rename = "EtP")]
    pub etp: Option<Matrix>,
    /// The gain that the iteration started from.
    #[serde(rename = "K0")]
    pub k0: Option<Matrix>,
    /// Every iterate.
    pub iterations: Vec<Iteration>,
    /// The rank condition.
    pub rank: Rank,
    /// With `resamples`, where the data allow it.
    pub confidence: Option<Confidence>,
    /// The gain of [`crate::Method::Identified`] on the same data.
    pub cross_check: Option<CrossCheck>,
    /// From [`crate::Method::MeanTrajectory`].
    pub covariance_term: Option<CovarianceTerm>,
    /// Reasons to doubt the gain.
    pub warnings: Vec<Warning>,
}

/// How an iteration ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// P settled. The gain can still be poor: see the warnings.
    Converged,
    /// P was still changing at the last iteration allowed.
    MaxIterations,
    /// An iterate could not be computed.
    Diverged,
    /// The data do not determine a gain.
    RankDeficient,
}

/// Step k of a policy iteration.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Iteration {
    /// The improved gain, K_{k+1}.
    #[serde(rename = "K")]
    pub k: Matrix,
    /// The cost of the gain before it, P_k.
    #[serde(rename = "P")]
    pub p: Matrix,
    /// ‖P_k − P_{k−1}‖ / ‖P_k‖, and 1 at the first step.
    pub change: f64,
}

impl Iteration {
    pub(crate) fn new(iterate: &Iterate) -> Self {
        Self { k: to_rows(&iterate.k), p: to_rows(&iterate.p), change: iterate.change }
    }
}

/// The rank of the data matrix, judged with its columns scaled to unit length.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Rank {
    /// The independent directions in the data.
    pub found: usize,
    /// The number of unknowns.
    pub required: usize,
    /// The ratio of the largest singular value to the least, at full rank.
    pub condition: Option<f64>,
    /// Largest first, relative to the largest: `required` of them.
    pub singular_values: Vec<f64>,
}

impl Rank {
    /// A direction weaker than this is mostly rounding error.
    const TOLERANCE: f64 = 1e-12;

    pub(crate) fn of(data: Mat) -> Self {
        let required = data.ncols();
        let mut data = compress(data);
        scale_columns(&mut data);
        let mut values =
            if data.is_empty() { Vec::new() } else { singular_values(&data).unwrap_or_default() };
        let largest = values.first().map_or(1.0, |first| first.max(f64::MIN_POSITIVE));
        values.iter_mut().for_each(|value| *value /= largest);
        values.resize(required, 0.0);
        let found = values.iter().filter(|&&value| value > Self::TOLERANCE).count();
        let condition = (found == required).then(|| 1.0 / values[required - 1]);
        Self { found, required, condition, singular_values: values }
    }

    pub(crate) fn is_full(&self) -> bool {
        self.found == self.required
    }
}

/// How far to trust the gain, from resampling the data.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Confidence {
    /// The lower end of each entry's 95% interval.
    #[serde(rename = "K_low")]
    pub k_low: Matrix,
    /// The upper end.
    #[serde(rename = "K_high")]
    pub k_high: Matrix,
    /// The share of resampled models that the gain stabilises: identified ones in an experiment, and for a
    /// log the plausible plants that have no further resonance, in the sampled loop.
    pub p_stable: f64,
}

impl Confidence {
    /// The Frobenius norm of the intervals' half-widths.
    pub(crate) fn half_width(&self) -> f64 {
        let ends = self.k_high.iter().flatten().zip(self.k_low.iter().flatten());
        ends.map(|(high, low)| (high - low).powi(2) / 4.0).sum::<f64>().sqrt()
    }
}

/// A second opinion, by way of an identified model.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CrossCheck {
    /// That model's optimal gain.
    #[serde(rename = "K")]
    pub k: Matrix,
    /// The learned gain's distance from it, relative to its norm.
    pub difference: f64,
}

impl CrossCheck {
    pub(crate) fn new(own: &Mat, other: &Mat) -> Self {
        Self { k: to_rows(other), difference: relative_error(own, other) }
    }
}

/// The part of each window's equation that averaging trajectories leaves out (Corollary 1).
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CovarianceTerm {
    /// When each window opens, in seconds.
    pub t: Vec<f64>,
    /// Δtr(PΣ_x) − 2∫tr(KᵀR(KΣ_x + Σ_ux)) + ∫tr(Q_k Σ_x), with covariances over episodes.
    pub term: Vec<f64>,
    /// The window's mean cost ∫xᵀQ_k x, for scale.
    pub cost: Vec<f64>,
    /// ∫tr(Q_k Σ_x): the part of that cost which the mean trajectory does not have.
    pub spread: Vec<f64>,
}

/// ‖found − reference‖ / ‖reference‖ in the Frobenius norm; ‖found‖ if the reference is zero.
pub(crate) fn relative_error(found: &Mat, reference: &Mat) -> f64 {
    let peak = reference.amax();
    let error = if peak > 0.0 {
        ((found - reference) / peak).norm() / (reference / peak).norm()
    } else {
        found.norm()
    };
    error.min(f64::MAX)
}
