//! A verdict, and the reasons that it is made of.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::error::Warning;

/// How far to trust a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Level {
    /// It is stable, with a usable margin, on every plant that the log cannot rule out.
    Good,
    /// It may well work, but something speaks against it.
    Caution,
    /// Do not apply it.
    Bad,
}

/// One thing that bears on a verdict.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Reason {
    /// A stable name for its kind, such as `thin_margin`.
    pub code: &'static str,
    /// The best verdict that it allows. At [`Level::Good`] it only informs.
    pub level: Level,
    /// What was found.
    pub message: String,
    /// What to change, if the message does not say.
    pub remedy: Option<String>,
    /// The figures in the message, by name. In JavaScript they are fields of the reason itself.
    #[serde(flatten)]
    pub numbers: BTreeMap<&'static str, f64>,
}

/// The judgement on running a control law on the bench that was logged.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// How far to trust it: the worst level among its reasons.
    pub level: Level,
    /// The judgement, with its main reasons and their remedies.
    pub message: String,
    /// All of them, the worst first.
    pub reasons: Vec<Reason>,
}

impl Reason {
    pub(super) fn new(code: &'static str, level: Level, message: impl Into<String>) -> Self {
        Self { code, level, message: message.into(), remedy: None, numbers: BTreeMap::new() }
    }

    pub(super) fn of(warning: &Warning, level: Level) -> Self {
        Self::new(warning.code, level, &warning.message)
    }

    pub(super) fn remedy(self, remedy: impl Into<String>) -> Self {
        Self { remedy: Some(remedy.into()), ..self }
    }

    /// Adds a figure. An infinite one becomes the largest finite number, which JSON can hold.
    pub(super) fn with(mut self, name: &'static str, value: f64) -> Self {
        self.numbers.insert(name, value.clamp(f64::MIN, f64::MAX));
        self
    }
}
