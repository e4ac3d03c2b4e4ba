//! Subspace estimates of every order, from a larger predictor: an ARX model, or a fit of higher order.
//!
//! The large predictor's state has the covariance P = LLᵀ over the log. Its effect on the future whitened predictions
//! is measured by the discounted observability Gramian
//!
//! ```text
//! M = Σ_k γ²ᵏ (Aᵏ)ᵀ(WC)ᵀ(WC)Aᵏ.
//! ```
//!
//! The leading eigenvectors of LᵀML are the combinations of that state which carry most of the predicted future, and
//! the first n of them are the small model's state x. With x known, the model is two linear regressions:
//!
//! ```text
//! ŷ ≈ Cx,    x⁺ ≈ Ax + B(u, y, 1).
//! ```
//!
//! Source: the predictor-based method of Chiuso, "The role of vector autoregressive modeling in predictor-based
//! subspace identification", 2007, which holds in closed loop. That takes the SVD of the predictions over a finite
//! future window. Here the window is a discount, three choices of it are tried, and all is computed from moments.

use crate::control::{discrete_lyapunov, spectral_radius};
use crate::logs::identify::arx::LinearPredictor;
use crate::logs::identify::model::InnovationsModel;
use crate::logs::identify::pem::{PemFit, PemProblem};
use crate::logs::identify::regression::{regress, whitening_matrix};
use crate::logs::series;
use crate::numerics::linalg::{
    Mat, build, congruence, identity, least_squares, part, product, psd_factor, side_by_side, stacked,
    symmetric_eigen, symmetric_part, transposed, zeros,
};

pub(super) struct SubspaceEstimator {
    predictor: LinearPredictor,
    /// One for each choice of the Gramian.
    bases: Vec<StateBasis>,
}

/// Maps of the predictor's v to states of zero mean and unit covariance, the most important first.
struct StateBasis {
    state: Mat,
    next_state: Mat,
}

/// The state matrix with which the Gramian looks into the future.
#[derive(Clone, Copy, PartialEq)]
enum FutureDynamics {
    /// The plant's, which is the predictor fed with its own predictions. It ranks states by their free response.
    OfPlant,
    /// The predictor's. It ranks states by what their loss would add to the prediction errors.
    OfPredictor,
}

impl SubspaceEstimator {
    /// A horizon of the signals' `time_scale` favours the slow modes, and one of a few steps the fast ones.
    pub fn new(predictor: LinearPredictor, time_scale: usize) -> Self {
        let (long, short) = (time_scale.clamp(20, 200) as f64, 5.0);
        let choices = [
            (long, FutureDynamics::OfPlant),
            (short, FutureDynamics::OfPlant),
            (long, FutureDynamics::OfPredictor),
        ];
        let bases = choices.map(|(horizon, dynamics)| state_basis(&predictor, horizon, dynamics));
        Self { bases: bases.into_iter().flatten().collect(), predictor }
    }

    /// An estimate of this order from each basis that has so many states.
    pub fn models(&self, order: usize) -> impl Iterator<Item = InnovationsModel> {
        self.bases.iter().filter_map(move |basis| regress_model(&self.predictor, basis, order))
    }
}

/// A fit's own predictor, so that it can be reduced. Its v is (x, u, e, any terms, 1).
pub(super) fn predictor_of_fit(problem: &PemProblem, fit: &PemFit) -> LinearPredictor {
    let (model, states) = (&fit.model, fit.states(problem.runs));
    let mut driving = problem.with_innovations(&fit.predictor_inputs, &series::mapped(&model.c, &states));
    // A run from rest is in deviations from it, so its rows of rest are zero but for the 1.
    for run in problem.runs.runs.iter().filter(|run| problem.is_at_rest(run)) {
        driving.last_mut().into_iter().for_each(|ones| ones[run.all_rows()].fill(1.0));
    }
    let ((p, n), m, b_columns) = (model.c.shape(), model.delays.len(), driving.len());
    let mut v = series::columns(&states);
    v.extend(driving.iter().map(Vec::as_slice));
    let gram = series::gram(&v);
    // The last entry of v is 1, so the last of the Gram matrix counts the rows.
    let rows = gram[gram.len() - 1];

    // This puts a vector of signals in its place among the predictor's inputs.
    let place_signals = build(b_columns, p, &|i, j| f64::from(i == m + j));
    let state = side_by_side(&[&identity(n), &zeros(n, b_columns)]);
    // y = Cx + e.
    let inputs = side_by_side(&[&(&place_signals * &model.c), &identity(b_columns)]);
    LinearPredictor {
        delays: model.delays.clone(),
        moments: &gram / rows,
        next_state: &model.a * &state + &model.b * &inputs,
        prediction: &model.c * &state,
        from_state: stacked(&identity(n), &-(&place_signals * &model.c)),
        from_signals: stacked(&zeros(n, p), &place_signals),
        covariance: fit.covariance.clone(),
        state,
        inputs,
    }
}

