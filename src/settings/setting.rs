//! How a setting is labelled and bounded. Validation, the forms, the element's attributes and the URL
//! hash all derive from this and from its declaration in [`super::Config`].

use serde::Serialize;

#[derive(Clone, Copy, Serialize)]
pub(crate) struct Bounds {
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

/// A part of the form. It shows them in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(crate) enum Group {
    Plant,
    Cost,
    Noise,
    Bench,
    Probe,
    Recording,
    Learner,
}

#[derive(Clone, Copy, Serialize)]
pub(crate) struct Setting {
    pub key: &'static str,
    pub help: &'static str,
    label: &'static str,
    pub group: Group,
    unit: &'static str,
    #[serde(flatten)]
    pub range: Option<Bounds>,
    #[serde(skip_serializing_if = "Option::is_none")]
    slider: Option<Slider>,
}

impl Group {
    pub(super) const fn label(self, label: &'static str) -> Setting {
        Setting { label, group: self, ..Setting::PLAIN }
    }
}

impl Setting {
    /// One that has no label and no bounds.
    pub(super) const PLAIN: Self =
        Self { key: "", help: "", label: "", group: Group::Learner, unit: "", range: None, slider: None };

    pub(super) const fn named(self, key: &'static str, help: &'static str) -> Self {
        Self { key, help: help.trim_ascii(), ..self }
    }

    pub(super) const fn unit(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    pub(super) const fn within(self, min: f64, max: f64) -> Self {
        Self { range: Some(Bounds { min, max }), ..self }
    }

    pub(super) const fn linear(self, min: f64, max: f64) -> Self {
        Self { slider: Some(Slider { min, max, log: false }), ..self }
    }

    pub(super) const fn log(self, min: f64, max: f64) -> Self {
        Self { slider: Some(Slider { min, max, log: true }), ..self }
    }
}

/// Far beyond any unit system, and far within what products of samples can bear.
pub(crate) const HUGE: f64 = 1e30;
pub(super) const TINY: f64 = 1e-30;
