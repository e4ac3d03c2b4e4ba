//! The recording that would lift the main limit on the controller: a random binary signal, and how to size it.
//!
//! Such a signal, with each value held for a time T, has a power spectrum in proportion to sinc²(ωT/2) (Ljung,
//! *System Identification: Theory for the User*, on input design). T is chosen so that it stays flat up to the highest
//! frequency that matters: the loop's crossover, or the fastest plausible resonance that destabilises the loop.

use serde::Serialize;

use super::format::{number, seconds};
use crate::logs::design::LoopAssessment;
use crate::logs::identify::{Difference, IdentifiedSystem, InputMode};
use crate::numerics::decimal::{rounded, tidied};

/// ωT at that frequency. The spectrum has fallen by 8% there.
const HOLD_RADIANS: f64 = 1.0;
/// The recording is at least as long as the log, as this many holds, and as this many times the signals' time scale.
const FEWEST_HOLDS: f64 = 500.0;
const FEWEST_TIME_SCALES: f64 = 10.0;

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
    /// To rule out the plants that destabilise this loop, which is updated once in `period`.
    pub(super) fn new(identified: &IdentifiedSystem, assessment: &LoopAssessment, period: f64) -> Self {
        let resonances = assessment.unstable.iter().filter_map(|plant| match plant {
            Difference::Mode(InputMode::Resonance(omega, _)) => Some(*omega),
            _ => None,
        });
        // Frequencies and times are in the log's steps here.
        let highest_frequency =
            resonances.fold(assessment.nominal.crossover * identified.step / period, f64::max);
        let time_scale = identified.runs.time_scale as f64;
        let longest_hold = (time_scale / 4.0).max(1.0);
        let hold = (HOLD_RADIANS / highest_frequency).round().clamp(1.0, longest_hold);
        let length =
            (identified.runs.steps() as f64).max(FEWEST_HOLDS * hold).max(FEWEST_TIME_SCALES * time_scale);
        // No larger than the input's motion in the log, which the rig has borne.
        let size = |input: usize| rounded(identified.swing(identified.signals + input), 2);
        Self {
            hold: tidied(hold * identified.step),
            size: (0..identified.runs.inputs).map(size).collect(),
            duration: rounded(length * identified.step, 2),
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
