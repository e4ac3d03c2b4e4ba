//! Notices rollouts that grow without bound.

use crate::samples::{Chunk, Shape};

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
            // A few looks are enough.
            for w in (start(quarter)..start(quarter + 1)).step_by(windows / 24 + 1) {
                for i in 0..shape.states {
                    *peak = peak.max(chunk.channel(i)[1 + (w + 1) * shape.steps].abs());
                }
            }
        }
    }

    pub fn end_episode(&mut self, overflowed: bool) {
        let peaks = std::mem::take(&mut self.peaks);
        // A start from rest is one jump; an unstable mode grows in every quarter.
        let steady = peaks[0] > 0.0 && peaks.windows(2).all(|pair| pair[1] > 3.0 * pair[0]);
        self.episodes += usize::from(overflowed || steady && peaks[3] > 300.0 * peaks[0]);
    }
}
