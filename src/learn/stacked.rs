//! Algorithm 1's rows: one for each window of each episode.
//!
//! With the disturbance measured there is nothing to average away. Each group's rows are kept as a
//! triangular factor that poses the same least-squares problems, so they do not pile up.

use std::ops::Range;

use super::Rows;
use super::table::Table;
use crate::linalg::{Mat, compress, from_rows};

pub(super) struct Stacks {
    features: usize,
    /// Each group's rows, end to end.
    groups: Vec<Vec<f64>>,
}

/// A group is compressed when it has this many rows for each feature.
pub(super) const SLACK: usize = 4;

fn compressed(rows: &[f64], features: usize) -> Mat {
    compress(from_rows(rows.len() / features, features, rows))
}

impl Stacks {
    pub fn new(features: usize, groups: usize) -> Self {
        Self { features, groups: vec![Vec::new(); groups] }
    }

    /// `spans` are each a group and its columns.
    pub fn add(&mut self, records: &Table, spans: &[(usize, Range<usize>)]) {
        let (features, last) = (self.features, self.groups.len() - 1);
        for (group, columns) in spans {
            let rows = &mut self.groups[last.min(*group)];
            for w in columns.clone() {
                rows.extend((0..features).map(|feature| records.at(feature, w)));
                if rows.len() >= SLACK * features * features {
                    *rows = compressed(rows, features).transpose().as_slice().to_vec();
                }
            }
        }
    }
}

impl Rows for Stacks {
    fn groups(&self) -> usize {
        self.groups.len()
    }

    fn rows(&self, count: &dyn Fn(usize) -> f64) -> Mat {
        let mut all = Vec::new();
        for (group, rows) in self.groups.iter().enumerate().filter(|(group, _)| count(*group) > 0.0) {
            // A row taken twice is a row of √2 times the size.
            let weight = count(group).sqrt();
            all.extend(rows.iter().map(|value| value * weight));
        }
        compressed(&all, self.features)
    }
}
