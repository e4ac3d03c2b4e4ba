//! Whether each input carries a probe, or is only feedback.

use super::signals::SAMPLED;
use super::spans::{liveliest, unbroken};
use crate::learn::Neighbours;
use crate::numerics::linalg::build;
use crate::samples::Episode;

/// The liveliest samples, over which those that are tested are spread.
const POOL: usize = 16 * SAMPLED;
/// A controller that is slower than the logger shows in at least this many updates.
const FEWEST_UPDATES: usize = 30;

/// The first input that is a function of the `signals` and the other `inputs`, if any.
pub(crate) fn pure_feedback(
    episodes: &[Episode],
    step: f64,
    signals: &[usize],
    inputs: &[usize],
) -> Option<usize> {
    let read = [signals, inputs].concat();
    let spans = liveliest(episodes, unbroken(episodes, step, &read), inputs, POOL);
    let inner = |(episode, span): &(usize, std::ops::Range<usize>)| {
        let channels = &episodes[*episode].channels;
        (span.start + 1..span.end - 1).map(move |k| (channels, k))
    };
    let all: Vec<_> = spans.iter().flat_map(inner).collect();
    let is_feedback = |samples: &[(&Vec<Vec<f64>>, usize)], input: usize| {
        // An odd stride is less likely to fall in step with the recording's own period.
        let stride = (samples.len() / SAMPLED) | 1;
        let at = |width: usize, offset: usize| {
            build(samples.len().div_ceil(stride), width, &|row, j| {
                let (channels, k) = samples[row * stride];
                channels[read[j]][k + offset - 1]
            })
        };
        Neighbours { before: at(read.len(), 0), at: at(read.len(), 1), after: at(signals.len(), 2) }
            .is_feedback(input)
    };
    (0..inputs.len()).find(|&input| {
        // Between a slow controller's updates, the input is a function of an older state.
        let is_update = |(channels, k): &(&Vec<Vec<f64>>, usize)| {
            channels[inputs[input]][*k] != channels[inputs[input]][k - 1]
        };
        let updates: Vec<_> = all.iter().copied().filter(is_update).collect();
        let is_slow = (FEWEST_UPDATES..all.len() * 3 / 4).contains(&updates.len());
        is_feedback(&all, input) || is_slow && is_feedback(&updates, input)
    })
}
