//! Episodes side by side, so that a loop can run across them in SIMD lanes.

use std::ops::Range;

/// The most episodes that are interleaved: enough to spread the cost of each sum across them.
pub(crate) const LANES: usize = 64;
/// Their number is a multiple of this.
pub(crate) const QUAD: usize = 4;
/// The numbers of states for which the loops are compiled.
pub(crate) const INTERLEAVED_STATES: Range<usize> = 2..5;

/// One value from each episode.
pub(crate) type Lanes = [[f64; QUAD]; LANES / QUAD];

/// One window of episodes that share their inputs. Its samples are numbered as a [`super::Chunk`]'s: 0 is
/// the one before the window, which means nothing in window 0.
pub(crate) struct Interleaved<'a> {
    pub episodes: Range<usize>,
    pub window: usize,
    /// The states at sample 0, then at sample 1, and so on.
    pub states: &'a [Lanes],
    /// The inputs, likewise.
    pub inputs: &'a [f64],
}

impl Interleaved<'_> {
    /// The values at a place in [`Self::states`], one for each episode.
    pub fn lanes(&self, place: usize) -> &[f64] {
        &self.states[place].as_flattened()[..self.episodes.len()]
    }
}
