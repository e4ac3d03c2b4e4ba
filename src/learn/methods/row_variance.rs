//! The row weights of `instrumented`: one over the variance of the row's residual.
//!
//! That variance is ∫xᵀPWPx, where W is the noise's covariance. Where noise enters along few
//! directions it nearly vanishes for some x, and those rows say the most. The subsample's rough model
//! supplies P, W and the path of x. Weights decide only how well the data are used: with any others
//! that are known at the window's opening, the limit is the same.
//!
//! Under state noise, W itself grows with x, and the variance is of fourth degree in it.

use crate::control::riccati;
use crate::learn::options::Cost;
use crate::learn::windows::{Batch, INTEGRATION_ERROR, Layout, StateNoise, Subsample, pairs};
use crate::numerics::linalg::{
    Mat, add_multiple, build, columns, identity, psd_factor, side_by_side, transposed,
};
use crate::samples::Shape;

/// The variance, as a share of its mean, below which the rough model is not believed.
const FLOOR: f64 = 1e-5;
/// The fewest steps for which the integrals are of sixth order.
const SHORTEST_PIECE: usize = 4;
/// Under state noise, the share of their usual sizes below which neither factor of the variance is believed.
/// Its account comes from a few thousand steps, and so is good to about the square root of this.
const ROUGH_FLOOR: f64 = 0.01;
/// Shorter pieces follow the variance more closely, but each brings the whole sensor noise of its two ends.
/// So a window is cut only while that is less than this share of the noise.
const MOSTLY_SENSORS: f64 = 0.5;

/// A prediction of each row's variance.
pub(super) trait Variance {
    /// A weight for each of the `records`. `products` begins with the products of their whitened signals.
    fn weights(&mut self, products: &Batch, records: &Batch) -> &[f64];
}

/// The variance in a piece of a window, and the pieces in a window.
pub(super) fn variance(subsample: &Subsample, shape: &Shape, cost: &Cost) -> (Box<dyn Variance>, usize) {
    if let Some(noise) = &subsample.state_noise {
        let pieces = if noise.sensor_share < MOSTLY_SENSORS { shape.steps } else { most_pieces(shape.steps) };
        return (Box::new(Growing::new(noise, shape, pieces)), pieces);
    }
    let signals = subsample.whitener.nrows();
    let (form, constant, pieces) = predicted(subsample, shape, cost).unwrap_or((identity(signals), 1.0, 1));
    let coefficients =
        pairs(signals).map(|(i, j)| if i == j { form[(i, i)] } else { form[(i, j)] + form[(j, i)] });
    (Box::new(Steady { coefficients: coefficients.collect(), constant, weights: Vec::new() }), pieces)
}

/// Under noise of steady size: a quadratic function of the whitened signals.
struct Steady {
    /// One for each product of signals, in the order of [`pairs`].
    coefficients: Vec<f64>,
    constant: f64,
    weights: Vec<f64>,
}

/// The most pieces that a window of `steps` can be cut into.
pub(super) fn most_pieces(steps: usize) -> usize {
    steps / (SHORTEST_PIECE..steps).find(|piece| steps.is_multiple_of(*piece)).unwrap_or(steps)
}

