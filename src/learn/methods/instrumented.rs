//! `instrumented`: every window of every episode, by two-stage least squares. It is not in the paper.
//!
//! ```text
//! (ZᵀWZ)^(−1/2) ZᵀW [D_xx,  −2 I_xx (I ⊗ K_kᵀR) − 2 I_xu (I ⊗ R),  T] · [P_k; K_{k+1}; c]
//!     = −(ZᵀWZ)^(−1/2) ZᵀW I_xx vec(Q_k)
//! ```
//!
//! A window's residual, 2∫eᵀEᵀPx less its mean, is uncorrelated with all that was known when the window
//! opened. The instruments Z are 1 and the products of those signals, and W holds the row weights of
//! [`super::row_variance`]. There is a row for each instrument, however long the data.

use std::ops::Range;

use super::estimator::{Estimator, Extent, Footprint, Suitability};
use super::row_variance::{Variance, most_pieces, variance};
use crate::learn::adp::AdpSums;
use crate::learn::options::Options;
use crate::learn::windows::{Batch, Layout, Moments, REPEATED_INSTRUMENT, Span, Subsample, Sums, pairs};
use crate::numerics::linalg::{Mat, build, whitener, zeros};

pub(super) struct Instrumented;

impl Estimator for Instrumented {
    fn sums(&self, extent: &Extent, subsample: &Subsample, options: &Options) -> Option<Box<dyn AdpSums>> {
        Some(Box::new(InstrumentedSums::new(extent, subsample, options)))
    }

    /// T absorbs Itô's term, as in `corrected`, and the like constant that sensor noise adds to I_xx.
    fn unknowns(&self, _: &Layout, _: &Mat) -> Vec<usize> {
        vec![Layout::LENGTH]
    }

    fn footprint(&self, extent: &Extent) -> Footprint {
        let (features, signals) = (extent.layout().features() as f64, extent.shape.channels() as f64 + 1.0);
        let rows = signals * (signals + 1.0) / 2.0;
        let adding = rows * (features + rows / 2.0) / 2.0 * most_pieces(extent.shape.steps) as f64;
        let groups = extent.pooled_groups() as f64;
        Footprint { features, sums: rows * features, groups, rows, adding, solving: extent.step_work() }
    }

    fn suitability(&self) -> Suitability {
        Suitability { instruments: true, ..Default::default() }
    }
}

/// The features, projected on the instruments.
struct InstrumentedSums {
    /// How many pieces a window is cut into. Each has its own instruments and weight.
    pieces: usize,
    layout: Layout,
    variance: Box<dyn Variance>,
    /// ZᵀW·features.
    moments: Moments,
    /// The features that enter the equation. The others' sums are left at zero.
    features: [Range<usize>; 2],
    gram: Gram,
    /// (ZᵀWZ)^(−1/2), once the sums are finished.
    whitener: Mat,
    instruments: Batch,
    weighted: Batch,
}

impl InstrumentedSums {
    fn new(extent: &Extent, subsample: &Subsample, options: &Options) -> Self {
        let (shape, layout, signals) = (extent.shape, extent.layout(), subsample.whitener.nrows());
        // With an offset, a constant is already among the signals, and so among their products.
        let count = signals * (signals + 1) / 2 + usize::from(!subsample.regression.offset);
        let (variance, pieces) = variance(subsample, &shape, &options.cost);
        // The length comes first, and an offset needs the features up to ∫x.
        let lone = if options.offset { layout.integral().start + layout.n } else { 1 };
        let capacity = shape.chunk_windows() * pieces;
        Self {
            pieces,
            layout,
            variance,
            moments: Moments::new(extent.pooled_groups(), count, layout.features()),
            features: [0..lone, layout.linear()..layout.features()],
            gram: Gram::new(signals, count),
            whitener: zeros(0, count),
            instruments: Batch::new(count, capacity),
            weighted: Batch::new(count, capacity),
        }
    }
}

impl Sums for InstrumentedSums {
    fn pieces(&self) -> usize {
        self.pieces
    }

