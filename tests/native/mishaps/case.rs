//! A kind of mishap, what is wanted of it, and one log that has it.

use offline_lqr::LogOptions;

use crate::rig::{Recording, Rig, Rng, Vector, spreads};

pub struct Mishap {
    pub name: &'static str,
    pub want: Want,
    pub record: fn(&mut Rng) -> Case,
}

/// What a run must give. Beyond this, none may be `good` and unstable with one input's gain off by 10%.
#[derive(Clone, Copy)]
pub enum Want {
    /// A stable, `good` controller, and the right steady gain where the case gives one.
    Good,
    /// A stable controller, at any level.
    Stable,
    /// No `good` that misleads, on the loop or on the steady gain.
    Safe,
    /// A stable, `good` controller, or else a reason or a warning with this code.
    Named(&'static str),
    /// Nothing: the log cannot show it, and the docs say so. The table counts how often `good` then misleads.
    NotCovered,
}

pub struct Case {
    /// The truth, at the log's step.
    pub rig: Rig,
    pub recording: Recording,
    /// Of the signals and the inputs, for Bryson's rule.
    pub sizes: [Vector; 2],
    /// Each run's factor on R, and whether it has integral action.
    pub runs: [(f64, bool); 2],
    /// The true steady gain, if the result's is to be checked.
    pub gain: Option<f64>,
    /// What the library is told of the input before the first row.
    pub input_before: Option<f64>,
}

impl Case {
    /// The sizes are the log's spreads, and neither run has integral action.
    pub fn new(rig: Rig, recording: Recording, prices: [f64; 2]) -> Self {
        let (sizes, runs) =
            ([spreads(&recording.y), spreads(&recording.u)], prices.map(|price| (price, false)));
        Self { rig, recording, sizes, runs, gain: None, input_before: None }
    }

    pub fn options(&self) -> [LogOptions; 2] {
        self.runs.map(|(price, integral)| {
            let options = self.recording.options(&self.sizes, price, integral);
            match self.input_before {
                Some(input) => options.input_before(vec![input]),
                None => options,
            }
        })
    }
}
