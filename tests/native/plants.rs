//! The presets, and plants that come with nothing but A and B.

use offline_lqr::{Config, Matrix, Status, presets};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use crate::support::*;

#[test]
fn every_preset_learns_well_under_its_noise() {
    // These two are meant to be hard, and have tests of their own.
    for preset in
        presets().into_iter().filter(|preset| !["one_episode", "state_noise"].contains(&preset.name))
    {
        assert!(preset.config.sigma.unwrap() > 0.0 && !preset.source.is_empty());
        let results: Vec<_> = runs(&preset.config, 20).collect();
        check!(median(results.iter().map(error)), < 0.02, preset.name);
        check!(share(results.iter().map(|result| result.truth.stable && result.learned.warnings.is_empty())), >= 0.85, preset.name);
        assert_eq!(results[0].names, preset.names);
    }
}

#[test]
fn the_diesel_engine_gives_its_published_gain() {
    let published = vec![
        vec![10.7537, 0.3875, 0.4006, 24.8446, -13.6677, -0.1672],
        vec![8.9983, 0.2031, 0.0681, 9.2032, -5.0796, 0.018],
    ];
    for result in runs(&Config::new().preset("diesel").sigma(0.0), 30) {
        check!(distance(&result.learned.k.unwrap(), &published), < 1e-4);
    }
}

#[test]
fn fast_slow_stiff_and_unstable_plants_need_only_a_and_b() {
    let plants = [
        ("[-3e4 1e4; -2e4 -1e4]", "[0; 1e4]"),
        ("[-1e-4 1e-3; 0 -2e-4]", "[0; 1e-4]"),
        ("[-1000 0; 1 -0.1]", "[1000; 0]"),
        ("[-500 0 0; 1 0 1; 0 -1 0]", "[500; 0; 0]"),
        ("[0 1; 100 0]", "[0; 1]"),
        ("[0 1 0; 0 0 1; 0 0 0]", "[0; 0; 1]"),
        ("[0 1; -400 -0.1]", "[0; 1]"),
        ("0", "1"),
    ];
    for (a, b) in plants {
        let results: Vec<_> = runs(&Config::new().a(a).b(b), 20).collect();
        check!(median(results.iter().map(error)), < 0.03, a);
        assert!(results.iter().all(|result| result.truth.stable), "{a}");
    }
}

/// Every other plant is shifted to be stable. With `spread`, each state has its own time scale.
fn random_plant(seed: u32, spread: bool) -> (Matrix, Matrix) {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed.into());
    let (n, m) = (rng.random_range(2..=6), rng.random_range(1..=2));
    let shift = if seed.is_multiple_of(2) { 1.5 * (n as f64).sqrt() } else { 0.0 };
    let mut rates: Vec<_> = (0..n).map(|_| 10f64.powf(rng.random_range(-2.0..2.0))).collect();
    if !spread {
        rates = vec![rates[0]; n];
    }
    let mut row = |i: usize, len: usize, shift: f64| -> Vec<f64> {
        (0..len)
            .map(|j| rates[i] * (rng.sample::<f64, _>(StandardNormal) - if i == j { shift } else { 0.0 }))
            .collect()
    };
    ((0..n).map(|i| row(i, n, shift)).collect(), (0..n).map(|i| row(i, m, 0.0)).collect())
}

#[test]
fn random_plants_are_learned_or_the_miss_is_flagged() {
    for spread in [false, true] {
        let hits = (0..150).map(|seed| {
            let (a, b) = random_plant(seed, spread);
            let result = run(&Config::new().a(a).b(b).sigma(0.0).seed(seed));
            let flagged = result.learned.status != Status::Converged || !result.learned.warnings.is_empty();
            assert!(error(&result) <= 1e-3 || flagged, "plant {seed}, {spread}: {:e}", error(&result));
            error(&result) <= 1e-3
        });
        check!(share(hits), >= 0.95, spread);
    }
}

#[test]
fn sixteen_states_and_eight_inputs_are_within_reach() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut matrix = |columns| -> Matrix {
        (0..16).map(|_| (0..columns).map(|_| rng.sample(StandardNormal)).collect()).collect()
    };
    check!(error(&run(&Config::new().a(matrix(16)).b(matrix(8)).sigma(0.0).seed(0))), < 1e-6);
}
