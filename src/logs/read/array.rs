//! An array of real numbers, and its view as a vector or a matrix of samples.
//!
//! Sides of length 1 are ignored in that view, so Simulink's 1×1×N is a vector.

use super::names::{ColumnRole, is_time, likely_role};
use super::unused::MAX_PARAMETER_LENGTH;

/// An array of real numbers, with at least one element.
#[derive(Clone)]
pub(super) struct Array {
    pub shape: Vec<usize>,
    /// In column-major order: the first index varies fastest.
    pub values: Vec<f64>,
    /// The role that the file's format declares, which overrules the name.
    pub role: Option<ColumnRole>,
    /// The values are dates or durations that have been converted to seconds.
    pub is_in_seconds: bool,
}

/// Whether a side of an array has a value for each of `samples` samples. A long one may be off by one, since
/// an input is often not recorded at the last time, nor a state after the last input.
pub(super) fn fits(side: usize, samples: usize) -> bool {
    side == samples || samples > MAX_PARAMETER_LENGTH && side.abs_diff(samples) == 1
}

impl Array {
    /// The number of sides other than 1: 0 for a scalar, 1 for a vector and 2 for a matrix.
    pub fn dimensions(&self) -> usize {
        self.shape.iter().filter(|&&side| side != 1).count()
    }

    pub fn rows(&self) -> usize {
        self.shape.iter().copied().find(|&side| side != 1).unwrap_or(1)
    }

    pub fn columns(&self) -> usize {
        self.values.len() / self.rows()
    }

    pub fn longest(&self) -> usize {
        self.shape.iter().copied().max().unwrap_or(1)
    }

    /// The number of values in each sample, if the samples lie along the longest side.
    pub fn width(&self) -> usize {
        self.values.len() / self.longest()
    }

    /// Whether some side [`fits`] that many samples.
    pub fn fits(&self, samples: usize) -> bool {
        self.shape.iter().any(|&side| side > 1 && fits(side, samples))
    }

    /// Whether the array holds times, by its declared role or else by its `name`.
    pub fn is_time(&self, name: &str) -> bool {
        self.role.map_or_else(|| is_time(name), |role| role == ColumnRole::Time)
    }

    /// Whether the array is a vector of times.
    pub fn is_clock(&self, name: &str) -> bool {
        self.dimensions() == 1 && self.is_time(name)
    }

    /// The declared role, or else the one that `name` suggests.
    pub fn likely_role(&self, name: &str) -> Option<ColumnRole> {
        self.role.or_else(|| likely_role(name))
    }

    /// The part at `index` along `axis`, which becomes a side of length 1.
    pub fn slice(&self, axis: usize, index: usize) -> Self {
        let inner: usize = self.shape[..axis].iter().product();
        let values =
            self.values.chunks(inner).skip(index).step_by(self.shape[axis]).flatten().copied().collect();
        let mut shape = self.shape.clone();
        shape[axis] = 1;
        Self { shape, values, role: self.role, is_in_seconds: self.is_in_seconds }
    }

    /// The shape for a message, such as "400×2".
    pub fn size(&self) -> String {
        self.shape.iter().map(usize::to_string).collect::<Vec<_>>().join("×")
    }
}
