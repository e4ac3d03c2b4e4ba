//! What the earlier steps found out about the log. It bears on both verdicts.

use crate::error::Warning;
use crate::logs::identify::{IdentifiedSystem, Unidentifiable};

pub(super) struct LogFindings<'a> {
    pub labels: &'a Labels,
    /// `None` if no model could be fitted.
    pub identified: Option<&'a IdentifiedSystem>,
    /// Why there is no model, where an input is the cause.
    pub unidentifiable: Option<Unidentifiable>,
    /// The controller's period, in seconds.
    pub period: f64,
    /// For each signal, 1 − (the model's RMS prediction error)/(the signal's standard deviation).
    pub fit: &'a [f64],
    /// Whether the noise grows with the state.
    pub state_noise: bool,
    /// The warnings from reading, cleaning and identifying.
    pub warnings: &'a [Warning],
    /// Whether a column that looks like a state, an input or the time was left out.
    pub lacks_signal: bool,
    /// A state that looks like a controller's command.
    pub stepping_state: Option<usize>,
}

/// The log's names for the model's outputs, K's states and the inputs.
pub(super) struct Labels {
    pub signals: Vec<String>,
    pub states: Vec<String>,
    pub inputs: Vec<String>,
}
