//! The recording that would lift the main limit on the controller.

use serde::Serialize;

use super::format::{number, seconds};
use crate::logs::design::Trial;
use crate::logs::identify::{Difference, Identified, Mode};
use crate::numerics::decimal::{rounded, tidied};

/// Steps of this many radians of a frequency put most of their power below it, and have lost little at it.
const RADIANS: f64 = 1.0;
/// The recording is to hold this many steps at least, and this many of the signals' slowest swings.
const FEWEST_STEPS: f64 = 500.0;
const SWINGS: f64 = 10.0;

/// Random steps to add to each input, independently: a new value in each `hold`, +`size` or −`size` with even odds.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct NextProbe {
    /// Seconds.
    pub hold: f64,
    /// For each input, in its units.
    pub size: Vec<f64>,
    /// Seconds.
    pub duration: f64,
}

impl NextProbe {
    /// To rule out the plants that break this loop, which is updated once in `period`.
    pub(super) fn new(log: &Identified, trial: &Trial, period: f64) -> Self {
        let resonances = trial.unstable.iter().filter_map(|plant| match plant {
            Difference::Mode(Mode::Resonance(omega, _)) => Some(*omega),
            _ => None,
        });
        let fastest = resonances.fold(trial.robustness.crossover * log.step / period, f64::max);
        let steps = (RADIANS / fastest).round().clamp(1.0, (log.runs.time_scale as f64 / 4.0).max(1.0));
        let size = |input: usize| rounded(log.swing(log.signals + input), 2);
        let length =
            (log.runs.steps() as f64).max(FEWEST_STEPS * steps).max(SWINGS * log.runs.time_scale as f64);
        Self {
            hold: tidied(steps * log.step),
            size: (0..log.runs.inputs).map(size).collect(),
            duration: rounded(length * log.step, 2),
        }
    }

    pub(super) fn advice(&self) -> String {
        let sizes: Vec<_> = self.size.iter().map(|&size| format!("±{}", number(size))).collect();
        let (hold, duration) = (seconds(self.hold), seconds(self.duration));
        format!(
            "Record {duration} with a probe of random steps of {}, each held for {hold}.",
            sizes.join(" and ")
        )
    }
}