    fn add_with_instruments(&mut self, signals: &Batch, records: &Batch, spans: &[Span]) {
        let count = self.instruments.rows();
        (self.instruments.len, self.weighted.len) = (records.len, records.len);
        self.instruments.row_mut(count - 1).copy_from_slice(records.row(self.layout.count()));
        for (row, (i, j)) in pairs(signals.rows()).enumerate() {
            multiply(self.instruments.row_mut(row), signals.row(i), signals.row(j));
        }
        let weights = self.variance.weights(&self.instruments, records);
        for row in 0..count {
            multiply(self.weighted.row_mut(row), self.instruments.row(row), weights);
        }
        for (group, columns) in spans {
            let group = (*group).min(self.moments.groups() - 1);
            for features in self.features.clone() {
                self.moments.add(group, &self.weighted, records, columns.clone(), features);
            }
        }
        self.gram.add(&self.weighted, &self.instruments);
    }

    fn finish(&mut self) {
        self.whitener = whitener(&self.gram.matrix(), REPEATED_INSTRUMENT);
    }
}

fn multiply(out: &mut [f64], left: &[f64], right: &[f64]) {
    for (out, (left, right)) in out.iter_mut().zip(left.iter().zip(right)) {
        *out = left * right;
    }
}

impl AdpSums for InstrumentedSums {
    fn groups(&self) -> usize {
        self.moments.groups()
    }

    fn rows(&self, count: &dyn Fn(usize) -> f64) -> Mat {
        &self.whitener * self.moments.total(count)
    }

    fn combined_by_group(&self, coefficients: &[f64]) -> Option<Mat> {
        Some(&self.whitener * self.moments.combined(coefficients))
    }
}

/// ZᵀWZ. An entry is a sum of the product of four signals, in any order, so only those whose signals are
/// in ascending order are summed: with many signals, a sixth of them.
struct Gram {
    /// The two signals of each instrument but the constant.
    factors: Vec<(usize, usize)>,
    /// The instrument that is each signal's square. Those made of later signals follow it.
    squares: Vec<usize>,
    size: usize,
    sums: Vec<f64>,
}

impl Gram {
    fn new(signals: usize, size: usize) -> Self {
        let factors: Vec<_> = pairs(signals).collect();
        let squares = (0..factors.len()).filter(|&at| factors[at].0 == factors[at].1).collect();
        Self { factors, squares, size, sums: vec![0.0; size * size] }
    }

    fn add(&mut self, weighted: &Batch, instruments: &Batch) {
        let wanted =
            |row: usize| self.factors.get(row).map_or(row, |&(_, later)| self.squares[later])..self.size;
        weighted.add_inner_products(instruments, 0..instruments.len, &wanted, &mut self.sums, self.size);
    }

    fn matrix(&self) -> Mat {
        let place = |first: usize, second: usize| self.squares[first] + second - first;
        build(self.size, self.size, &|i, j| {
            let (row, column) = match (self.factors.get(i), self.factors.get(j)) {
                (Some(&(a, b)), Some(&(c, d))) => {
                    let (inner, other) = (a.max(c), b.min(d));
                    (place(a.min(c), inner.min(other)), place(inner.max(other), b.max(d)))
                }
                _ => (i.min(j), i.max(j)),
            };
            self.sums[row * self.size + column]
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::linalg::testing::{Draws, distance};

    #[test]
    fn the_gram_matrix_is_rebuilt_from_its_distinct_entries() {
        for (signals, constant) in [(1, 0), (2, 1), (5, 0), (6, 1)] {
            let (z, factors) = (Draws::new(1).normal(signals, 9), pairs(signals).collect::<Vec<_>>());
            let size = factors.len() + constant;
            let products =
                build(size, 9, &|row, w| factors.get(row).map_or(1.0, |&(i, j)| z[(i, w)] * z[(j, w)]));
            let mut batch = Batch::new(size, 9);
            batch.len = 9;
            (0..size * 9).for_each(|at| batch.set(at / 9, at % 9, products[(at / 9, at % 9)]));
            let mut gram = Gram::new(signals, size);
            gram.add(&batch, &batch);
            assert!(distance(&gram.matrix(), &(&products * products.transpose())) < 1e-14);
        }
    }
}
