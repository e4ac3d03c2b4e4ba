//! Resamples signals that were logged on different rows, or at different rates, onto one clock.
//!
//! The clock is that of the slowest state, so that no state is upsampled. Other states are interpolated
//! linearly. An input is taken to be a zero-order hold, and gets its mean over each step.

use crate::error::{Warning, WarningCode};
use crate::logs::read::header::Header;
use crate::logs::read::log::Log;
use crate::logs::read::roles::Roles;
use crate::samples::Episode;

/// A channel with fewer blanks than this just has missing values, however they are spread.
const FEWEST_BLANKS: usize = 8;
/// A gap of more than this many of a signal's median steps is a dropout, and is not filled.
const DROPOUT: f64 = 2.5;
/// An input that is logged within this share of a step after a state belongs to the same control cycle, and
/// so counts from the state's time.
const SAME_CYCLE: f64 = 0.05;

/// Resamples the episodes of `log` from index `first` on, if their signals are on different rows. Returns
/// the warning that says so.
pub(super) fn to_one_clock(log: &mut Log, first: usize, header: &Header, roles: &Roles) -> Option<Warning> {
    // A topic, which has no input, is aligned once it has been joined with the others.
    (roles.channels().count() > roles.states.len()).then_some(())?;
    let (states, Log { episodes, starts, .. }) = (roles.states.len(), log);
    // The probe is only a diagnostic, so its blanks must not decide which samples the learner gets.
    let probes = roles.channels().count() - roles.probes()..roles.channels().count();
    let Some(clock) = slowest_state(&episodes[first..], states, probes.start, header.is_joined) else {
        probes.for_each(|probe| fill_by_hold(&mut episodes[first..], probe));
        return None;
    };
    for (episode, start) in episodes.split_off(first).iter().zip(starts.split_off(first)) {
        if let Some((aligned, delay)) = align(episode, states, clock) {
            episodes.push(aligned);
            starts.push(start + delay);
        }
    }
    let message = format!(
        "The signals are not all on the same rows, so they were read at the times of {}. Other states \
             were interpolated, and each input was taken to keep its value until its next.",
        header.label(roles.states[clock])
    );
    Some(Warning::new(WarningCode::AlignedRows, message))
}

fn blanks(episodes: &[Episode], channel: usize) -> usize {
    episodes.iter().flat_map(|episode| &episode.channels[channel]).filter(|value| value.is_nan()).count()
}

/// Whether a channel is on rows of its own: it has many blanks, and most of its values are followed by one.
fn is_sparse(episodes: &[Episode], channel: usize) -> bool {
    let pairs = episodes.iter().flat_map(|episode| episode.channels[channel].windows(2));
    let votes = pairs.filter(|pair| !pair[0].is_nan()).map(|pair| if pair[1].is_nan() { 1 } else { -1 });
    blanks(episodes, channel) >= FEWEST_BLANKS && votes.sum::<isize>() > 0
}

/// The state with the most blanks, if any of the first `channels` is sparse, and otherwise `None`. In a table
/// that `is_joined` from several clocks, many blanks are enough, wherever they fall.
fn slowest_state(episodes: &[Episode], states: usize, channels: usize, is_joined: bool) -> Option<usize> {
    (0..channels).find(|&i| is_sparse(episodes, i) || is_joined && blanks(episodes, i) >= FEWEST_BLANKS)?;
    (0..states).rev().max_by_key(|&state| blanks(episodes, state))
}

/// If the channel is sparse, fills its blanks by a zero-order hold. The rows stay as they are.
fn fill_by_hold(episodes: &mut [Episode], channel: usize) {
    if is_sparse(episodes, channel) {
        for Episode { times, channels } in episodes {
            channels[channel] = SparseChannel::new(times, &channels[channel]).hold_means(times);
        }
    }
}

/// The episode resampled at the times at which state `clock` has values, and the first of those times. `None`
/// if there are none, or if they do not rise strictly.
fn align(episode: &Episode, states: usize, clock: usize) -> Option<(Episode, f64)> {
    let signal = |channel: usize| SparseChannel::new(&episode.times, &episode.channels[channel]);
    let grid = signal(clock).times;
    let start = *grid.first()?;
    let resample = |channel| match signal(channel) {
        state if channel < states => grid.iter().map(|&time| state.interpolated(time)).collect(),
        input => input.hold_means(&grid),
    };
    let channels = (0..episode.channels.len()).map(resample).collect();
    let times: Vec<_> = grid.iter().map(|time| time - start).collect();
    times.is_sorted_by(|a, b| a < b).then_some((Episode { times, channels }, start))
}

/// A channel without its blanks: its values, and their times.
struct SparseChannel {
    times: Vec<f64>,
    values: Vec<f64>,
    /// The median step.
    step: f64,
    /// It is logged at a fixed rate, and not only when it changes. Only then is a long gap a dropout.
    is_regular: bool,
}

impl SparseChannel {
    fn new(times: &[f64], values: &[f64]) -> Self {
        let (times, values): (Vec<f64>, Vec<f64>) =
            times.iter().zip(values).filter(|(_, v)| !v.is_nan()).unzip();
        let mut gaps: Vec<_> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
        gaps.sort_unstable_by(f64::total_cmp);
        let quantile = |tenths: usize| gaps.get(gaps.len() * tenths / 10).copied().unwrap_or(0.0);
        let repeats = values.windows(2).any(|pair| pair[0] == pair[1]);
        let is_regular = gaps.len() >= FEWEST_BLANKS && (repeats || quantile(9) < 1.5 * quantile(1));
        Self { step: quantile(5), is_regular, times, values }
    }

    /// The linear interpolation at `time`. NaN in a dropout, and outside the channel's times.
    fn interpolated(&self, time: f64) -> f64 {
        let next = self.times.partition_point(|&other| other < time);
        match (next.checked_sub(1), self.times.get(next)) {
            (_, Some(&exact)) if exact == time => self.values[next],
            (Some(last), Some(&after)) if after - self.times[last] <= DROPOUT * self.step => {
                let share = (time - self.times[last]) / (after - self.times[last]);
                (1.0 - share) * self.values[last] + share * self.values[next]
            }
            _ => f64::NAN,
        }
    }

    /// The mean of the zero-order hold from each time of `grid` to the next. NaN before the first value, and
    /// in a dropout.
    fn hold_means(&self, grid: &[f64]) -> Vec<f64> {
        let mean = |k: usize| {
            let last_step = || if k > 0 { grid[k] - grid[k - 1] } else { 0.0 };
            let (from, step) = (grid[k], grid.get(k + 1).map_or_else(last_step, |next| next - grid[k]));
            let slack = SAME_CYCLE * step.min(if self.is_regular { self.step } else { step });
            let first = self.times.partition_point(|&time| time <= from + slack).checked_sub(1)?;
            let end = self.times.partition_point(|&time| time < from + step - slack).max(first + 1);
            let mut mean = self.values[first];
            for i in first..end {
                let until = if i + 1 < end { self.times[i + 1] } else { from + step };
                if self.is_regular && until - self.times[i] > DROPOUT * self.step {
                    return None;
                }
                if i > first {
                    mean += (self.values[i] - self.values[i - 1]) * (from + step - self.times[i]) / step;
                }
            }
            mean.is_finite().then_some(mean)
        };
        (0..grid.len()).map(|k| mean(k).unwrap_or(f64::NAN)).collect()
    }
}
