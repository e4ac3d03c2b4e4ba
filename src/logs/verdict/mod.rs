//! The verdict. One question decides it: is the loop stable on every plant that the log cannot rule out?

mod format;
mod judge;
mod loop_checks;
mod mismatch;
mod next_probe;
mod of_controller;
mod of_gain;
mod reasons;
mod remedy;

pub(crate) use judge::{Verdicts, judge};
pub(crate) use mismatch::Labels;
pub use next_probe::NextProbe;
pub use reasons::{Level, Reason, Verdict};
pub(crate) use remedy::Gain;

use crate::error::Warning;
use crate::logs::identify::Identified;

/// What is known of the log, whichever law is judged.
pub(crate) struct Case<'a> {
    pub labels: &'a Labels,
    /// `None` if there is no model, as where an input `is_feedback` alone.
    pub log: Option<&'a Identified>,
    pub is_feedback: bool,
    pub period: f64,
    /// How well the model predicts each signal.
    pub fit: &'a [f64],
    /// Whether the noise grows with the state.
    pub state_noise: bool,
    /// What reading, preparing and identifying had to say.
    pub warnings: &'a [Warning],
    /// The file holds what looks like a state, an input or the time, and that was left out.
    pub lacks_signal: bool,
}
