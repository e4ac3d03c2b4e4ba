//! The row weights of `instrumented`: one over the variance of the row's residual.
//!
//! That variance is ∫xᵀPWPx, where W is the noise's covariance. Where noise enters along few
//! directions it nearly vanishes for some x, and those rows say the most. The pilot's rough model
//! supplies P, W and the path of x. Weights decide only how well the data are used: with any others
//! that are known at the window's opening, the limit is the same.

use crate::control::riccati;
use crate::learn::options::Cost;
use crate::learn::windows::{Batch, Layout, Pilot, pairs};
use crate::linalg::{Mat, add_multiple, columns, identity};
use crate::samples::Shape;

/// The variance, as a share of its mean, below which the rough model is not believed.
const FLOOR: f64 = 1e-5;
/// Even exact samples leave an error in every direction, of up to about this share of Δx.
const INTEGRATION_ERROR: f64 = 3e-5;
/// The fewest steps for which the integrals are of sixth order.
const SHORTEST_PIECE: usize = 4;

/// A quadratic function of the whitened signals.
pub(super) struct Variance {
    /// One for each product of signals, in the order of [`pairs`].
    coefficients: Vec<f64>,
    constant: f64,
    weights: Vec<f64>,
}

/// The most pieces that a window of `steps` can be cut into.
pub(super) fn most_pieces(steps: usize) -> usize {
    steps / (SHORTEST_PIECE..steps).find(|piece| steps.is_multiple_of(*piece)).unwrap_or(steps)
}

impl Variance {
    /// The variance in a piece of a window, and the pieces in a window.
    pub fn new(pilot: &Pilot, shape: &Shape, cost: &Cost) -> (Self, usize) {
        let signals = pilot.whitener.nrows();
        let (form, constant, pieces) = predicted(pilot, shape, cost).unwrap_or((identity(signals), 1.0, 1));
        let coefficients =
            pairs(signals).map(|(i, j)| if i == j { form[(i, i)] } else { form[(i, j)] + form[(j, i)] });
        (Self { coefficients: coefficients.collect(), constant, weights: Vec::new() }, pieces)
    }

    /// `products` begins with the products of the signals.
    pub fn weights(&mut self, products: &Batch) -> &[f64] {
        self.weights.clear();
        self.weights.resize(products.len, 0.0);
        for (row, &coefficient) in self.coefficients.iter().enumerate() {
            add_multiple(&mut self.weights, products.row(row), coefficient);
        }
        self.weights.iter_mut().for_each(|weight| *weight = 1.0 / (weight.abs() + self.constant));
        &self.weights
    }
}

/// The quadratic form and the constant, scaled so that the variance is near 1 on average, and the pieces.
fn predicted(pilot: &Pilot, shape: &Shape, cost: &Cost) -> Option<(Mat, f64, usize)> {
    let (fit, layout) = (pilot.fit.as_ref()?, pilot.regression.layout);
    let p = riccati(&fit.model.a, &fit.model.b, &cost.q, &cost.r).ok()?.p;
    let mean = columns(&fit.prediction, layout.integral().take(layout.n))
        / pilot.records.column(Layout::LENGTH).mean();
    let change = columns(&fit.prediction, layout.change());
    let m = &p * (&fit.noise + change.tr_mul(&change) * INTEGRATION_ERROR.powi(2)) * &p;
    let over = |path: &Mat, m: &Mat| path * m * path.transpose();
    let sensor_share = over(&mean, &(&p * &fit.sensor_noise * &p)).trace() / over(&mean, &m).trace();

    // Short pieces follow the variance closely. But each brings the whole sensor noise of its two ends.
    let pieces = if sensor_share < 0.5 { most_pieces(shape.steps) } else { 1 };
    let share = 1.0 / pieces as f64;
    // x moves along a line, and diffuses about it from the sample before the piece.
    let middle = &mean - &change * (0.5 * (1.0 - share));
    let form = over(&middle, &m) + over(&change, &m) * (share * share / 12.0);
    let diffusion = (m * &fit.noise).trace() * (0.5 * share + 1.0 / shape.steps as f64);
    let average = form.trace() + diffusion;
    let constant = diffusion / average + FLOOR;
    (average.is_normal() && constant.is_finite()).then(|| (form / average, constant, pieces))
}
