//! Matrix products for the judge's inner loops.
//!
//! nalgebra hands its products to a library that has no f64 kernel for wasm and packs both factors first,
//! and it has no product that skips half of a symmetric result. Here a 4×4 block of sums stays in registers.

use wide::f64x4;

use super::{Mat, add_product, transposed, zeros};

/// The side of a block.
const SIDE: usize = 4;
type Four = [f64; SIDE];

/// Σ left·rightᵀ over `len` pairs, as columns.
#[inline(always)]
fn block(len: usize, pair: impl Fn(usize) -> (Four, Four)) -> [Four; SIDE] {
    let [mut a, mut b, mut c, mut d] = [f64x4::ZERO; SIDE];
    for k in 0..len {
        let (left, right) = pair(k);
        let left = f64x4::from(left);
        a += left * f64x4::splat(right[0]);
        b += left * f64x4::splat(right[1]);
        c += left * f64x4::splat(right[2]);
        d += left * f64x4::splat(right[3]);
    }
    [a.to_array(), b.to_array(), c.to_array(), d.to_array()]
}

/// AB.
pub(crate) fn product(a: &Mat, b: &Mat) -> Mat {
    let ((height, inner), width) = (a.shape(), b.ncols());
    assert_eq!(inner, b.nrows());
    let mut result = zeros(height, width);
    let (out, column) = (result.as_mut_slice(), |j: usize| &b.as_slice()[j * inner..][..inner]);
    if height.min(width) < SIDE {
        (0..width).for_each(|j| add_product(&mut out[j * height..][..height], a, column(j), 1.0));
        return result;
    }
    // The last block of a row or column overlaps the one before, so that every block is whole.
    let starts = |len: usize| (0..len.div_ceil(SIDE)).map(move |at| (at * SIDE).min(len - SIDE));
    let mut panel = vec![[0.0; SIDE]; inner];
    for i in starts(height) {
        for (four, column) in panel.iter_mut().zip(a.as_slice().chunks_exact(height)) {
            four.copy_from_slice(&column[i..i + SIDE]);
        }
        for j in starts(width) {
            let (panel, p, q, r, s) =
                (&panel[..inner], column(j), column(j + 1), column(j + 2), column(j + 3));
            for (sums, j) in block(inner, |k| (panel[k], [p[k], q[k], r[k], s[k]])).iter().zip(j..) {
                out[j * height + i..][..SIDE].copy_from_slice(sums);
            }
        }
    }
    result
}

/// XᵀMX: the quadratic form M, in the variables that X takes to its own.
pub(crate) fn form_after(m: &Mat, x: &Mat) -> Mat {
    product(&product(&transposed(x), m), x)
}

/// Σ r rᵀ over rows r that come one at a time.
#[cfg(feature = "logs")]
pub(crate) struct OuterSum {
    width: usize,
    /// For each four entries of a row, their values in the rows that are waiting.
    waiting: Vec<[Four; Self::BATCH]>,
    count: usize,
    /// The blocks on and below the diagonal, row by row.
    blocks: Vec<[Four; SIDE]>,
}

#[cfg(feature = "logs")]
impl OuterSum {
    /// Rows whose products are taken at once. They fit the fastest cache, and an odd number keeps their
    /// parts from competing for the same cache sets.
    const BATCH: usize = 49;

    pub fn new(width: usize) -> Self {
        let fours = width.div_ceil(SIDE);
        let blocks = vec![[[0.0; SIDE]; SIDE]; fours * (fours + 1) / 2];
        Self { width, waiting: vec![[[0.0; SIDE]; Self::BATCH]; fours], count: 0, blocks }
    }

    pub fn add(&mut self, row: &[f64]) {
        let ((fours, rest), k) = (row[..self.width].as_chunks::<SIDE>(), self.count);
        self.waiting.iter_mut().zip(fours).for_each(|(waiting, four)| waiting[k] = *four);
        if let Some(last) = self.waiting.get_mut(fours.len()) {
            last[k] = [0, 1, 2, 3].map(|i| rest.get(i).copied().unwrap_or(0.0));
        }
        self.count += 1;
        if self.count == Self::BATCH {
            self.flush();
        }
    }

    #[inline(never)]
    fn flush(&mut self) {
        let (count, mut blocks) = (std::mem::take(&mut self.count).min(Self::BATCH), self.blocks.iter_mut());
        for (i, left) in self.waiting.iter().enumerate() {
            for (right, sums) in self.waiting[..=i].iter().zip(&mut blocks) {
                for (sums, terms) in sums.iter_mut().zip(block(count, |k| (left[k], right[k]))) {
                    *sums = (f64x4::from(*sums) + f64x4::from(terms)).to_array();
                }
            }
        }
    }

    pub fn total(mut self) -> Mat {
        self.flush();
        let mut total = zeros(self.width, self.width);
        for (i, j) in (0..self.width).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let entry = self.blocks[i / SIDE * (i / SIDE + 1) / 2 + j / SIDE][j % SIDE][i % SIDE];
            (total[(i, j)], total[(j, i)]) = (entry, entry);
        }
        total
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::testing::Draws;

    #[test]
    fn products_equal_nalgebras_at_every_size() {
        let (mut draws, sizes) = (Draws::new(1), [0, 1, 3, 4, 5, 8, 11]);
        for (height, width) in sizes.into_iter().flat_map(|height| sizes.map(|width| (height, width))) {
            for inner in [0, 1, 7, 49, 120] {
                let (a, b) = (draws.normal(height, inner), draws.normal(inner, width));
                assert!((product(&a, &b) - &a * b).norm() < 1e-12);

                let mut sum = OuterSum::new(height);
                a.column_iter().for_each(|row| sum.add(row.as_slice()));
                assert!((sum.total() - &a * a.transpose()).norm() < 1e-12);
            }
        }
    }
}
