//! `instrumented`: every window of every episode, projected on instruments.
//!
//! A window's residual, 2∫eᵀEᵀPx, is uncorrelated with all that was known when it opened. With Z the
//! products of those signals and W the row weights, two-stage least squares is ordinary least
//! squares on the rows (ZᵀWZ)^{−1/2} ZᵀW·features, whose number does not grow with the data.

use super::moments::{Moments, apply, columns};
use super::pilot::Pilot;
use super::samples::add_multiple;
use super::window::Layout;
use super::{Cost, Rows};
use crate::control::{Mat, riccati, whitener};

pub(super) struct InstrumentedSums {
    variance: Variance,
    /// With an offset, a constant is among the signals, and so among their products.
    constant: bool,
    moments: Moments,
    /// The lower triangle of ZᵀWZ.
    gram: Mat,
    instruments: Vec<f64>,
    weighted: Vec<f64>,
}

impl InstrumentedSums {
    pub fn new(pilot: &Pilot, layout: Layout, cost: &Cost, groups: usize) -> Self {
        let signals = pilot.whitener.nrows();
        let constant = !pilot.regression.offset;
        let count = signals * (signals + 1) / 2 + usize::from(constant);
        Self {
            variance: Variance::new(pilot, cost),
            constant,
            moments: Moments::new(groups, count, layout.features()),
            gram: Mat::zeros(count, count),
            instruments: Vec::with_capacity(count),
            weighted: vec![0.0; count],
        }
    }

    /// `signals` are the window's whitened (x, u).
    pub fn add(&mut self, group: usize, signals: &[f64], record: &[f64]) {
        self.instruments.clear();
        self.instruments.extend(self.constant.then_some(1.0));
        for (i, signal) in signals.iter().enumerate() {
            self.instruments
                .extend(signals[i..].iter().map(|other| signal * other));
        }
        let weight = 1.0 / self.variance.at(signals);
        for (weighted, instrument) in self.weighted.iter_mut().zip(&self.instruments) {
            *weighted = weight * instrument;
        }
        self.moments
            .add(group.min(self.moments.groups() - 1), &self.weighted, record);
        for (j, column) in self
            .gram
            .as_mut_slice()
            .chunks_exact_mut(self.weighted.len())
            .enumerate()
        {
            add_multiple(&mut column[j..], &self.instruments[j..], self.weighted[j]);
        }
    }

    pub fn finish(mut self) -> Projection {
        self.gram.fill_upper_triangle_with_lower_triangle();
        Projection {
            whitener: whitener(&self.gram, 1e-13),
            moments: self.moments,
        }
    }
}

pub(super) struct Projection {
    whitener: Mat,
    moments: Moments,
}

impl Rows for Projection {
    fn groups(&self) -> usize {
        self.moments.groups()
    }

    fn rows(&self, count: &dyn Fn(usize) -> f64) -> Mat {
        &self.whitener * self.moments.total(count)
    }
}

/// The residual's variance in a window, up to a factor, as a function of the whitened signals.
///
/// It is ∫xᵀPWPx, where W is the noise's covariance. The pilot's rough model supplies P, W and the
/// path of x. Weights decide only how well the data are used: with any others the limit is the same.
struct Variance {
    form: Mat,
    floor: f64,
    scratch: Vec<f64>,
}

impl Variance {
    fn new(pilot: &Pilot, cost: &Cost) -> Self {
        let signals = pilot.whitener.nrows();
        let (form, floor) = Self::predicted(pilot, cost)
            .unwrap_or((Mat::identity(signals, signals) / signals as f64, 0.0));
        let form = form + Mat::identity(signals, signals) * (0.02 / signals as f64);
        Self {
            form,
            floor: floor + 0.02,
            scratch: vec![0.0; signals],
        }
    }

    /// The quadratic form and the constant, scaled so that the variance is 1 on average.
    fn predicted(pilot: &Pilot, cost: &Cost) -> Option<(Mat, f64)> {
        let (fit, layout) = (pilot.fit.as_ref()?, pilot.regression.layout);
        let p = riccati(&fit.model.a, &fit.model.b, &cost.q, &cost.r)
            .ok()?
            .p;
        let m = &p * &fit.noise * &p;
        // x moves along a line through its mean over the window, and diffuses about that line.
        let mean = columns(&fit.prediction, layout.integral().take(layout.n))
            / pilot.records.column(Layout::LENGTH).mean();
        let change = columns(&fit.prediction, layout.change());
        let form = &mean * &m * mean.transpose() + &change * &m * change.transpose() / 12.0;
        let diffusion = (m * &fit.noise).trace() / 2.0;
        let average = form.trace() + diffusion;
        average
            .is_normal()
            .then(|| (form / average, diffusion / average))
    }

    fn at(&mut self, signals: &[f64]) -> f64 {
        apply(&self.form, signals, &mut self.scratch);
        self.floor
            + self
                .scratch
                .iter()
                .zip(signals)
                .map(|(a, b)| a * b)
                .sum::<f64>()
    }
}
