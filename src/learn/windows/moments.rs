//! Sums of instruments × features, kept by group so that they can be resampled.

use std::ops::Range;

use super::batch::Batch;
use crate::linalg::{Mat, add_multiple, dot, from_rows};

pub(crate) struct Moments {
    instruments: usize,
    features: usize,
    /// For each group, a row of features for each instrument.
    sums: Vec<f64>,
}

impl Moments {
    pub fn new(groups: usize, instruments: usize, features: usize) -> Self {
        Self { instruments, features, sums: vec![0.0; groups * instruments * features] }
    }

    pub fn groups(&self) -> usize {
        self.sums.len() / (self.instruments * self.features)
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
