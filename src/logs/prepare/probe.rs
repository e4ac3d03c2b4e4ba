//! Tests whether each input contains a probe (external excitation), or is pure feedback.
//!
//! An input is pure feedback if, apart from sensor noise and rounding, it is an affine function of the signals and the
//! other inputs at the same sample. Its effect on the plant then cannot be identified. This file selects the samples,
//! each with its predecessor and successor, and [`Neighbours::is_feedback`] makes the statistical test.

use super::signals::SAMPLED;
use super::spans::{most_excited, unbroken};
use crate::learn::Neighbours;
use crate::numerics::linalg::build;
use crate::samples::Episode;

/// How many of the most excited samples are selected. The test uses an evenly spaced subsample of them.
const POOL: usize = 16 * SAMPLED;
/// The fewest changes of an input on which to test for a controller that is slower than the logger.
const FEWEST_UPDATES: usize = 30;

/// The position in `inputs` of the first input that is pure feedback, if any. `signals` and `inputs` list channels.
pub(crate) fn pure_feedback(
    episodes: &[Episode],
    step: f64,
    signals: &[usize],
    inputs: &[usize],
) -> Option<usize> {
    let read = [signals, inputs].concat();
    let spans = most_excited(episodes, unbroken(episodes, step, &read), inputs, POOL);
    let interior_samples = |(episode, span): &(usize, std::ops::Range<usize>)| {
        let channels = &episodes[*episode].channels;
        (span.start + 1..span.end - 1).map(move |k| (channels, k))
    };
    let all: Vec<_> = spans.iter().flat_map(interior_samples).collect();
    let is_feedback = |samples: &[(&Vec<Vec<f64>>, usize)], input: usize| {
        // An odd stride is less likely to alias with a periodic input.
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
        // Between the updates of a controller that is slower than the logger, the input depends on an earlier state,
        // and would pass for excitation. So the test is repeated on only the samples at which the input changes.
        let is_update = |(channels, k): &(&Vec<Vec<f64>>, usize)| {
            channels[inputs[input]][*k] != channels[inputs[input]][k - 1]
        };
        let updates: Vec<_> = all.iter().copied().filter(is_update).collect();
        let is_slow = (FEWEST_UPDATES..all.len() * 3 / 4).contains(&updates.len());
        is_feedback(&all, input) || is_slow && is_feedback(&updates, input)
    })
}
