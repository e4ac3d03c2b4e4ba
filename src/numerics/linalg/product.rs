//! Matrix products for the inner loops of identification and design.
//!
//! nalgebra hands its products to a library that has no f64 kernel for wasm and packs both factors first.
//! Here a 4×4 block of sums stays in registers.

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

/// The congruence XᵀMX: the quadratic form vᵀMv in terms of w, where v = Xw.
pub(crate) fn congruence(m: &Mat, x: &Mat) -> Mat {
    product(&product(&transposed(x), m), x)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::linalg::testing::Draws;

    #[test]
    fn products_equal_nalgebras_at_every_size() {
        let (mut draws, sizes) = (Draws::new(1), [0, 1, 3, 4, 5, 8, 11]);
        for (height, width) in sizes.into_iter().flat_map(|height| sizes.map(|width| (height, width))) {
            for inner in [0, 1, 7, 49, 120] {
                let (a, b) = (draws.normal(height, inner), draws.normal(inner, width));
                assert!((product(&a, &b) - &a * b).norm() < 1e-12);
            }
        }
    }
}
