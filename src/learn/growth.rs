//! Notices rollouts that grow without bound.

use super::samples::{Chunk, Shape};

/// The largest state in each quarter of the episode being played.
#[derive(Default)]
pub(super) struct Growth {
    peaks: [f64; 4],
    /// How many episodes blew up.
    pub episodes: usize,
}

impl Growth {
    /// `windows` is the length of the chunk's episode.
    pub fn watch(&mut self, shape: &Shape, chunk: &Chunk, windows: usize) {
        for (quarter, peak) in self.peaks.iter_mut().enumerate() {
            let within =
                |window: usize| window.saturating_sub(chunk.first_window).min(chunk.windows);
            for w in within((quarter * windows).div_ceil(4))
                ..within(((quarter + 1) * windows).div_ceil(4))
            {
                for i in 0..shape.states {
                    let size = chunk.channel(i)[1 + (w + 1) * shape.steps].abs();
                    if size > *peak {
                        *peak = size;
                    }
                }
            }
        }
    }

    pub fn end_episode(&mut self) {
        let peaks = std::mem::take(&mut self.peaks);
        // A start from rest is one jump; an unstable mode grows in every quarter.
        let steady = peaks[0] > 0.0
            && peaks.windows(2).all(|pair| pair[1] > 3.0 * pair[0])
            && peaks[3] > 300.0 * peaks[0];
        self.episodes +=
            usize::from(steady || peaks.iter().any(|&peak| peak > super::window::LARGEST));
    }
}
