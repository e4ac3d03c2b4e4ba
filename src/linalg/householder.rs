//! Householder reflections.

use std::ops::Range;

use super::{Mat, add_multiple, dot, length};

/// I − τvvᵀ, acting on the coordinates from `start` on.
pub(crate) struct Reflector<'a> {
    v: &'a [f64],
    tau: f64,
    start: usize,
    /// The first entry of the reflected vector; the others are zero.
    pub head: f64,
}

impl<'a> Reflector<'a> {
    /// The reflection that zeroes all of `x` but its first entry, or `None` if they are zero already.
    pub fn new(x: &'a mut [f64], start: usize) -> Option<Self> {
        if x[1..].iter().all(|&entry| entry == 0.0) {
            return None;
        }
        let head = -length(x).copysign(x[0]);
        let pivot = x[0] - head;
        x[0] = 1.0;
        x[1..].iter_mut().for_each(|entry| *entry /= pivot);
        Some(Self { v: x, tau: -pivot / head, start, head })
    }

    /// M ← HM, in the given columns.
    pub fn apply_left(&self, m: &mut Mat, columns: Range<usize>) {
        let height = m.nrows();
        let data = m.as_mut_slice();
        for j in columns {
            let column = &mut data[j * height + self.start..][..self.v.len()];
            let along = self.tau * dot(column, self.v);
            add_multiple(column, self.v, -along);
        }
    }

    /// M ← MH, in the given rows.
    pub fn apply_right(&self, m: &mut Mat, rows: Range<usize>) {
        let height = m.nrows();
        let data = &mut m.as_mut_slice()[self.start * height..];
        for i in rows {
            let mut along = 0.0;
            for (k, v) in self.v.iter().enumerate() {
                along += data[k * height + i] * v;
            }
            along *= self.tau;
            for (k, v) in self.v.iter().enumerate() {
                data[k * height + i] -= along * v;
            }
        }
    }
}

/// Zeroes `column` below `row` by reflecting the rows from `row` down, and returns the reflection.
/// The earlier columns must be zero in those rows.
pub(crate) fn clear_below<'a>(
    m: &mut Mat,
    row: usize,
    column: usize,
    scratch: &'a mut Vec<f64>,
) -> Option<Reflector<'a>> {
    let (height, width) = m.shape();
    let entries = &mut m.as_mut_slice()[column * height..][row..height];
    scratch.clear();
    scratch.extend_from_slice(entries);
    let reflector = Reflector::new(scratch, row)?;
    entries.fill(0.0);
    entries[0] = reflector.head;
    reflector.apply_left(m, column + 1..width);
    Some(reflector)
}
