//! Exact standard normal draws by the ziggurat method (Marsaglia and Tsang, 2000).
//!
//! It is ours, not a library's, because the draws of a seed may never change, and because they are
//! a large share of a simulation. With 1,024 layers in place of the usual 256, all but 0.4% of
//! draws take one generator step, one multiplication and one comparison.

use std::sync::LazyLock;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt};

const LAYERS: usize = 1024;
/// Where the tail begins, and each layer's area: the pair for which the layers just reach the peak.
const TAIL: f64 = 4.038_849_846_109_505;
const AREA: f64 = 1.226_324_646_353_088e-3;

/// Layer i is a rectangle of half-width `EDGES[i]`. Within `EDGES[i + 1]` it lies under the curve.
static EDGES: LazyLock<Box<[f64; LAYERS + 1]>> = LazyLock::new(|| {
    let mut edges = Box::new([0.0; LAYERS + 1]);
    (edges[0], edges[1]) = (AREA / density(TAIL), TAIL);
    for i in 1..LAYERS - 1 {
        edges[i + 1] = (-2.0 * (density(edges[i]) + AREA / edges[i]).ln()).sqrt();
    }
    edges
});

fn density(x: f64) -> f64 {
    (-0.5 * x * x).exp()
}

pub(super) fn fill(generator: &mut Xoshiro256PlusPlus, out: &mut [f64]) {
    let edges = &**EDGES;
    let mut filled = 0;
    loop {
        let (count, layer) = fill_until_edge(generator, edges, &mut out[filled..]);
        filled += count;
        let Some(x) = out.get_mut(filled) else { return };
        if layer == 0 {
            *x = tail(generator).copysign(*x);
            filled += 1;
        } else {
            let (low, high) = (density(edges[layer]), density(edges[layer + 1]));
            filled += usize::from(low + (high - low) * generator.random::<f64>() < density(*x));
        }
    }
}

/// Returns how many draws were accepted at once, and the layer of the one that follows them in `out`.
/// This loop calls nothing, so the generator stays in registers.
#[inline(never)]
fn fill_until_edge(
    generator: &mut Xoshiro256PlusPlus,
    edges: &[f64; LAYERS + 1],
    out: &mut [f64],
) -> (usize, usize) {
    let mut local = generator.clone();
    let mut layer = 0;
    let mut is_past_edge = |x: &mut f64| {
        // The low 10 bits choose the layer, and the high 52 a point in [−1, 1).
        let bits = local.next_u64();
        layer = bits as usize % LAYERS;
        *x = (f64::from_bits(bits >> 12 | 2f64.to_bits()) - 3.0) * edges[layer];
        x.abs() >= edges[layer + 1]
    };
    let len = out.len();
    let (fours, rest) = out.as_chunks_mut::<4>();
    let first = 'search: {
        for (i, four) in fours.iter_mut().enumerate() {
            for (j, x) in four.iter_mut().enumerate() {
                if is_past_edge(x) {
                    break 'search 4 * i + j;
                }
            }
        }
        rest.iter_mut().position(is_past_edge).map_or(len, |j| len - rest.len() + j)
    };
    *generator = local;
    (first, layer)
}

/// A draw from beyond [`TAIL`] (Marsaglia, 1964).
fn tail(generator: &mut Xoshiro256PlusPlus) -> f64 {
    let mut exponential = || -(1.0 - generator.random::<f64>()).ln();
    loop {
        let excess = exponential() / TAIL;
        if 2.0 * exponential() > excess * excess {
            return TAIL + excess;
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn the_layers_reach_the_peak() {
        let top = EDGES[LAYERS - 1];
        assert!((density(top) + AREA / top - 1.0).abs() < 1e-11);
    }

    #[test]
    fn draws_are_normal_out_into_the_tails() {
        const DRAWS: usize = 20_000_000;
        let mut draws = vec![0.0; DRAWS];
        fill(&mut Xoshiro256PlusPlus::seed_from_u64(0), &mut draws);
        let mut counts = [0.0; 180];
        for x in draws.iter().filter(|x| x.abs() < 4.5) {
            counts[((x + 4.5) * 20.0) as usize] += 1.0;
        }
        let chi_square: f64 = (counts.iter().enumerate())
            .map(|(bin, count)| {
                let at = |share: f64| density((bin as f64 + share) / 20.0 - 4.5);
                let expected =
                    DRAWS as f64 * (at(0.0) + 4.0 * at(0.5) + at(1.0)) / 120.0 / std::f64::consts::TAU.sqrt();
                (count - expected).powi(2) / expected
            })
            .sum();
        // 180 degrees of freedom: the mean is 180, and the standard deviation 19.
        assert!((120.0..250.0).contains(&chi_square), "{chi_square}");
    }

    #[test]
    fn draws_do_not_depend_on_how_many_are_asked_for_at_once() {
        let (mut whole, mut parts) = (vec![0.0; 5000], vec![0.0; 5000]);
        fill(&mut Xoshiro256PlusPlus::seed_from_u64(0), &mut whole);
        let mut generator = Xoshiro256PlusPlus::seed_from_u64(0);
        parts.chunks_mut(7).for_each(|part| fill(&mut generator, part));
        assert_eq!(whole, parts);
    }
}
