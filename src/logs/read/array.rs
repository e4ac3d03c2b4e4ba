//! An array as a vector or a matrix. Sides of 1 do not count, as in Simulink's 1×1×N.

use super::names::{ColumnRole, is_time, likely_role};
use super::unused::MAX_PARAMETER_LENGTH;

/// At least one real number.
#[derive(Clone)]
pub(super) struct Array {
    pub shape: Vec<usize>,
    /// The first index varies fastest.
    pub values: Vec<f64>,
    /// What the file's format says that it is, whatever its name.
    pub role: Option<ColumnRole>,
    /// They are dates or durations, and have been put in seconds.
    pub is_in_seconds: bool,
}

/// An input is often not recorded at the last time, nor a state after the last input.
pub(super) fn fits(side: usize, samples: usize) -> bool {
    side == samples || samples > MAX_PARAMETER_LENGTH && side.abs_diff(samples) == 1
}

impl Array {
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

    /// The values at each sample, if the samples lie along the longest side.
    pub fn width(&self) -> usize {
        self.values.len() / self.longest()
    }

    pub fn fits(&self, samples: usize) -> bool {
        self.shape.iter().any(|&side| side > 1 && fits(side, samples))
    }

    pub fn is_time(&self, name: &str) -> bool {
        self.role.map_or_else(|| is_time(name), |role| role == ColumnRole::Time)
    }

    pub fn is_clock(&self, name: &str) -> bool {
        self.dimensions() == 1 && self.is_time(name)
    }

    pub fn likely_role(&self, name: &str) -> Option<ColumnRole> {
        self.role.or_else(|| likely_role(name))
    }

    /// The part at `index` along `axis`.
    pub fn slice(&self, axis: usize, index: usize) -> Self {
        let inner: usize = self.shape[..axis].iter().product();
        let values =
            self.values.chunks(inner).skip(index).step_by(self.shape[axis]).flatten().copied().collect();
        let mut shape = self.shape.clone();
        shape[axis] = 1;
        Self { shape, values, role: self.role, is_in_seconds: self.is_in_seconds }
    }

    /// As in "400×2".
    pub fn size(&self) -> String {
        self.shape.iter().map(usize::to_string).collect::<Vec<_>>().join("×")
    }
}
