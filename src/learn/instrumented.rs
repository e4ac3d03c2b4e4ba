//! `instrumented`: every window of every episode, projected on instruments.
//!
//! A window's residual, 2∫eᵀEᵀPx, is uncorrelated with all that was known when it opened. With Z the
//! products of those signals and W the row weights, two-stage least squares is ordinary least
//! squares on the rows (ZᵀWZ)^{−1/2} ZᵀW·features, whose number does not grow with the data.

use std::ops::Range;

use super::layout::{Layout, pairs};
use super::moments::Moments;
use super::pilot::Pilot;
use super::table::Table;
use super::weights::Variance;
use super::{Cost, Rows};
use crate::linalg::{Mat, whitener, zeros};
use crate::samples::Shape;

pub(super) struct InstrumentedSums {
    /// How many pieces a window is cut into. Each has its own instruments and weight.
    pub pieces: usize,
    layout: Layout,
    variance: Variance,
    moments: Moments,
    /// ZᵀWZ, of which one triangle is kept.
    gram: Mat,
    instruments: Table,
    weighted: Table,
}

impl InstrumentedSums {
    pub fn new(pilot: &Pilot, shape: Shape, cost: &Cost, groups: usize) -> Self {
        let (layout, signals) = (Layout::new(&shape, true), pilot.whitener.nrows());
        // With an offset, a constant is already among the signals, and so among their products.
        let count = signals * (signals + 1) / 2 + usize::from(!pilot.regression.offset);
        let (variance, pieces) = Variance::new(pilot, &shape, cost);
        let capacity = shape.chunk_windows() * pieces;
        Self {
            pieces,
            layout,
            variance,
            moments: Moments::new(groups, count, layout.features()),
            gram: zeros(count, count),
            instruments: Table::new(count, capacity),
            weighted: Table::new(count, capacity),
        }
    }

    /// `signals` are the whitened (x, u) of the `records`, and `spans` are each a group and its columns.
    pub fn add(&mut self, signals: &Table, records: &Table, spans: &[(usize, Range<usize>)]) {
        let count = self.instruments.rows();
        (self.instruments.len, self.weighted.len) = (records.len, records.len);
        self.instruments.row_mut(count - 1).copy_from_slice(records.row(self.layout.count()));
        for (row, (i, j)) in pairs(signals.rows()).enumerate() {
            multiply(self.instruments.row_mut(row), signals.row(i), signals.row(j));
        }
        let weights = self.variance.weights(&self.instruments);
        for row in 0..count {
            multiply(self.weighted.row_mut(row), self.instruments.row(row), weights);
        }
        for (group, columns) in spans {
            self.moments.add(
                (*group).min(self.moments.groups() - 1),
                &self.weighted,
                records,
                columns.clone(),
            );
        }
        self.weighted.add_inner_products(
            &self.instruments,
            0..records.len,
            count,
            true,
            self.gram.as_mut_slice(),
        );
    }

    pub fn finish(mut self) -> Projection {
        self.gram.fill_lower_triangle_with_upper_triangle();
        Projection { whitener: whitener(&self.gram, 1e-13), moments: self.moments }
    }
}

fn multiply(out: &mut [f64], left: &[f64], right: &[f64]) {
    for (out, (left, right)) in out.iter_mut().zip(left.iter().zip(right)) {
        *out = left * right;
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
