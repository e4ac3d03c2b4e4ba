//! The hot loop: weighted sums of samples and of their products, two samples at a time.

use wide::f64x2;

use super::window::Layout;

/// Writes ∫z and then, if the layout has them, ∫x_i z_j for j ≥ i. Node k of channel c is
/// `nodes[c * stride + k]`.
pub(super) fn integrate_products(
    layout: &Layout,
    nodes: &[f64],
    stride: usize,
    weights: &[f64],
    out: &mut [f64],
) {
    match (layout.quadratic, layout.n, layout.channels()) {
        (true, 2, 3) => small::<2, 3>(nodes, stride, weights, out),
        (true, 3, 4) => small::<3, 4>(nodes, stride, weights, out),
        (true, 4, 5) => small::<4, 5>(nodes, stride, weights, out),
        (quadratic, n, channels) => any(
            if quadratic { n } else { 0 },
            channels,
            nodes,
            stride,
            weights,
            out,
        ),
    }
}

fn total(lanes: f64x2) -> f64 {
    let [a, b] = lanes.to_array();
    a + b
}

/// With the sizes known, the sums stay in registers.
fn small<const N: usize, const C: usize>(
    nodes: &[f64],
    stride: usize,
    weights: &[f64],
    out: &mut [f64],
) {
    let (paired, odd) = weights.as_chunks::<2>();
    let rows: [&[f64]; C] = std::array::from_fn(|c| &nodes[c * stride..][..weights.len()]);
    let paired_rows: [&[[f64; 2]]; C] =
        std::array::from_fn(|c| &rows[c].as_chunks().0[..paired.len()]);
    let mut linear = [f64x2::ZERO; C];
    let mut products = [[f64x2::ZERO; C]; N];
    let mut add = |weight: f64x2, z: [f64x2; C]| {
        for i in 0..C {
            let weighted = weight * z[i];
            linear[i] += weighted;
            if i < N {
                for j in i..C {
                    products[i][j] += weighted * z[j];
                }
            }
        }
    };
    if let [weight] = odd {
        add(
            [*weight, 0.0].into(),
            std::array::from_fn(|c| f64x2::splat(rows[c][weights.len() - 1])),
        );
    }
    for (k, &weight) in paired.iter().enumerate() {
        add(
            weight.into(),
            std::array::from_fn(|c| paired_rows[c][k].into()),
        );
    }
    let out = &mut out[..C + N * C - N * (N - 1) / 2];
    let mut at = C;
    for i in 0..C {
        out[i] = total(linear[i]);
        if i < N {
            for &product in &products[i][i..] {
                out[at] = total(product);
                at += 1;
            }
        }
    }
}

fn any(n: usize, channels: usize, nodes: &[f64], stride: usize, weights: &[f64], out: &mut [f64]) {
    let row = |c: usize| &nodes[c * stride..][..weights.len()];
    let (paired, odd) = weights.as_chunks::<2>();
    let (linear, products) = out.split_at_mut(channels);
    for (c, sum) in linear.iter_mut().enumerate() {
        *sum = weights.iter().zip(row(c)).map(|(w, z)| w * z).sum();
    }
    let mut products = products.iter_mut();
    for i in 0..n {
        for (j, sum) in (i..channels).zip(&mut products) {
            let ((x, x_odd), (z, z_odd)) = (row(i).as_chunks::<2>(), row(j).as_chunks::<2>());
            let terms = paired.iter().zip(x).zip(z);
            *sum = total(terms.fold(f64x2::ZERO, |sum, ((&w, &x), &z)| {
                sum + f64x2::from(w) * f64x2::from(x) * f64x2::from(z)
            }));
            if let ([w], [x], [z]) = (odd, x_odd, z_odd) {
                *sum += w * x * z;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sized_kernel_agrees_with_the_general_one() {
        let nodes: Vec<_> = (0..40).map(|k| f64::from(k * k).sin()).collect();
        for len in 1..=10 {
            let weights: Vec<_> = (0..len).map(|k| 1.0 + f64::from(k)).collect();
            let (mut sized, mut general) = ([0.0; 13], [1.0; 13]);
            small::<3, 4>(&nodes, 10, &weights, &mut sized);
            any(3, 4, &nodes, 10, &weights, &mut general);
            assert!(
                sized
                    .iter()
                    .zip(general)
                    .all(|(a, b)| (a - b).abs() < 1e-13)
            );
        }
    }
}
