//! Selects the samples for identification: a log's unbroken spans, and the most excited of them if it is too long.
//!
//! A long log is cut into pieces. With var(i, j) the variance of input j over piece i, each piece has the score
//!
//! ```text
//! score(i) = Σ_j var(i, j) / Σ_l var(l, j),
//! ```
//!
//! so that all inputs count equally, whatever their units. The pieces with the highest scores are kept. Scoring by
//! the outputs instead would favour the pieces in which the noise happened to be large, and bias the model.

use std::ops::Range;

use super::signals::mean;
use crate::logs::thresholds::LOST_SAMPLE;
use crate::samples::Episode;

/// The most samples in one of the pieces that are scored.
const PIECE_SAMPLES: usize = 8192;

/// Every span of at least two samples with no lost sample, and no NaN in the channels `read`.
/// Each is an episode's index and a range of its samples.
pub(crate) fn unbroken(episodes: &[Episode], step: f64, read: &[usize]) -> Vec<(usize, Range<usize>)> {
    let mut spans = Vec::new();
    for (index, Episode { times, channels, .. }) in episodes.iter().enumerate() {
        let mut from = 0;
        for k in 0..=times.len() {
            let missing = k == times.len() || read.iter().any(|&c| channels[c][k].is_nan());
            if missing || k > from && times[k] - times[k - 1] > LOST_SAMPLE * step {
                spans.extend((k > from + 1).then_some((index, from..k)));
                from = k + usize::from(missing);
            }
        }
    }
    spans
}

/// The most excited pieces of `spans`, in time order, with at most `most` samples in all.
pub(crate) fn most_excited(
    episodes: &[Episode],
    spans: Vec<(usize, Range<usize>)>,
    inputs: &[usize],
    most: usize,
) -> Vec<(usize, Range<usize>)> {
    if spans.iter().map(|(_, span)| span.len()).sum::<usize>() <= most {
        return spans;
    }
    let size = PIECE_SAMPLES.min(most / 4).max(2);
    // Consecutive pieces share a sample, so that the step between them is not lost.
    let cut = |(episode, span): (usize, Range<usize>)| {
        (span.start..span.end - 1).step_by(size).map(move |k| (episode, k..span.end.min(k + size + 1)))
    };
    let pieces: Vec<_> = spans.into_iter().flat_map(cut).collect();
    let mut scores = vec![0.0; pieces.len()];
    for &input in inputs {
        let variance = |(episode, span): &(usize, Range<usize>)| {
            let values = &episodes[*episode].channels[input][span.clone()];
            let centre = mean(values.iter().copied());
            mean(values.iter().map(|value| (value - centre).powi(2)))
        };
        let variances: Vec<_> = pieces.iter().map(variance).collect();
        let total = variances.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        scores.iter_mut().zip(variances).for_each(|(score, variance)| *score += variance / total);
    }
    let mut order: Vec<_> = (0..pieces.len()).collect();
    order.sort_by(|&a, &b| scores[b].total_cmp(&scores[a]));
    let mut taken = 0;
    order.retain(|&piece| {
        taken += pieces[piece].1.len();
        taken <= most
    });
    order.sort_unstable();
    // Merge the kept pieces that are adjacent.
    let mut kept: Vec<(usize, Range<usize>)> = Vec::new();
    for (episode, span) in order.into_iter().map(|piece| pieces[piece].clone()) {
        match kept.last_mut() {
            Some(last) if last.0 == episode && last.1.end == span.start + 1 => last.1.end = span.end,
            _ => kept.push((episode, span)),
        }
    }
    kept
}
