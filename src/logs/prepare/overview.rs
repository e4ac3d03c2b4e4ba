//! Summarises a log for the page, in a size that does not grow with the log.
//!
//! The plot uses min–max decimation: the view is cut into equal time slices, and each keeps only its lowest and highest
//! sample, so that no spike is lost.

use serde::Serialize;

use super::clock::median_step;
use crate::logs::read::Log;
use crate::logs::thresholds::LONGEST_BRIDGE;
use crate::samples::Episode;

/// The number of time slices in the view: about one for each pixel.
const SLICES: f64 = 1000.0;
const MAX_STRIPS: usize = 24;
const MAX_BREAKS: usize = 200;
const MAX_HOLES: usize = 10_000;

/// A time and a value.
type TimedValue = (f64, f64);

/// The data for the plot, with one strip chart for each signal. Times are in seconds from the log's first row.
#[derive(Serialize)]
pub(crate) struct Strips {
    rows: usize,
    episodes: usize,
    length: f64,
    view: [f64; 2],
    signals: Vec<Strip>,
    /// How many signals past [`MAX_STRIPS`] are not shown.
    hidden: usize,
    /// The times at which episodes begin in the view. Empty if there are more than [`MAX_BREAKS`].
    breaks: Vec<f64>,
}

#[derive(Serialize)]
struct Strip {
    name: String,
    is_input: bool,
    low: f64,
    high: f64,
    /// The points to join. `None` breaks the line, at missing values and between episodes.
    line: Vec<Option<TimedValue>>,
}

/// The strips over the time interval `view`, clamped to the log. Without a valid interval, the whole log is shown.
pub(crate) fn strips(log: &Log, view: Option<[f64; 2]>) -> Strips {
    let end = |(episode, start): (&Episode, &f64)| start + episode.times[episode.times.len() - 1];
    let length = log.episodes.iter().zip(&log.starts).map(end).fold(0.0, f64::max);
    let view = view.map(|[from, to]| [from.max(0.0), to.min(length)]);
    let view = view.filter(|[from, to]| from < to).unwrap_or([0.0, length]);
    // The channel of a state "rate(NAME)" still holds the column NAME, which is skipped if it is a state too.
    let states = log.state_names.iter().zip(&log.rate_of).map(|(name, source)| match source {
        Some(source) => Some(source).filter(|source| !log.state_names.contains(source)),
        None => Some(name),
    });
    let names = states.chain(log.input_names.iter().map(Some)).enumerate();
    let names: Vec<_> = names.filter_map(|(channel, name)| Some((channel, name?))).collect();
    let breaks: Vec<_> =
        log.starts.iter().copied().filter(|&start| view[0] < start && start < view[1]).collect();
    Strips {
        rows: log.rows,
        episodes: log.episodes.len(),
        length,
        view,
        signals: names
            .iter()
            .take(MAX_STRIPS)
            .map(|&(channel, name)| strip(log, channel, name, view))
            .collect(),
        hidden: names.len().saturating_sub(MAX_STRIPS),
        breaks: if breaks.len() <= MAX_BREAKS { breaks } else { Vec::new() },
    }
}

fn strip(log: &Log, channel: usize, name: &str, [from, to]: [f64; 2]) -> Strip {
    const NONE: TimedValue = (f64::NAN, f64::NAN);
    // For each slice with samples: its index, its lowest and highest points, and whether an episode begins in it.
    let mut slices: Vec<(usize, [TimedValue; 2], bool)> = Vec::new();
    for (Episode { times, channels }, start) in log.episodes.iter().zip(&log.starts) {
        let seen = times.partition_point(|t| start + t < from)..times.partition_point(|t| start + t <= to);
        for k in seen {
            let point = (start + times[k], channels[channel][k]);
            let slice = ((point.0 - from) / (to - from) * SLICES) as usize;
            if slices.last().is_none_or(|last| last.0 != slice) {
                slices.push((slice, [NONE; 2], false));
            }
            if let Some((_, [low, high], begins)) = slices.last_mut() {
                *begins |= k == 0;
                *low = if low.1.is_nan() || point.1 < low.1 { point } else { *low };
                *high = if high.1.is_nan() || point.1 > high.1 { point } else { *high };
            }
        }
    }
    let line: Vec<_> = slices
        .iter()
        .flat_map(|&(_, [low, high], begins)| {
            let in_order = if low.0 <= high.0 { [low, high] } else { [high, low] };
            begins.then_some(NONE).into_iter().chain(in_order)
        })
        .map(|point| (!point.1.is_nan()).then_some(point))
        .collect();
    let extreme =
        |pick: fn(f64, f64) -> f64| line.iter().flatten().map(|point| point.1).reduce(pick).unwrap_or(0.0);
    let (name, is_input) = (name.to_owned(), channel >= log.state_names.len());
    Strip { name, is_input, low: extreme(f64::min), high: extreme(f64::max), line }
}

