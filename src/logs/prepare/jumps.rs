//! Detects and removes outliers and dropouts in the states.
//!
//! A physical state is continuous: it cannot jump, nor stop dead while moving fast. Where a logged state does, a reading
//! is bad or two runs were joined. With Δy(k) = y(k) − y(k − 1), three kinds of sample are removed.
//!
//! - **A jump:** sample k, if |Δy(k)| is over [`SUDDEN`] times as large as the sensor's resolution, and as most of the
//!   neighbouring differences.
//! - **A glitch:** the segment between two jumps that roughly cancel, if it is shorter than a segment next to it.
//! - **A dropout:** a run of one repeated value that borders a jump, or that interrupts fast motion.
//!
//! Jumps that correlate with an input's changes are kept. They come from a mode of the plant that is faster than the sampling.

use std::ops::Range;

use super::signals::ascending;
use crate::error::quoted;
use crate::logs::read::Log;
use crate::logs::thresholds::{ANSWERS_INPUT, COMPANIONS, FINEST_CHANGES, SUDDEN};
use crate::samples::Episode;

/// How many differences on each side a candidate jump is compared with.
const NEIGHBOURS: usize = 8;

/// A stretch of consecutive samples of one channel that were removed.
#[derive(Clone)]
pub(crate) struct BadReadings {
    pub episode: usize,
    pub channel: usize,
    /// How many samples were removed.
    pub samples: usize,
    /// The times of the first and the last, in seconds into the episode.
    pub times: [f64; 2],
}

impl BadReadings {
    /// The column that they were in, as a message names it.
    pub fn column(&self, Log { state_names, rate_of, input_names, .. }: &Log) -> String {
        let states = state_names.iter().zip(rate_of).map(|(name, source)| source.as_ref().unwrap_or(name));
        states.chain(input_names).nth(self.channel).map_or("a disturbance".to_owned(), |name| quoted(name))
    }
}

/// Overwrites the bad readings in the first `states` channels with NaN, and lists them. The next `inputs` channels
/// must be the inputs.
pub(crate) fn remove_bad_readings(
    episodes: &mut [Episode],
    states: usize,
    inputs: usize,
) -> Vec<BadReadings> {
    let mut found = Vec::new();
    for (episode, Episode { times, channels, .. }) in episodes.iter_mut().enumerate() {
        let (signals, rest) = channels.split_at_mut(states);
        for (channel, values) in signals.iter_mut().enumerate() {
            for span in bad_spans(values, &rest[..inputs]) {
                let times = [times[span.start], times[span.end - 1]];
                found.push(BadReadings { episode, channel, samples: span.len(), times });
                values[span].fill(f64::NAN);
            }
        }
    }
    found
}

/// The ranges of bad samples in one state. A sensor that is slower than the logger repeats each reading, so if most
/// values are repeated, only the samples at which the value changes are tested.
fn bad_spans(values: &[f64], inputs: &[Vec<f64>]) -> Vec<Range<usize>> {
    let updates: Vec<_> = (0..values.len()).filter(|&k| k == 0 || values[k] != values[k - 1]).collect();
    if 2 * updates.windows(2).filter(|pair| pair[1] == pair[0] + 1).count() >= updates.len() {
        return bad_spans_of_updates(values, inputs);
    }
    let at_updates = |values: &[f64]| updates.iter().map(|&k| values[k]).collect::<Vec<_>>();
    let spans = bad_spans_of_updates(
        &at_updates(values),
        &inputs.iter().map(|input| at_updates(input)).collect::<Vec<_>>(),
    );
    spans
        .into_iter()
        .map(|span| updates[span.start]..updates.get(span.end).copied().unwrap_or(values.len()))
        .collect()
}

