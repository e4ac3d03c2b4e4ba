//! What the caller knows before identification: the roles of the channels, and any given delays.

use super::model::HALF_STEP;
use super::runs::Runs;

/// A state that the gain K feeds back: one of the logged signals, or its rate of change.
#[derive(Clone, Copy)]
pub(crate) struct GainState {
    pub signal: usize,
    pub is_rate: bool,
}

impl GainState {
    /// One normalised unit of this state, in the log's units. A step lasts `step` seconds.
    pub fn unit(self, runs: &Runs, step: f64) -> f64 {
        runs.units[self.signal] / if self.is_rate { step } else { 1.0 }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct IdentificationSetup<'a> {
    /// The sampling interval, in seconds.
    pub step: f64,
    /// The episodes' channels that hold the signals, the inputs, and the probe in each input if that was logged.
    pub signals: &'a [usize],
    pub inputs: &'a [usize],
    pub probes: &'a [usize],
    /// Those that hold a logged disturbance.
    pub disturbances: &'a [usize],
    pub states: &'a [GainState],
    /// Whether each input may be smooth between its samples, and not held.
    pub may_be_smooth: &'a [bool],
    /// The delays, in steps, if they are known. Those of a smooth input are [`HALF_STEP`] less.
    pub delays: Option<&'a [f64]>,
}

impl IdentificationSetup<'_> {
    /// The lower and upper bound on each input's delay, if none may exceed `longest` steps. A given delay is fixed.
    pub(super) fn delay_bounds(&self, longest: usize) -> Vec<[f64; 2]> {
        let free = |&smooth: &bool| [if smooth && longest > 0 { -HALF_STEP } else { 0.0 }, longest as f64];
        match self.delays {
            Some(given) => given.iter().map(|&delay| [delay; 2]).collect(),
            None => self.may_be_smooth.iter().map(free).collect(),
        }
    }
}
