//! A recording that suits a new plant.
//!
//! It is many short episodes from scattered first states, each with its own probe. That excites
//! slow and fast modes alike, and gives an unstable one no time to drown the others.

use crate::control::{Pole, Riccati, poles};
use crate::numerics::decimal;
use crate::numerics::linalg::{Mat, norm};
use crate::settings::Config;

const STEPS: u32 = 10;
const MAX_STEPS: f64 = 1000.0;
const SINUSOIDS: u32 = 10;
const WINDOWS: f64 = 50.0;
/// An unstable mode may grow by e to this power in an episode.
const GROWTH: f64 = 2.5;

/// Two significant digits read better in a form, and keep rounding in the poles out of the run.
fn rounded(value: f64) -> f64 {
    decimal::rounded(value.clamp(1e-25, 1e25), 2)
}

/// The sampling settings for a plant with this optimum, recorded under `recording_gain`.
pub(super) fn sampling(given: &Config, a: &Mat, b: &Mat, recording_gain: &Mat, optimum: &Riccati) -> Config {
    let recorded = poles(&(a - b * recording_gain)).unwrap_or_default();
    // Integrators have no time scale of their own, so the closed loop lends them its typical one.
    let typical =
        (optimum.poles.iter().map(|pole| pole.magnitude().ln()).sum::<f64>() / a.nrows() as f64).exp();
    let fastest = recorded.iter().map(Pole::magnitude).fold(typical, f64::max);
    let mut window = given.window.unwrap_or_else(|| rounded(0.25 / fastest));
    let mut steps = given.steps.unwrap_or(STEPS);
    // A bench logs a row each period.
    if let Some(period) = given.period.filter(|&period| period > 0.0) {
        steps = given.steps.unwrap_or((window / period).round().clamp(1.0, MAX_STEPS) as u32);
        window = given.window.unwrap_or((period * f64::from(steps)).clamp(1e-30, 1e30));
    }

    let growth = recorded.first().map_or(0.0, |pole| pole.re).max(0.0);
    let windows = (GROWTH / (growth * window)).clamp(4.0, WINDOWS).round();
    let unknowns = (a.nrows() * (a.nrows() + 1) / 2 + b.len()) as f64;
    let episodes = (5000.0 / windows).max(2.0 * unknowns).round();

    // The whole probe moves the state about as far as its first value is from zero.
    let reach = if norm(b) > 0.0 { fastest / norm(b) } else { 1.0 };
    let amplitude = rounded(reach / f64::from(SINUSOIDS).sqrt());
    let effort = if norm(&optimum.k) > 0.0 { norm(&optimum.k) } else { amplitude };
    Config::new()
        .x0(0.0)
        .x0_spread(1.0)
        .sigma(rounded(0.05 * amplitude.min(effort)))
        .sinusoids(SINUSOIDS)
        .max_frequency(rounded(fastest))
        .amplitude(amplitude)
        .fresh_probe(true)
        .episodes(episodes as u32)
        .windows(windows as u32)
        .window(window)
        .steps(steps)
}
