//! What the learner is given: episodes of samples, a chunk at a time.

use std::ops::Range;

use super::Interleaved;

/// The learner's unknowns grow as n²/2 and a solve as their cube: at this size a run takes seconds.
pub(crate) const MAX_STATES: usize = 20;

/// Roughly the steps in a chunk: few enough that its samples stay in the processor's cache.
const CHUNK_STEPS: usize = 2048;

/// What is the same for all the samples of a source.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub states: usize,
    pub inputs: usize,
    pub disturbances: usize,
    /// The probe that was added to each input, which follows the channels. 0 if it is the input itself, or was
    /// not logged.
    pub probes: usize,
    /// Steps in a window.
    pub steps: usize,
    /// Seconds in a step, in chunks that bring no times of their own.
    pub step: f64,
    /// A bit for each channel that keeps each sample's value until the next sample.
    pub held: u64,
}

impl Shape {
    /// States, then inputs, then disturbances.
    pub fn channels(&self) -> usize {
        self.states + self.inputs + self.disturbances
    }

    /// The channels and the probes.
    pub fn width(&self) -> usize {
        self.channels() + self.probes
    }

    pub fn is_held(&self, channel: usize) -> bool {
        self.held >> channel & 1 == 1
    }

    /// With the channels from `first` on held as `held` says.
    pub fn holding(mut self, first: usize, held: impl IntoIterator<Item = bool>) -> Self {
        for (channel, held) in (first..).zip(held) {
            self.held = self.held & !(1 << channel) | u64::from(held) << channel;
        }
        self
    }

    /// The most windows in a chunk. It is even, as the oracle takes two steps at a time.
    pub fn chunk_windows(&self) -> usize {
        2 * (CHUNK_STEPS / 2 / self.steps).max(1)
    }

    /// The first window and the number of windows of each chunk of an episode.
    pub fn chunks(&self, windows: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        let most = self.chunk_windows();
        (0..windows).step_by(most).map(move |first| (first, most.min(windows - first)))
    }
}

/// Consecutive whole windows of one episode.
///
/// Sample 0 is the one before the first window opens, and window w runs from sample 1 + w·steps to
/// sample 1 + (w + 1)·steps. A sample that does not exist is NaN.
pub(crate) struct Chunk<'a> {
    pub episode: usize,
    pub first_window: usize,
    pub windows: usize,
    /// Sample k of a channel is `samples[channel * stride + k]`.
    pub samples: &'a [f64],
    pub stride: usize,
    /// The time of each sample, where they are not evenly spaced.
    pub times: Option<&'a [f64]>,
}

impl Chunk<'_> {
    pub fn channel(&self, channel: usize) -> &[f64] {
        &self.samples[channel * self.stride..][..self.stride]
    }
}

/// An oracle or a log. Any episode can be played at any time, and is the same each time.
pub(crate) trait Source {
    fn shape(&self) -> Shape;
    fn episodes(&self) -> usize;
    fn windows(&self, episode: usize) -> usize;
    fn play(&mut self, episode: usize, sink: &mut dyn FnMut(&Chunk));

    /// Whether samples can be missing. If not, one that is not a number has overflowed.
    fn has_gaps(&self) -> bool;

    /// Whether [`Self::play_interleaved`] can be called. The episodes must have one length, even steps, no gaps,
    /// the same smooth inputs, and states that do not grow.
    fn plays_interleaved(&self) -> bool {
        false
    }

    /// Plays these episodes side by side, a window at a time. Their samples are [`Self::play`]'s, to rounding.
    fn play_interleaved(&mut self, _episodes: Range<usize>, _sink: &mut dyn FnMut(&Interleaved)) {}

    fn total_windows(&self) -> usize {
        (0..self.episodes()).map(|episode| self.windows(episode)).sum()
    }

    fn longest_episode(&self) -> usize {
        (0..self.episodes()).map(|episode| self.windows(episode)).max().unwrap_or(0)
    }
}