impl Variance for Steady {
    fn weights(&mut self, products: &Batch, _: &Batch) -> &[f64] {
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
fn predicted(subsample: &Subsample, shape: &Shape, cost: &Cost) -> Option<(Mat, f64, usize)> {
    let (fit, layout) = (subsample.fit.as_ref()?, subsample.regression.layout);
    let p = riccati(&fit.model.a, &fit.model.b, &cost.q, &cost.r).ok()?.p;
    let mean = columns(&fit.prediction, layout.integral().take(layout.n))
        / subsample.records.column(Layout::LENGTH).mean();
    let change = columns(&fit.prediction, layout.change());
    let m = &p * (&fit.noise + change.tr_mul(&change) * INTEGRATION_ERROR.powi(2)) * &p;
    let over = |path: &Mat, m: &Mat| path * m * path.transpose();
    let sensor_share = over(&mean, &(&p * &fit.sensor_noise * &p)).trace() / over(&mean, &m).trace();

    let pieces = if sensor_share < MOSTLY_SENSORS { most_pieces(shape.steps) } else { 1 };
    let share = 1.0 / pieces as f64;
    // x moves along a line, and diffuses about it from the sample before the piece.
    let middle = &mean - &change * (0.5 * (1.0 - share));
    let form = over(&middle, &m) + over(&change, &m) * (share * share / 12.0);
    let diffusion = (m * &fit.noise).trace() * (0.5 * share + 1.0 / shape.steps as f64);
    let average = form.trace() + diffusion;
    let constant = diffusion / average + FLOOR;
    (average.is_normal() && constant.is_finite()).then(|| (form / average, constant, pieces))
}

/// Under state noise: the noise's size y, times what noise of unit size would give. Each factor is a sum
/// of squares of combinations of (x, u, 1) before the piece.
struct Growing {
    /// A row for each of those combinations. The first `sizes` are y's.
    combinations: Mat,
    sizes: usize,
    least_size: f64,
    /// What the second factor gains for each unit of y, as x diffuses.
    diffusion: f64,
    /// Brings the usual weight near 1.
    unit: f64,
    /// The entries of a record that hold (x, u, 1).
    entries: Vec<usize>,
    values: Batch,
    weights: Vec<f64>,
}

impl Growing {
    fn new(noise: &StateNoise, shape: &Shape, pieces: usize) -> Self {
        let (layout, n, width) = (Layout::new(shape, true), shape.states, noise.rate.ncols());
        let length = shape.step * (shape.steps / pieces) as f64;
        let ahead = shape.step + length / 2.0;
        // x moves along a line. These are its middle, and its root mean square distance from there.
        let middle = build(n, width, &|i, j| f64::from(i == j) + ahead * noise.rate[(i, j)]);
        let reach = &noise.rate * (length / 12f64.sqrt());
        let middle_and_one =
            build(n + 1, width, &|i, j| if i < n { middle[(i, j)] } else { f64::from(j == width - 1) });

        let along = |path: &Mat, form: &Mat| path.tr_mul(form) * path;
        let over_piece = |form: &Mat| along(&middle, form) + along(&reach, form);
        let p_shape = &noise.p * &noise.shape;
        let spread = (&p_shape * &p_shape).trace();
        let size = along(&middle_and_one, &noise.size.tr_mul(&noise.size))
            + over_piece(&noise.p) * (ROUGH_FLOOR * noise.usual_size / noise.usual_cost);
        let per_size = over_piece(&(p_shape * &noise.p + &noise.p * (ROUGH_FLOOR * spread)));
        let [size, per_size] =
            [size, per_size].map(|form| psd_factor(&form, form.diagonal().as_slice(), 1e-9).0);
        let combinations = transposed(&side_by_side(&[&size, &per_size]));
        Self {
            sizes: size.ncols(),
            least_size: ROUGH_FLOOR * noise.usual_size,
            diffusion: spread * ahead,
            unit: noise.usual_size * noise.usual_cost,
            entries: layout.before().chain([layout.count()]).collect(),
            values: Batch::new(combinations.nrows(), shape.chunk_windows() * pieces),
            combinations,
            weights: Vec::new(),
        }
    }
}

impl Variance for Growing {
    fn weights(&mut self, _: &Batch, records: &Batch) -> &[f64] {
        self.values.set_product(&self.combinations, records, &self.entries);
        self.weights.clear();
        for w in 0..records.len {
            let squares =
                |rows: std::ops::Range<usize>| rows.map(|row| self.values.at(row, w).powi(2)).sum::<f64>();
            let size = squares(0..self.sizes) + self.least_size;
            let per_size = squares(self.sizes..self.combinations.nrows()) + self.diffusion * size;
            self.weights.push(self.unit / (size * per_size));
        }
        &self.weights
    }
}
