//! Subspace estimates of every order, from a larger predictor (as in Chiuso's predictor-based method).
//!
//! The states are the directions of its state that say most about the predicted future. With them known, the model is
//! two linear regressions.

use crate::control::{discrete_lyapunov, spectral_radius};
use crate::logs::identify::arx::fit::{regress, whiten};
use crate::logs::identify::model::innovations::Model;
use crate::logs::identify::pem::likelihood::{Fit, Problem};
use crate::logs::series;
use crate::numerics::linalg::{
    Mat, build, form_after, identity, least_squares, part, product, psd_factor, side_by_side, stacked,
    symmetric_eigen, symmetric_part, transposed, zeros,
};

/// A predictor as it ran over the log, in terms of a vector v that it had at each step. The last entry of v is 1.
#[derive(Clone)]
pub(crate) struct Predictor {
    pub delays: Vec<f64>,
    /// The mean of v·vᵀ.
    pub moments: Mat,
    /// Linear maps of v: its state, that a step later, what drives it, and the predicted signals.
    pub state: Mat,
    pub next_state: Mat,
    pub drive: Mat,
    pub predicted: Mat,
    /// v from the state, if nothing drives it; and what the signals add to v.
    pub undriven: Mat,
    pub of_signals: Mat,
    /// The covariance of its errors.
    pub errors: Mat,
}

impl Predictor {
    /// v is the state and then the drive, with the errors in place of the signals.
    pub fn of(problem: &Problem, Fit { model, drive, starts, covariance, .. }: &Fit) -> Self {
        let states = problem.states(model, drive, Some(starts));
        let drive = problem.with_innovations(drive, &series::mapped(&model.c, &states));
        let ((p, n), (m, q)) = (model.c.shape(), (model.delays.len(), drive.len()));
        let moments = series::gram(
            &series::each(&states).into_iter().chain(drive.iter().map(Vec::as_slice)).collect::<Vec<_>>(),
        );
        let (signals, state) =
            (build(q, p, &|i, j| f64::from(i == m + j)), side_by_side(&[&identity(n), &zeros(n, q)]));
        let drive = side_by_side(&[&(&signals * &model.c), &identity(q)]);
        Self {
            delays: model.delays.clone(),
            moments: &moments / moments[moments.len() - 1],
            next_state: &model.a * &state + &model.b * &drive,
            predicted: &model.c * &state,
            undriven: stacked(&identity(n), &-(&signals * &model.c)),
            of_signals: stacked(&zeros(n, p), &signals),
            errors: covariance.clone(),
            state,
            drive,
        }
    }
}

pub(crate) struct Subspaces {
    predictor: Predictor,
    /// For each way to weigh the future, maps of v: the states, of mean 0 and variance 1 and the weightiest first, and
    /// their next values.
    states: Vec<[Mat; 2]>,
}

impl Subspaces {
    /// The future is the plant's own motion, over `time_scale` for the slow modes and over a few steps for the fast;
    /// and then the predictor's, which is what the loss of a state does to its errors.
    pub fn new(predictor: Predictor, time_scale: usize) -> Self {
        let (long, short) = (time_scale.clamp(20, 200) as f64, 5.0);
        let weighed = [(long, true), (short, true), (long, false)]
            .map(|(horizon, is_fed)| states(&predictor, horizon, is_fed));
        Self { states: weighed.into_iter().flatten().collect(), predictor }
    }

    pub fn models(&self, order: usize) -> impl Iterator<Item = Model> {
        self.states.iter().filter_map(move |states| model(&self.predictor, states, order))
    }
}

/// The future is discounted by a factor of e in `horizon` steps. If the predictor `is_fed` its own predictions, it moves as the plant.
fn states(predictor: &Predictor, horizon: f64, is_fed: bool) -> Option<[Mat; 2]> {
    let Predictor { moments, state, next_state, predicted, undriven, of_signals, .. } = predictor;
    let (width, output) = (moments.nrows(), product(predicted, undriven));
    let free = product(next_state, &(undriven + of_signals * &output * f64::from(is_fed)));
    let discount = (-1.0 / horizon).exp() / spectral_radius(&free)?.max(1.0);
    let seen = whiten(&predictor.errors)?.0 * output;
    let future = discrete_lyapunov(&(free * discount), &seen.tr_mul(&seen))?;

    let means = state * moments.column(width - 1) * constant(width);
    let centred = state - &means;
    let past = form_after(moments, &transposed(&centred));
    let (root, pivots) = psd_factor(&past, past.diagonal().as_slice(), 1e-13);
    let (_, directions) = symmetric_eigen(&symmetric_part(&form_after(&future, &root)))?;
    let rank = pivots.len();
    let lower = build(rank, rank, &|i, j| root[(pivots[j], i)]);
    let weights =
        transposed(&least_squares(lower, build(rank, rank, &|i, j| directions[(i, rank - 1 - j)]))?);
    Some(
        [centred, next_state - means]
            .map(|maps| product(&weights, &build(rank, width, &|i, j| maps[(pivots[i], j)]))),
    )
}

fn constant(width: usize) -> Mat {
    build(1, width, &|_, j| f64::from(j == width - 1))
}

fn model(
    Predictor { moments, drive, predicted, delays, .. }: &Predictor,
    states: &[Mat; 2],
    order: usize,
) -> Option<Model> {
    let (p, width) = predicted.shape();
    (order <= states[0].nrows()).then_some(())?;
    let [x, next] = states.each_ref().map(|all| part(all, 0..order, 0..width));
    let fitted = regress(moments, predicted, &stacked(&x, &constant(width)));
    let c = part(&fitted, 0..p, 0..order);
    // The state takes up the signals' constant, so that the prediction is Cx.
    let white = whiten(&(&c * transposed(&c) + identity(p) * 1e-12))?.0;
    let shift = transposed(&(&white * &c)) * white * fitted.column(order) * constant(width);
    let fitted = regress(moments, &(next + &shift), &stacked(&(x + shift), drive));
    let (a, b) = (part(&fitted, 0..order, 0..order), part(&fitted, 0..order, order..fitted.ncols()));
    Some(Model { a, b, c, delays: delays.clone() })
}
