//! The hot loop: weighted sums of samples and of their products, two samples at a time.

use std::ops::Range;

use wide::f64x2;

use super::batch::Batch;
use super::record_layout::Layout;

/// Node k of window w, in channel c, is `values[c * stride + w * spacing + k]`.
pub(crate) struct Nodes<'a> {
    pub values: &'a [f64],
    pub stride: usize,
    pub spacing: usize,
    pub weights: &'a [f64],
}

/// Writes ∫z and, if the layout has them, ∫x_i z_j into the columns `windows` of the records.
/// The first of those windows is window 0 of the nodes.
pub(crate) fn integrate(layout: &Layout, nodes: &Nodes, windows: Range<usize>, records: &mut Batch) {
    let first = layout.integral().start;
    match (layout.quadratic, layout.n, layout.channels()) {
        (true, 2, 3) => small::<2, 3>(nodes, windows, first, records),
        (true, 3, 4) => small::<3, 4>(nodes, windows, first, records),
        (true, 4, 5) => small::<4, 5>(nodes, windows, first, records),
        (_, n, channels) => {
            any(if layout.quadratic { n } else { 0 }, channels, nodes, windows, first, records)
        }
    }
}

/// With the sizes known, the sums stay in registers.
#[inline(never)]
#[expect(clippy::needless_range_loop, reason = "with slices, the loops do not unroll")]
fn small<const N: usize, const C: usize>(
    nodes: &Nodes,
    windows: Range<usize>,
    first: usize,
    records: &mut Batch,
) {
    let (paired, odd) = nodes.weights.as_chunks::<2>();
    let len = nodes.weights.len();
    let (out, stride) = records.rows_from(first);
    for (w, column) in windows.enumerate() {
        let rows: [&[f64]; C] =
            std::array::from_fn(|c| &nodes.values[c * nodes.stride + w * nodes.spacing..][..len]);
        let mut linear = [f64x2::ZERO; C];
        let mut products = [[f64x2::ZERO; C]; N];
        if let [weight] = odd {
            add_terms(
                &mut linear,
                &mut products,
                [*weight, 0.0].into(),
                std::array::from_fn(|c| f64x2::splat(rows[c][len - 1])),
            );
        }
        let rows: [&[[f64; 2]]; C] = std::array::from_fn(|c| &rows[c].as_chunks().0[..paired.len()]);
        for (k, &weight) in paired.iter().enumerate() {
            add_terms(&mut linear, &mut products, weight.into(), std::array::from_fn(|c| rows[c][k].into()));
        }
        let mut entry = C;
        for i in 0..C {
            out[i * stride + column] = linear[i].reduce_add();
            for j in 0..C {
                if i < N && j >= i {
                    out[entry * stride + column] = products[i][j].reduce_add();
                    entry += 1;
                }
            }
        }
    }
}

/// Loops of fixed length unroll, and the tests in them then vanish.
#[inline(always)]
fn add_terms<const N: usize, const C: usize>(
    linear: &mut [f64x2; C],
    products: &mut [[f64x2; C]; N],
    weight: f64x2,
    z: [f64x2; C],
) {
    for i in 0..C {
        let weighted = weight * z[i];
        linear[i] += weighted;
        for j in 0..C {
            if i < N && j >= i {
                products[i][j] += weighted * z[j];
            }
        }
    }
}

fn any(n: usize, channels: usize, nodes: &Nodes, windows: Range<usize>, first: usize, records: &mut Batch) {
    let (paired, odd) = nodes.weights.as_chunks::<2>();
    for (w, column) in windows.enumerate() {
        let row = |c: usize| &nodes.values[c * nodes.stride + w * nodes.spacing..][..nodes.weights.len()];
        // Four channels at a time, so that no addition waits for the last.
        for c in (0..channels).step_by(4) {
            let (rows, mut sums) = ([c, c + 1, c + 2, c + 3].map(|c| row(c.min(channels - 1))), [0.0; 4]);
            for (k, weight) in nodes.weights.iter().enumerate() {
                sums = std::array::from_fn(|i| sums[i] + weight * rows[i][k]);
            }
            (c..channels).zip(sums).for_each(|(c, sum)| records.set(first + c, column, sum));
        }
        let mut entry = first + channels;
        for i in 0..n {
            for j in i..channels {
                let ((x, x_odd), (z, z_odd)) = (row(i).as_chunks::<2>(), row(j).as_chunks::<2>());
                let mut sum = f64x2::ZERO;
                for ((&weight, &x), &z) in paired.iter().zip(x).zip(z) {
                    sum += f64x2::from(weight) * f64x2::from(x) * f64x2::from(z);
                }
                let last = if let ([weight], [x], [z]) = (odd, x_odd, z_odd) { weight * x * z } else { 0.0 };
                records.set(entry, column, sum.reduce_add() + last);
                entry += 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sized_kernel_agrees_with_the_general_one() {
        let values: Vec<_> = (0..200).map(|k| f64::from(k * k).sin()).collect();
        for (steps, windows) in [(1, 2), (4, 3), (7, 5)] {
            let weights: Vec<_> = (0..=steps).map(|k| 1.0 + k as f64).collect();
            let nodes = Nodes { values: &values, stride: 50, spacing: steps, weights: &weights };
            let (mut sized, mut general) = (Batch::new(13, windows), Batch::new(13, windows));
            small::<3, 4>(&nodes, 0..windows, 0, &mut sized);
            any(3, 4, &nodes, 0..windows, 0, &mut general);
            for (row, w) in (0..13).flat_map(|row| (0..windows).map(move |w| (row, w))) {
                assert!((sized.at(row, w) - general.at(row, w)).abs() < 1e-13 && sized.at(row, w) != 0.0);
            }
        }
    }
}
