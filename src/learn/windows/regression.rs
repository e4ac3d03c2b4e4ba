//! The regression Δx = A∫x + B∫u over all windows, with instruments.
//!
//! Every method keeps its sums. They give `identified` its model, and the others their cross-check.

use std::ops::Range;

use super::batch::Batch;
use super::moments::Moments;
use super::record_layout::Layout;
use crate::learn::result::Rank;
use crate::numerics::linalg::{Mat, columns, least_squares, orthonormal_basis};

/// Which entries of a window's record play which part.
#[derive(Clone, Copy)]
pub(crate) struct Regression {
    pub layout: Layout,
    /// Whether ẋ has a constant term.
    pub offset: bool,
}

/// ẋ = Ax + Bu + drift.
pub(crate) struct Model {
    pub a: Mat,
    pub b: Mat,
    #[cfg_attr(not(feature = "logs"), expect(dead_code, reason = "only logs have an offset"))]
    pub drift: Vec<f64>,
    /// The entries of a record that Δx was regressed on, and a row of coefficients for each.
    pub(super) regressors: Vec<usize>,
    coefficients: Mat,
}

impl Regression {
    /// The entries that instruments are made of: (x, u) before the window and at its opening, the
    /// length, which stands for a constant, and a measured e, which is exogenous.
    pub fn known(&self) -> Vec<usize> {
        let Layout { n, m, .. } = self.layout;
        let samples = self.layout.before().chain(self.layout.opening());
        samples
            .chain(self.offset.then_some(Layout::LENGTH))
            .chain(self.layout.integral().skip(n + m))
            .collect()
    }

    /// ∫x, ∫u, the length if there is an offset, and the disturbances that carry a signal of their own.
    fn regressors(&self, moments: &Mat) -> Vec<usize> {
        let disturbances = self.layout.integral().start + self.layout.n + self.layout.m..self.layout.linear();
        let (_, active) = orthonormal_basis(&columns(moments, disturbances.clone()), 1e-10);
        (self.layout.integral().start..disturbances.start)
            .chain(self.offset.then_some(Layout::LENGTH))
            .chain(active.into_iter().map(|j| disturbances.start + j))
            .collect()
    }

    pub fn rank(&self, moments: &Mat) -> Rank {
        Rank::of(columns(moments, self.regressors(moments)))
    }

    /// From the sums of instruments × linear entries.
    pub fn solve(&self, moments: &Mat) -> Option<Model> {
        let Layout { n, m, .. } = self.layout;
        let regressors = self.regressors(moments);
        let coefficients =
            least_squares(columns(moments, regressors.clone()), columns(moments, self.layout.change()))?;
        let drift = (0..n).map(|i| if self.offset { coefficients[(n + m, i)] } else { 0.0 }).collect();
        let (a, b) = (coefficients.rows(0, n).transpose(), coefficients.rows(n, m).transpose());
        Some(Model { a, b, drift, regressors, coefficients })
    }
}

impl Model {
    /// What the model leaves of each record's Δx.
    pub(crate) fn residuals(&self, regression: &Regression, records: &Mat) -> Mat {
        columns(records, regression.layout.change())
            - columns(records, self.regressors.clone()) * &self.coefficients
    }

    pub fn closed_loop(&self, k: &Mat) -> Mat {
        &self.a - &self.b * k
    }
}

/// The regression's sums over all windows, with instruments that are orthonormal.
#[derive(Clone)]
pub(crate) struct LinearSums {
    pub regression: Regression,
    pub moments: Moments,
}

impl LinearSums {
    /// The model from each group taken `count(group)` times.
    pub fn model(&self, count: &dyn Fn(usize) -> f64) -> Option<Model> {
        self.regression.solve(&self.moments.total(count))
    }
}

/// Adds up those sums, with the sample before each window as its instruments.
pub(super) struct PastInstruments {
    pub sums: LinearSums,
    whitener: Mat,
    known: Vec<usize>,
    /// The whitened instruments of the windows that were last added.
    pub signals: Batch,
}

impl PastInstruments {
    /// For chunks of up to `capacity` windows. `whitener` takes the known entries to the instruments.
    pub fn new(regression: Regression, whitener: &Mat, groups: usize, capacity: usize) -> Self {
        let moments = Moments::new(groups, whitener.nrows(), regression.layout.linear());
        Self {
            sums: LinearSums { regression, moments },
            whitener: whitener.clone(),
            known: regression.known(),
            signals: Batch::new(whitener.nrows(), capacity),
        }
    }

    /// `spans` are each a group and its columns.
    pub fn add(&mut self, records: &Batch, spans: &[(usize, Range<usize>)]) {
        let LinearSums { regression, moments } = &mut self.sums;
        self.signals.set_product(&self.whitener, records, &self.known);
        for (group, columns) in spans {
            moments.add(*group, &self.signals, records, columns.clone(), 0..regression.layout.linear());
        }
    }
}
