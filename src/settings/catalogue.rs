//! How each setting is labelled and bounded. Its meaning is its documentation in [`super::Config`].
//! Validation, the forms, the element's attributes and the URL hash all derive from the two.

use serde::Serialize;

#[derive(Clone, Copy, Serialize)]
pub(crate) struct Range {
    pub min: f64,
    pub max: f64,
}

/// The span that a slider offers, which is narrower than what is allowed.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct Slider {
    min: f64,
    max: f64,
    log: bool,
}

#[derive(Clone, Copy, Serialize)]
pub(crate) struct Setting {
    pub key: &'static str,
    label: &'static str,
    group: &'static str,
    unit: &'static str,
    #[serde(flatten)]
    pub range: Option<Range>,
    #[serde(skip_serializing_if = "Option::is_none")]
    slider: Option<Slider>,
}

const fn setting(group: &'static str, key: &'static str, label: &'static str) -> Setting {
    Setting { key, label, group, unit: "", range: None, slider: None }
}

impl Setting {
    const fn unit(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    const fn within(self, min: f64, max: f64) -> Self {
        Self { range: Some(Range { min, max }), ..self }
    }

    const fn linear(self, min: f64, max: f64) -> Self {
        Self { slider: Some(Slider { min, max, log: false }), ..self }
    }

    const fn log(self, min: f64, max: f64) -> Self {
        Self { slider: Some(Slider { min, max, log: true }), ..self }
    }
}

/// Far beyond any unit system, and far within what products of samples can bear.
const HUGE: f64 = 1e30;
const TINY: f64 = 1e-30;

#[rustfmt::skip]
pub(crate) const SETTINGS: &[Setting] = &[
    setting("Plant", "preset", "Preset"),
    setting("Plant", "A", "A"),
    setting("Plant", "B", "B"),
    setting("Plant", "E", "E"),
    setting("Cost", "Q", "Q"),
    setting("Cost", "R", "R"),
    setting("Noise", "disturbance", "Disturbance"),
    setting("Noise", "sigma", "Noise σ").within(0.0, HUGE).linear(0.0, 8.0),
    setting("Noise", "covariance", "Covariance"),
    setting("Noise", "sensor_noise", "Sensor noise").within(0.0, HUGE).linear(0.0, 0.1),
    setting("Probe", "sinusoids", "Sinusoids").within(0.0, 1000.0).linear(1.0, 30.0),
    setting("Probe", "max_frequency", "Top frequency").unit("rad/s").within(TINY, HUGE).log(0.1, 100.0),
    setting("Probe", "amplitude", "Probe amplitude").within(0.0, HUGE).log(1e-3, 10.0),
    setting("Probe", "fresh_probe", "Fresh probe each episode"),
    setting("Recording", "x0", "First state"),
    setting("Recording", "x0_spread", "First-state spread").within(0.0, HUGE).linear(0.0, 3.0),
    setting("Recording", "recording_gain", "Recording gain"),
    setting("Recording", "episodes", "Episodes").within(1.0, 1e7).log(1.0, 1000.0),
    setting("Recording", "windows", "Windows").within(1.0, 1e7).log(5.0, 1000.0),
    setting("Recording", "window", "Window length").unit("s").within(TINY, HUGE).log(0.005, 1.0),
    setting("Recording", "steps", "Steps per window").within(1.0, 1e4).linear(1.0, 50.0),
    setting("Learner", "method", "Method"),
    setting("Learner", "K0", "First gain K₀"),
    setting("Learner", "tolerance", "Tolerance").within(0.0, 1.0).log(1e-12, 1e-2),
    setting("Learner", "max_iterations", "Most iterations").within(1.0, 1000.0).linear(1.0, 100.0),
    setting("Learner", "resamples", "Resamples").within(0.0, 1e5).linear(0.0, 1000.0),
    setting("Learner", "seed", "Seed").within(0.0, u32::MAX as f64),
];
