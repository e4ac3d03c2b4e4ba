//! Notices rollouts that grow without bound.

use crate::samples::{Chunk, Shape};

/// An unstable mode multiplies the state in every quarter of an episode, where a start from rest is one
/// jump. The peaks of a stable plant's random motion seldom rise this much three times running.
const EACH_QUARTER: f64 = 3.0;
/// From the first quarter to the last. Least squares on products weighs a window by the fourth power of
/// its state, so the first quarter then counts for 10⁻¹⁰ of the last.
const IN_ALL: f64 = 300.0;
/// About how many windows of an episode are looked at: enough to find each quarter's peak within that margin.
const LOOKS: usize = 24;

/// The largest state in each quarter of the episode being played.
#[derive(Default)]
pub(crate) struct Growth {
    peaks: [f64; 4],
    /// How many episodes blew up.
    pub episodes: usize,
}

impl Growth {
    /// `windows` is the length of the chunk's episode.
    pub fn watch(&mut self, shape: &Shape, chunk: &Chunk, windows: usize) {
        for (quarter, peak) in self.peaks.iter_mut().enumerate() {
            let start = |quarter: usize| {
                (quarter * windows).div_ceil(4).saturating_sub(chunk.first_window).min(chunk.windows)
            };
            for w in (start(quarter)..start(quarter + 1)).step_by(windows / LOOKS + 1) {
                for i in 0..shape.states {
                    *peak = peak.max(chunk.channel(i)[1 + (w + 1) * shape.steps].abs());
                }
            }
        }
    }

    pub fn end_episode(&mut self, overflowed: bool) {
        let peaks = std::mem::take(&mut self.peaks);
        let steady = peaks[0] > 0.0 && peaks.windows(2).all(|pair| pair[1] > EACH_QUARTER * pair[0]);
        self.episodes += usize::from(overflowed || steady && peaks[3] > IN_ALL * peaks[0]);
    }
}