/// The ranges of jumps, glitches and dropouts, sorted and merged, where each value is a new reading.
fn bad_spans_of_updates(values: &[f64], inputs: &[Vec<f64>]) -> Vec<Range<usize>> {
    let difference = |k: usize| values[k] - values[k - 1];
    // A jump must be far larger than the resolution, or else a resting signal that moves by one count would be one.
    let resolution = resolution(values);
    let mut jumps: Vec<_> = (1..values.len())
        .filter(|&k| difference(k).abs() > SUDDEN * resolution && is_jump(values, k))
        .collect();
    if inputs.iter().any(|input| responds_to_input(input, &jumps, &difference)) {
        jumps.clear();
    }
    let mut spans: Vec<_> = jumps.iter().map(|&k| k..k + 1).collect();

    // Glitches. The jumps cut the signal into segments. A constant segment counts as having no length, so that a stuck
    // value is taken for the glitch however long it lasts.
    let edges: Vec<_> = [0].into_iter().chain(jumps.iter().copied()).chain([values.len()]).collect();
    let length = |index: usize| {
        let segment = &values[edges[index]..edges[index + 1]];
        if segment.iter().all(|&value| value == segment[0]) { 0 } else { segment.len() }
    };
    for (i, pair) in jumps.windows(2).enumerate() {
        let cancel = (difference(pair[0]) + difference(pair[1])).abs() < 0.5 * difference(pair[0]).abs();
        spans.extend((cancel && length(i + 1) < length(i).max(length(i + 2))).then_some(pair[0]..pair[1]));
    }

    // Dropouts: runs of one value that have a jump at either end, or that interrupt motion and end with a difference
    // of over twice the next one, as the reading catches up. It does so by more than noise or a few counts explain.
    let mut from = 0;
    for run in values.chunk_by(|a, b| a == b) {
        let ends = [from, from + run.len()];
        from += run.len();
        let catches_up = |k: usize| {
            k + 1 < values.len()
                && difference(k).abs() > (2.0 * difference(k + 1).abs()).max(SUDDEN / 2.0 * resolution)
        };
        let was_moving = |k: usize| k > 0 && difference(k).abs() > 1.5 * resolution;
        let has_jump = run.len() > 1 && ends.iter().any(|k| jumps.binary_search(k).is_ok());
        if has_jump || run.len() > 3 && was_moving(ends[0]) && catches_up(ends[1]) {
            spans.push(ends[0]..ends[1]);
        }
    }
    spans.sort_unstable_by_key(|span| span.start);
    spans.dedup_by(|next, last| {
        let touches = next.start <= last.end;
        if touches {
            last.end = last.end.max(next.end);
        }
        touches
    });
    spans
}

/// The sensor's resolution: the size of change below which lies the share [`FINEST_CHANGES`] of the total variation.
/// For a quantiser that is one count, even where a speed's counts were divided by intervals that vary a little. Changes
/// wider than the values' interdecile range are left out, and so is the largest fiftieth, as bad readings would otherwise be most of the total.
fn resolution(values: &[f64]) -> f64 {
    let levels = ascending(values.iter().copied());
    let changes =
        ascending(values.windows(2).map(|pair| (pair[1] - pair[0]).abs()).filter(|&size| size > 0.0));
    let Some(&least) = changes.first() else { return f64::INFINITY };
    let spread = levels[levels.len() * 9 / 10] - levels[levels.len() / 10];
    let ordinary = &changes[..changes.partition_point(|&size| size <= spread).min(changes.len() * 49 / 50)];
    let mut left = FINEST_CHANGES * ordinary.iter().sum::<f64>();
    let passes_share = |&size: &f64| {
        left -= size;
        left < 0.0
    };
    ordinary.iter().copied().find(passes_share).unwrap_or(least)
}

/// Whether the difference from sample `k` − 1 to sample `k` is an outlier among its neighbours.
fn is_jump(values: &[f64], k: usize) -> bool {
    let difference = |k: usize| values[k] - values[k - 1];
    // A fast transient is no jump: an adjacent difference has the same sign and at least 1/SUDDEN of the size.
    let continues =
        |other: usize| (1..values.len()).contains(&other) && SUDDEN * difference(other) / difference(k) > 1.0;
    if continues(k - 1) || continues(k + 1) {
        return false;
    }
    let (size, mut known, mut comparable) = (difference(k).abs(), 0, 0);
    for pair in values[k.saturating_sub(NEIGHBOURS + 1)..values.len().min(k + NEIGHBOURS + 1)].windows(2) {
        let other = (pair[1] - pair[0]).abs();
        known += usize::from(!other.is_nan());
        comparable += usize::from(SUDDEN * other > size);
    }
    // Both counts include the candidate itself. The allowance of COMPANIONS shrinks where neighbours are missing.
    known > 5 && comparable <= 1 + (known - 1) * COMPANIONS / (2 * NEIGHBOURS)
}

