//! Subspace estimates of every order, from the ARX model (as in Chiuso's predictor-based method).
//!
//! The states are the directions of the past that say most about the predicted future. With them known, the
//! model is two linear regressions.

use super::arx::{Arx, regress, whiten};
use super::model::Model;
use crate::control::{discrete_lyapunov, spectral_radius};
use crate::linalg::{
    Mat, build, form_after, identity, least_squares, part, product, psd_factor, stacked, symmetric_eigen,
    symmetric_part, transposed,
};

pub(super) struct Subspace {
    /// Maps of the ARX model's v, the weightiest first: the states, of mean 0 and variance 1, and their next values.
    states: Mat,
    next_states: Mat,
}

impl Subspace {
    /// The future is discounted by a factor of e in `horizon` steps.
    pub fn new(arx: &Arx, horizon: f64) -> Option<Self> {
        let Arx { moments, taps, next_taps, predicted, drive, delays, .. } = arx;
        let (width, m, p) = (moments.nrows(), delays.len(), predicted.nrows());
        // v from the taps, if the signals come as predicted and the other channels return to their means.
        let depth = taps.nrows() / (drive.nrows() - 1);
        let mut ahead = transposed(taps);
        let output = product(predicted, &ahead);
        for channel in 0..drive.nrows() - 1 {
            let change = channel * (depth + 1) + depth;
            if (m..m + p).contains(&channel) {
                ahead.set_row(change, &output.row(channel - m));
            }
            ahead[(change, channel * depth)] -= 1.0;
        }
        let free = product(next_taps, &ahead);
        let discount = (-1.0 / horizon).exp() / spectral_radius(&free)?.max(1.0);
        let seen = whiten(&arx.errors)?.0 * output;
        let future = discrete_lyapunov(&(free * discount), &seen.tr_mul(&seen))?;

        let constant = build(1, width, &|_, j| f64::from(j == width - 1));
        let means = taps * moments.column(width - 1) * constant;
        let centred = taps - &means;
        let past = form_after(moments, &transposed(&centred));
        let (root, pivots) = psd_factor(&past, past.diagonal().as_slice(), 1e-13);
        let (_, directions) = symmetric_eigen(&symmetric_part(&form_after(&future, &root)))?;
        let rank = pivots.len();
        let lower = build(rank, rank, &|i, j| root[(pivots[j], i)]);
        let weights = least_squares(lower, build(rank, rank, &|i, j| directions[(i, rank - 1 - j)]))?;
        let of =
            |maps: &Mat| product(&transposed(&weights), &build(rank, width, &|i, j| maps[(pivots[i], j)]));
        Some(Self { states: of(&centred), next_states: of(&(next_taps - means)) })
    }

    pub fn model(&self, arx: &Arx, order: usize) -> Option<Model> {
        let (width, p) = (self.states.ncols(), arx.predicted.nrows());
        (order <= self.states.nrows()).then_some(())?;
        let [mut x, mut next] = [&self.states, &self.next_states].map(|all| part(all, 0..order, 0..width));
        let constant = build(1, width, &|_, j| f64::from(j == width - 1));
        let fitted = regress(&arx.moments, &arx.predicted, &stacked(&x, &constant));
        let c = part(&fitted, 0..p, 0..order);
        // The state takes up the signals' constant, so that the prediction is Cx.
        let white = whiten(&(&c * transposed(&c) + identity(p) * 1e-12))?.0;
        let shift = transposed(&(&white * &c)) * white * fitted.column(order) * constant;
        x += &shift;
        next += shift;
        let fitted = regress(&arx.moments, &next, &stacked(&x, &arx.drive));
        let (a, b) = (part(&fitted, 0..order, 0..order), part(&fitted, 0..order, order..fitted.ncols()));
        // A predictor must forget.
        let a = &a / spectral_radius(&a)?.max(1.0);
        Some(Model { a, b, c, delays: arx.delays.clone() })
    }
}
