//! A state cannot jump, nor freeze at speed. Where one does, a reading is bad or two runs were joined.

use std::ops::Range;

use crate::logs::thresholds::{ANSWERS_INPUT, COMPANIONS, SUDDEN};
use crate::samples::Episode;

/// The steps on each side that a jump is compared with.
const REACH: usize = 8;

/// Samples of one state that were left out.
#[derive(Clone)]
pub(crate) struct BadReadings {
    pub episode: usize,
    pub state: usize,
    pub samples: usize,
    /// Seconds into the episode.
    pub times: [f64; 2],
}

/// Empties the bad readings in the first `states` channels, and lists them. The `inputs` follow those.
pub(crate) fn remove_bad_readings(
    episodes: &mut [Episode],
    states: usize,
    inputs: usize,
) -> Vec<BadReadings> {
    let mut found = Vec::new();
    for (episode, Episode { times, channels, .. }) in episodes.iter_mut().enumerate() {
        let (signals, rest) = channels.split_at_mut(states);
        for (state, values) in signals.iter_mut().enumerate() {
            for span in bad_spans(values, &rest[..inputs]) {
                let times = [times[span.start], times[span.end - 1]];
                found.push(BadReadings { episode, state, samples: span.len(), times });
                values[span].fill(f64::NAN);
            }
        }
    }
    found
}

/// A sensor that is slower than the logger repeats each reading, and is judged on its updates alone.
fn bad_spans(values: &[f64], inputs: &[Vec<f64>]) -> Vec<Range<usize>> {
    let updates: Vec<_> = (0..values.len()).filter(|&k| k == 0 || values[k] != values[k - 1]).collect();
    if 2 * updates.windows(2).filter(|pair| pair[1] == pair[0] + 1).count() >= updates.len() {
        return among_updates(values, inputs);
    }
    let at_updates = |values: &[f64]| updates.iter().map(|&k| values[k]).collect::<Vec<_>>();
    let spans =
        among_updates(&at_updates(values), &inputs.iter().map(|input| at_updates(input)).collect::<Vec<_>>());
    spans
        .into_iter()
        .map(|span| updates[span.start]..updates.get(span.end).copied().unwrap_or(values.len()))
        .collect()
}

fn among_updates(values: &[f64], inputs: &[Vec<f64>]) -> Vec<Range<usize>> {
    let step = |k: usize| values[k] - values[k - 1];
    // A quantised signal that rests, and then moves by one level, has not jumped.
    let level =
        (1..values.len()).map(|k| step(k).abs()).filter(|&size| size > 0.0).fold(f64::INFINITY, f64::min);
    let mut jumps: Vec<_> =
        (1..values.len()).filter(|&k| step(k).abs() > SUDDEN * level && is_jump(values, k)).collect();
    if inputs.iter().any(|input| answers(input, &jumps, &step)) {
        jumps.clear();
    }
    let mut spans: Vec<_> = jumps.iter().map(|&k| k..k + 1).collect();

    // A glitch is left and rejoined by jumps that cancel, and is shorter than what is about it.
    let edges: Vec<_> = [0].into_iter().chain(jumps.iter().copied()).chain([values.len()]).collect();
    let length = |part: usize| {
        let part = &values[edges[part]..edges[part + 1]];
        if part.iter().all(|&value| value == part[0]) { 0 } else { part.len() }
    };
    for (i, pair) in jumps.windows(2).enumerate() {
        let cancel = (step(pair[0]) + step(pair[1])).abs() < 0.5 * step(pair[0]).abs();
        spans.extend((cancel && length(i + 1) < length(i).max(length(i + 2))).then_some(pair[0]..pair[1]));
    }

    // A dropout holds one value, and has a jump at one end or stops at speed and then catches up.
    let mut from = 0;
    for run in values.chunk_by(|a, b| a == b) {
        let ends = [from, from + run.len()];
        from += run.len();
        let is_fast = |k: &usize| (1..values.len()).contains(k) && step(*k).abs() > SUDDEN * level;
        let catches_up = |k: usize| k + 1 < values.len() && step(k).abs() > 2.0 * step(k + 1).abs();
        let has_jump = run.len() > 1 && ends.iter().any(|k| jumps.binary_search(k).is_ok());
        if has_jump || run.len() > 3 && ends.iter().all(is_fast) && catches_up(ends[1]) {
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

fn is_jump(values: &[f64], k: usize) -> bool {
    let step = |k: usize| values[k] - values[k - 1];
    // A fast transient goes on in one direction.
    let is_like = |other: usize| (1..values.len()).contains(&other) && SUDDEN * step(other) / step(k) > 1.0;
    if is_like(k - 1) || is_like(k + 1) {
        return false;
    }
    let (size, mut known, mut large) = (step(k).abs(), 0, 0);
    for pair in values[k.saturating_sub(REACH + 1)..values.len().min(k + REACH + 1)].windows(2) {
        let other = (pair[1] - pair[0]).abs();
        known += usize::from(!other.is_nan());
        large += usize::from(SUDDEN * other > size);
    }
    // Both counts include the step itself.
    known > 5 && large <= 1 + (known - 1) * COMPANIONS / (2 * REACH)
}

/// Whether the jumps follow the input's changes, at any short delay.
fn answers(input: &[f64], jumps: &[usize], step: &dyn Fn(usize) -> f64) -> bool {
    if jumps.is_empty() {
        return false;
    }
    let change = |k: usize| Some(input[k] - input[k - 1]).filter(|change| !change.is_nan()).unwrap_or(0.0);
    let sizes = jumps.iter().map(|&k| step(k).powi(2)).sum::<f64>()
        * (1..input.len()).map(|k| change(k).powi(2)).sum::<f64>();
    (0..=REACH).any(|delay| {
        let shared: f64 = jumps.iter().filter(|&&k| k > delay).map(|&k| step(k) * change(k - delay)).sum();
        shared * shared > ANSWERS_INPUT * sizes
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
        for rows in [2, 4, 7] {
            assert_eq!(found(&|k, _| ((k / rows) as f64 / 5.0).sin(), &steps), []);
        }
        assert_eq!(found(&|k, x| x / 10.0 + steps(k.saturating_sub(2)), &steps), []);
    }
}
