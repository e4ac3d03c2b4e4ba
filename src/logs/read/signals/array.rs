//! An array as a vector or a matrix. Sides of 1 do not count, as in Simulink's 1×1×N.

use crate::logs::read::binary::Array;
use crate::logs::read::names::{Role, is_time, resembles};
use crate::logs::read::unused::LONGEST_PARAMETER;

/// An input is often not recorded at the last time, nor a state after the last input.
pub(super) fn fits(side: usize, samples: usize) -> bool {
    side == samples || samples > LONGEST_PARAMETER && side.abs_diff(samples) == 1
}

impl Array {
    pub(super) fn dimensions(&self) -> usize {
        self.shape.iter().filter(|&&side| side != 1).count()
    }

    pub(super) fn rows(&self) -> usize {
        self.shape.iter().copied().find(|&side| side != 1).unwrap_or(1)
    }

    pub(super) fn columns(&self) -> usize {
        self.values.len() / self.rows()
    }

    pub(super) fn longest(&self) -> usize {
        self.shape.iter().copied().max().unwrap_or(1)
    }

    /// The values at each sample, if the samples lie along the longest side.
    pub(super) fn width(&self) -> usize {
        self.values.len() / self.longest()
    }

    pub(super) fn fits(&self, samples: usize) -> bool {
        self.shape.iter().any(|&side| side > 1 && fits(side, samples))
    }

    pub(super) fn is_time(&self, name: &str) -> bool {
        self.role.map_or_else(|| is_time(name), |role| role == Role::Time)
    }

    pub(super) fn is_clock(&self, name: &str) -> bool {
        self.dimensions() == 1 && self.is_time(name)
    }

    pub(super) fn resembles(&self, name: &str) -> Option<Role> {
        self.role.or_else(|| resembles(name))
    }

    /// The part at `index` along `axis`.
    pub(super) fn slice(&self, axis: usize, index: usize) -> Self {
        let inner: usize = self.shape[..axis].iter().product();
        let values =
            self.values.chunks(inner).skip(index).step_by(self.shape[axis]).flatten().copied().collect();
        let mut shape = self.shape.clone();
        shape[axis] = 1;
        Self { shape, values, role: self.role, is_in_seconds: self.is_in_seconds }
    }

    /// As in "400×2".
    pub(super) fn size(&self) -> String {
        self.shape.iter().map(usize::to_string).collect::<Vec<_>>().join("×")
    }
}
