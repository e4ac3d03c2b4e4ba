//! A log as a source of samples for the learner, and as traces for charts.

use super::episode::Episode;
use super::trace::{POINTS, ROLLOUTS};
use super::{Chunk, Shape, Source, Trajectory};

#[derive(Clone, Copy)]
pub(crate) struct Recording<'a> {
    pub episodes: &'a [Episode],
    /// Whether each episode is sampled at the shape's step.
    pub even: &'a [bool],
    pub shape: Shape,
    /// Subtracted from the first channels.
    pub centre: &'a [f64],
}

/// `out` gets the sample before `first`, if there is one, and those from `first` on. An episode of one step
/// has none to spare for an instrument, so its first sample stands in, which makes that least squares.
fn copy_with_past(values: &[f64], first: usize, centre: f64, out: &mut [f64]) {
    out[0] =
        first.checked_sub(1).or((values.len() == 2).then_some(0)).map_or(f64::NAN, |k| values[k] - centre);
    for (out, value) in out[1..].iter_mut().zip(&values[first..]) {
        *out = value - centre;
    }
}

impl Source for Recording<'_> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn episodes(&self) -> usize {
        self.episodes.len()
    }

    fn windows(&self, episode: usize) -> usize {
        self.episodes[episode].times.len().saturating_sub(1) / self.shape.steps
    }

    fn has_gaps(&self) -> bool {
        true
    }

    fn play(&mut self, episode: usize, sink: &mut dyn FnMut(&Chunk)) {
        let (shape, recorded) = (self.shape, &self.episodes[episode]);
        let stride = shape.chunk_windows().min(self.windows(episode)) * shape.steps + 2;
        let (mut samples, mut times) = (vec![0.0; shape.width() * stride], vec![0.0; stride]);
        for (first_window, windows) in shape.chunks(self.windows(episode)) {
            let first = first_window * shape.steps;
            for (c, out) in samples.chunks_exact_mut(stride).enumerate() {
                // The probes come last, after any disturbances that the shape leaves out.
                let from = if c < shape.channels() { c } else { recorded.channels.len() + c - shape.width() };
                copy_with_past(
                    &recorded.channels[from],
                    first,
                    self.centre.get(c).copied().unwrap_or(0.0),
                    out,
                );
            }
            copy_with_past(&recorded.times, first, 0.0, &mut times);
            let times = (!self.even[episode]).then_some(&times[..]);
            sink(&Chunk { episode, first_window, windows, samples: &samples, stride, times });
        }
    }
}

/// The first few episodes, thinned evenly. Samples with a missing value are passed over.
pub(crate) fn rollouts(shape: &Shape, episodes: &[Episode]) -> Vec<Trajectory> {
    let thinned = |Episode { times, channels }: &Episode| {
        let channels = &channels[..shape.states + shape.inputs];
        let whole = |&k: &usize| channels.iter().all(|channel| !channel[k].is_nan());
        let kept: Vec<_> =
            (0..times.len()).step_by(times.len().div_ceil(4 * POINTS).max(1)).filter(whole).collect();
        let thin = |values: &[f64]| kept.iter().map(|&k| values[k]).collect();
        Trajectory::new(shape.states, thin(times), channels.iter().map(|channel| thin(channel)).collect())
    };
    episodes.iter().take(ROLLOUTS).map(thinned).collect()
}
