//! Seeds, and the random numbers that describe a rig or its probe.

use std::fmt;

use rand::{RngExt, SeedableRng};

pub type Rng = rand::rngs::Xoshiro256PlusPlus;

/// One member of a seed's sample. It does not depend on the sample's size.
#[derive(Clone, Copy)]
pub struct Draw {
    pub seed: u32,
    pub index: u32,
}

impl Draw {
    /// A suite that makes several logs of each draw gives each a `stream` of its own.
    pub fn rng(self, stream: usize) -> Rng {
        let key = u64::from(self.seed) << 32 | u64::from(self.index);
        // Multiples of 2⁶⁴ over the golden ratio are far apart, so no two streams share a key.
        Rng::seed_from_u64(key ^ (stream as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }
}

impl fmt::Display for Draw {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "Seed {}, case {}", self.seed, self.index)
    }
}

/// Uniform in the logarithm.
pub fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    rng.random_range(low.ln()..high.ln()).exp()
}

/// Levels that are uniform within ±size, each held for `hold` rows.
pub fn random_steps(rng: &mut Rng, rows: usize, hold: usize, size: f64) -> Vec<f64> {
    let levels = std::iter::repeat_with(|| rng.random_range(-size..size));
    levels.flat_map(|level| std::iter::repeat_n(level, hold)).take(rows).collect()
}