/// A stretch that is not learned from.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct LeftOut {
    pub from: f64,
    pub to: f64,
    pub reason: String,
}

/// The runs of missing values and the long gaps in time, up to about [`MAX_HOLES`] of them.
pub(crate) fn holes(log: &Log) -> Vec<LeftOut> {
    let mut holes = Vec::new();
    let used = log.state_names.len() + log.input_names.len();
    for (Episode { times, channels }, start) in log.episodes.iter().zip(&log.starts) {
        let step = median_step(times);
        let is_missing = |k: usize| channels[..used].iter().any(|channel| channel[k].is_nan());
        let mut k = 0;
        while k < times.len() && holes.len() < MAX_HOLES {
            let mut add = |first: usize, last: usize, reason: &str| {
                holes.push(LeftOut {
                    from: start + times[first],
                    to: start + times[last],
                    reason: reason.into(),
                });
            };
            if k > 0 && times[k] - times[k - 1] > LONGEST_BRIDGE * step {
                add(k - 1, k, "a gap in time");
            }
            let missing = (k..times.len()).take_while(|&k| is_missing(k)).count();
            if missing > 0 {
                add(k, k + missing - 1, "missing values");
            }
            k += missing.max(1);
        }
    }
    holes
}

/// A channel's default size for Bryson's rule: the larger of its standard deviation and the 99th percentile of
/// |y − mean|, to two significant digits. It is 1 if the channel is constant, or if that size is extreme.
pub(crate) fn size(episodes: &[Episode], channel: usize) -> f64 {
    const LOOKED_AT: usize = 20_000;
    let values = episodes.iter().flat_map(|episode| &episode.channels[channel]);
    let stride = (episodes.iter().map(|episode| episode.times.len()).sum::<usize>() / LOOKED_AT) | 1;
    let mut values: Vec<_> = values.step_by(stride).copied().filter(|value| !value.is_nan()).collect();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter_mut().for_each(|value| *value = (*value - mean).abs());
    values.sort_unstable_by(f64::total_cmp);
    // For an input that is at rest in over 99% of the samples, the percentile misses the pulses. The deviation does not.
    let deviation = (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt();
    let size = values.get(values.len() * 99 / 100).map_or(0.0, |size| size.max(deviation));
    let is_rounding = size <= 1e-12 * mean.abs();
    format!("{size:.1e}")
        .parse()
        .ok()
        .filter(|size| (1e-13..=1e13).contains(size) && !is_rounding)
        .unwrap_or(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A sine of size 3 about 10 with one spike and a run of blanks, its rate, and an input with a gap.
    fn log() -> Log {
        let times: Vec<_> =
            (0..100_000).map(|k| f64::from(k) / 100.0 + if k >= 90_000 { 2.0 } else { 0.0 }).collect();
        let mut angle: Vec<_> = times.iter().map(|t| 10.0 + 3.0 * t.sin()).collect();
        angle[54_321] = -40.0;
        angle[20_000..21_000].fill(f64::NAN);
        Log {
            state_names: vec!["angle".into(), "rate(angle)".into()],
            rate_of: vec![None, Some("angle".into())],
            input_names: vec!["u".into()],
            episodes: vec![Episode { channels: vec![angle.clone(), angle, vec![0.1; times.len()]], times }],
            starts: vec![0.0],
            ..Log::default()
        }
    }

    #[test]
    fn a_long_log_becomes_a_short_line_that_keeps_its_spike_and_its_hole() {
        let Strips { signals, .. } = strips(&log(), None);
        let [angle, input] = &signals[..] else { panic!("a rate of a state has no strip of its own") };
        assert!(angle.line.len() < 2010 && angle.low == -40.0 && input.is_input);
        assert!(!angle.line.iter().flatten().any(|(t, _)| (201.0..209.0).contains(t)));
        assert!(angle.line[1..].contains(&None));

        let zoomed = strips(&log(), Some([600.0, 5000.0]));
        assert_eq!(zoomed.view, [600.0, zoomed.length]);
        assert!(zoomed.signals[0].low > 6.9);
    }

    #[test]
    fn holes_and_sizes() {
        let found: Vec<_> = holes(&log()).into_iter().map(|hole| (hole.from, hole.to, hole.reason)).collect();
        assert_eq!(
            found,
            [(200.0, 209.99, "missing values".into()), (899.99, 902.0, "a gap in time".into())]
        );
        assert_eq!([0, 2].map(|channel| size(&log().episodes, channel)), [3.0, 1.0]);
    }
}
