//! Householder reflections.
//!
//! nalgebra's square a column's entries to find its length, so its QR overflows past 10¹⁵⁴ and takes a column
//! below 10⁻¹⁶² for zero. The products of a growing state's samples reach such sizes.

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
        // A QR sweep is made of these, and they are too short to pay for a loop.
        if let [_, v, w] = *self.v {
            for j in columns {
                let x = &mut data[j * height + self.start..][..3];
                let along = self.tau * (x[0] + x[1] * v + x[2] * w);
                (x[0], x[1], x[2]) = (x[0] - along, x[1] - along * v, x[2] - along * w);
            }
            return;
        }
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
        if let [_, v, w] = *self.v {
            let (x, rest) = data.split_at_mut(height);
            let (y, z) = rest.split_at_mut(height);
            for ((x, y), z) in x[rows.clone()].iter_mut().zip(&mut y[rows.clone()]).zip(&mut z[rows]) {
                let along = (*x + *y * v + *z * w) * self.tau;
                (*x, *y, *z) = (*x - along, *y - along * v, *z - along * w);
            }
            return;
        }
        let mut along = vec![0.0; rows.len()];
        for (column, &v) in data.chunks_exact(height).zip(self.v) {
            add_multiple(&mut along, &column[rows.clone()], v);
        }
        along.iter_mut().for_each(|along| *along *= self.tau);
        for (column, &v) in data.chunks_exact_mut(height).zip(self.v) {
            add_multiple(&mut column[rows.clone()], &along, -v);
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clears_columns_of_sizes_that_defeat_nalgebra() {
        for size in [1e-200, 1e200] {
            let mut m = Mat::from_row_slice(2, 2, &[3.0, 1.0, 4.0, 2.0]) * size;
            let is_right =
                |r: &Mat| (r.abs() / size - Mat::from_row_slice(2, 2, &[5.0, 2.2, 0.0, 0.4])).norm() < 1e-14;
            assert!(!is_right(&m.clone().qr().r()));
            clear_below(&mut m, 0, 0, &mut Vec::new());
            assert!(is_right(&m));
        }
    }
}