/// Whether the jumps are the plant's response to this input. They are if, for some delay d up to [`NEIGHBOURS`],
/// (Σ Δy(k)·Δu(k − d))² > [`ANSWERS_INPUT`]·Σ Δy(k)²·Σ Δu², where k runs over the `jumps` and the last sum over all samples.
fn responds_to_input(input: &[f64], jumps: &[usize], difference: &dyn Fn(usize) -> f64) -> bool {
    if jumps.is_empty() {
        return false;
    }
    let change = |k: usize| Some(input[k] - input[k - 1]).filter(|change| !change.is_nan()).unwrap_or(0.0);
    let energy_product = jumps.iter().map(|&k| difference(k).powi(2)).sum::<f64>()
        * (1..input.len()).map(|k| change(k).powi(2)).sum::<f64>();
    (0..=NEIGHBOURS).any(|delay| {
        let cross_correlation: f64 =
            jumps.iter().filter(|&&k| k > delay).map(|&k| difference(k) * change(k - delay)).sum();
        cross_correlation * cross_correlation > ANSWERS_INPUT * energy_product
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(change: &dyn Fn(usize, f64) -> f64, input: &dyn Fn(usize) -> f64) -> Vec<(usize, usize)> {
        let values: Vec<_> = (0..200).map(|k| change(k, (k as f64 / 10.0).sin())).collect();
        bad_spans(&values, &[(0..200).map(input).collect()])
            .iter()
            .map(|span| (span.start, span.end))
            .collect()
    }

    #[test]
    fn bad_readings_are_found_alone_in_runs_and_in_crowds() {
        let found = |change: &dyn Fn(usize, f64) -> f64| found(change, &|k| ((k / 7 * (k / 7)) as f64).sin());
        assert_eq!(found(&|k, x| if k == 70 { -9999.0 } else { x }), [(70, 72)]);
        assert_eq!(found(&|k, x| if k >= 70 { x + 5.0 } else { x }), [(70, 71)]);
        assert_eq!(found(&|k, x| if (70..95).contains(&k) { -9999.0 } else { x }), [(70, 96)]);
        assert_eq!(found(&|k, x| if (70..95).contains(&k) { x + 8.0 } else { x }), [(70, 96)]);
        assert_eq!(found(&|k, x| if k < 30 { 9999.0 } else { x }), [(0, 31)]);
        assert_eq!(found(&|k, x| if [70, 73, 76].contains(&k) { 50.0 } else { x }).len(), 3);
        assert_eq!(found(&|k, x| if k % 12 == 5 { 9.0 } else { x }).len(), 17);
        assert_eq!(found(&|k, x| if (60..70).contains(&k) { 6f64.sin() } else { x }), [(60, 70)]);
    }

    #[test]
    fn starts_levels_slow_sensors_and_fast_modes_are_not_bad() {
        let steps = |k: usize| ((k / 20 * (k / 20)) as f64).sin() * 9.0;
        assert_eq!(found(&|k, x| if k < 63 { 0.0 } else { x }, &steps), []);
        assert_eq!(found(&|_, x| x.round(), &steps), []);
        // A speed from an encoder's counts, over intervals that vary a little.
        let speed = |k: usize, x: f64| (6.0 + 5.0 * x).round() / (1.0 + 1e-4 * (k / 5 % 3) as f64);
        assert_eq!(found(&speed, &steps), []);
        for rows in [2, 4, 7] {
            assert_eq!(found(&|k, _| ((k / rows) as f64 / 5.0).sin(), &steps), []);
        }
        assert_eq!(found(&|k, x| x / 10.0 + steps(k.saturating_sub(2)), &steps), []);
    }
}
