//! Sums of instruments × features, kept by group so that they can be resampled.

use std::ops::Range;

use super::batch::Batch;
use crate::numerics::linalg::{Mat, add_multiple, dot, from_rows};

/// An instrument with less than this share of its variance to itself repeats the others.
pub(crate) const REPEATED_INSTRUMENT: f64 = 1e-13;

#[derive(Clone)]
pub(crate) struct Moments {
    groups: usize,
    instruments: usize,
    features: usize,
    /// For each group, a row of features for each instrument.
    sums: Vec<f64>,
}

impl Moments {
    pub fn new(groups: usize, instruments: usize, features: usize) -> Self {
        Self { groups, instruments, features, sums: vec![0.0; groups * instruments * features] }
    }

    pub fn groups(&self) -> usize {
        self.groups
    }

    /// Adds the windows `columns`, for the features `wanted`. The features are the first rows of the records.
    pub fn add(
        &mut self,
        group: usize,
        instruments: &Batch,
        records: &Batch,
        columns: Range<usize>,
        wanted: Range<usize>,
    ) {
        let sums = &mut self.sums[group * self.instruments * self.features..];
        instruments.add_inner_products(records, columns, &|_| wanted.clone(), sums, self.features);
    }

    /// The sums of other instruments: a row of `combinations` makes each from these.
    pub fn after(&self, combinations: &Mat) -> Self {
        let mut other = Self::new(self.groups, combinations.nrows(), self.features);
        for (at, sums) in other.sums.chunks_exact_mut(self.features).enumerate() {
            let (group, row) = (at / combinations.nrows(), at % combinations.nrows());
            let own = self.sums[group * self.instruments * self.features..].chunks_exact(self.features);
            for (j, own) in own.take(self.instruments).enumerate() {
                add_multiple(sums, own, combinations[(row, j)]);
            }
        }
        other
    }

    /// Each group's sums times one coefficient for each feature: instruments × groups.
    pub fn combined(&self, coefficients: &[f64]) -> Mat {
        let products = self.sums.chunks_exact(self.features).map(|row| dot(row, coefficients));
        Mat::from_vec(self.instruments, self.groups(), products.collect())
    }

    /// The sum over groups, each taken `count(group)` times: instruments × features.
    pub fn total(&self, count: &dyn Fn(usize) -> f64) -> Mat {
        let total = weighted_sum(&self.sums, self.instruments * self.features, count);
        from_rows(self.instruments, self.features, &total)
    }
}

/// The sum of the consecutive blocks of `size` values, each taken `count(block)` times.
pub(crate) fn weighted_sum(blocks: &[f64], size: usize, count: &dyn Fn(usize) -> f64) -> Vec<f64> {
    let mut total = vec![0.0; size];
    for (group, block) in blocks.chunks_exact(size.max(1)).enumerate() {
        if count(group) != 0.0 {
            add_multiple(&mut total, block, count(group));
        }
    }
    total
}