/// The discount is γ = e^(−1/`horizon`), divided by the spectral radius if A is unstable.
fn state_basis(predictor: &LinearPredictor, horizon: f64, dynamics: FutureDynamics) -> Option<StateBasis> {
    let LinearPredictor { moments, state, next_state, prediction, from_state, from_signals, .. } = predictor;
    let width = moments.nrows();
    let c = product(prediction, from_state);
    let fed_back = from_signals * &c * f64::from(dynamics == FutureDynamics::OfPlant);
    let a = product(next_state, &(from_state + fed_back));
    let discount = (-1.0 / horizon).exp() / spectral_radius(&a)?.max(1.0);
    let whitened_c = whitening_matrix(&predictor.covariance)? * c;
    let gramian = discrete_lyapunov(&(a * discount), &whitened_c.tr_mul(&whitened_c))?;

    let means = state * moments.column(width - 1) * constant(width);
    let centred = state - &means;
    let covariance = congruence(moments, &transposed(&centred));
    let (cholesky, pivots) = psd_factor(&covariance, covariance.diagonal().as_slice(), 1e-13);
    let (_, eigenvectors) = symmetric_eigen(&symmetric_part(&congruence(&gramian, &cholesky)))?;

    // The new state is UᵀL⁻¹ times the old one. P may be singular, so only the pivot rows are used.
    let rank = pivots.len();
    let cholesky_transposed = build(rank, rank, &|i, j| cholesky[(pivots[j], i)]);
    let largest_first = build(rank, rank, &|i, j| eigenvectors[(i, rank - 1 - j)]);
    let transform = transposed(&least_squares(cholesky_transposed, largest_first)?);
    let transformed = |map: Mat| product(&transform, &build(rank, width, &|i, j| map[(pivots[i], j)]));
    Some(StateBasis { state: transformed(centred), next_state: transformed(next_state - means) })
}

/// The model whose state is the first `order` of the basis.
fn regress_model(predictor: &LinearPredictor, basis: &StateBasis, order: usize) -> Option<InnovationsModel> {
    let LinearPredictor { moments, inputs, prediction, delays, .. } = predictor;
    let (p, width) = prediction.shape();
    (order <= basis.state.nrows()).then_some(())?;
    let [x, next_x] = [&basis.state, &basis.next_state].map(|all| part(all, 0..order, 0..width));
    let c_and_intercept = regress(moments, prediction, &stacked(&x, &constant(width)));
    let c = part(&c_and_intercept, 0..p, 0..order);
    // The model's ŷ = Cx has no intercept d, so the state is shifted by Cᵀ(CCᵀ)⁻¹d.
    let w = whitening_matrix(&(&c * transposed(&c) + identity(p) * 1e-12))?;
    let shift = transposed(&(&w * &c)) * w * c_and_intercept.column(order) * constant(width);
    let a_and_b = regress(moments, &(next_x + &shift), &stacked(&(x + shift), inputs));
    let (a, b) = (part(&a_and_b, 0..order, 0..order), part(&a_and_b, 0..order, order..a_and_b.ncols()));
    Some(InnovationsModel { a, b, c, delays: delays.clone() })
}

/// The map v ↦ 1.
fn constant(width: usize) -> Mat {
    build(1, width, &|_, j| f64::from(j == width - 1))
}
