//! Seeded matrices for this module's tests.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::{Mat, norm};

pub fn rows(rows: &[&[f64]]) -> Mat {
    Mat::from_fn(rows.len(), rows[0].len(), |i, j| rows[i][j])
}

pub fn distance(found: &Mat, expected: &Mat) -> f64 {
    norm(&(found - expected)) / norm(expected)
}

pub struct Draws(Xoshiro256PlusPlus);

impl Draws {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn normal(&mut self, rows: usize, columns: usize) -> Mat {
        Mat::from_fn(rows, columns, |_, _| self.0.sample(StandardNormal))
    }

    pub fn rotation(&mut self, n: usize) -> Mat {
        self.normal(n, n).qr().q()
    }

    /// A diagonal matrix with entries from 10^−decades to 10^decades.
    pub fn units(&mut self, n: usize, decades: f64) -> Mat {
        let mut unit = || 10f64.powf(self.0.random_range(-decades..decades));
        Mat::from_fn(n, n, |i, j| if i == j { unit() } else { 0.0 })
    }

    pub fn pick(&mut self, choices: &[f64]) -> f64 {
        choices[self.0.random_range(0..choices.len())]
    }
}
