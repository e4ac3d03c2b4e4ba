//! A disturbance that no learner could tell from the probe.
//!
//! If an input's whole probe is one tone, or nearly, and a disturbance repeats that tone in every episode, the samples are exactly
//! those of a plant with another B. They hold no sign of it, so the experiment says so, from its design.

use crate::error::{Warning, WarningCode};
use crate::oracle::{Design, Disturbance};

pub(super) fn warning(design: &Design) -> Option<Warning> {
    let (noise, inputs) = (&design.noise, design.b.ncols());
    let varies = design.episodes > 1 && (design.fresh_probe || noise.fresh);
    if noise.disturbance != Disturbance::Sinusoid || noise.sigma == 0.0 || design.sinusoids == 0 || varies {
        return None;
    }
    // Two tones that drift apart by less than half a cycle in an episode are nearly one signal.
    let resolution = std::f64::consts::PI / (design.window * design.windows as f64);
    let probe = design.probe_frequencies(0);
    let repeats = |hum: f64, input: usize| {
        probe.iter().skip(input).step_by(inputs).all(|omega| (omega.abs() - hum).abs() < resolution)
    };
    let message = "The data cannot tell the disturbance from the probe, as both have one frequency in every episode. \
                   Give the probe more sinusoids over a wider band, or give each episode a fresh one.";
    (design.disturbance_frequencies().any(|hum| (0..inputs).any(|input| repeats(hum, input))))
        .then(|| Warning::new(WarningCode::ConfoundedDisturbance, message))
}
