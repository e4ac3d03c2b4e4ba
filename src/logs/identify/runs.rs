//! The samples that a model is fitted to: unbroken, evenly spaced runs, stacked end to end and normalised.
//!
//! Each channel has its mean removed. An input is divided by its standard deviation, and a signal by its RMS change
//! in one step. So a signal's prediction error is 1 if the prediction is just the last sample, at any sampling rate.

use std::ops::Range;

use super::model::{delay_taps, delay_taps_derivative};
use crate::logs::prepare::rest::rows_of_rest;
use crate::logs::prepare::signals::mean;
use crate::logs::prepare::spans::{most_excited, unbroken};
use crate::logs::series;
use crate::logs::thresholds::{LEAST_ERROR, LOST_SAMPLE, MOST_INTERPOLATION_ERROR, OTHER_RATE};
use crate::numerics::linalg::{Mat, build, side_by_side};
use crate::samples::Episode;

/// The work grows as samples × channels². Where that exceeds this, only the most excited stretches are fitted.
const SAMPLE_BUDGET: usize = 100_000;
/// The budget never cuts a log to fewer samples than this.
const FEWEST_SAMPLES: usize = 4000;

/// Normalised values are rounded to multiples of 1/this. A change of units or of zero then gives the very same samples,
/// where its rounding errors could have led the search for a model to another local minimum.
const GRID: f64 = (1u32 << 20) as f64;

/// The most samples that are fitted, for these signals, inputs and disturbances.
pub(super) fn most_samples(channels: [&[usize]; 3]) -> usize {
    FEWEST_SAMPLES.max(SAMPLE_BUDGET / channels.concat().len().pow(2))
}

/// Consecutive samples of one episode.
#[derive(Clone)]
pub(super) struct UnbrokenRun {
    pub episode: usize,
    /// The index of its first sample in the episode.
    first_sample: usize,
    /// The row of that sample in [`Runs::samples`].
    pub first_row: usize,
    /// The rows that are predicted. Any before them are the lead-in, which only supplies delayed inputs.
    pub rows: Range<usize>,
    /// Whether the lead-in is a [rest](crate::logs::prepare::rest), and was not logged.
    pub has_rest: bool,
}

impl UnbrokenRun {
    /// The lead-in and the predicted rows.
    pub fn all_rows(&self) -> Range<usize> {
        self.first_row..self.rows.end
    }

    /// The index in the episode of a row's sample.
    pub fn in_episode(&self, row: usize) -> usize {
        self.first_sample + row - self.first_row
    }
}

#[derive(Clone)]
pub(crate) struct Runs {
    pub signals: usize,
    pub inputs: usize,
    /// A column for each signal, then each input, then each *term*: a disturbance or a nonlinear function.
    pub(super) samples: Mat,
    pub(super) runs: Vec<UnbrokenRun>,
    /// A channel's column holds (value − mean)/unit.
    pub means: Vec<f64>,
    pub units: Vec<f64>,
    /// The steps in which the slowest signal changes by its standard deviation, rounded up to a power of two.
    pub time_scale: usize,
    /// The floor on each signal's RMS prediction error.
    pub(super) least_error: f64,
}

impl Runs {
    /// At most about [`most_samples`] of these channels, from the stretches that were sampled every `step` seconds.
    /// Each of the `probes` is an input's index and its probe's channel, and adds a signal: the input minus the probe.
    /// `None` if there is no such stretch.
    pub(super) fn new(
        episodes: &[Episode],
        step: f64,
        [signals, inputs, disturbances]: [&[usize]; 3],
        probes: &[(usize, usize)],
    ) -> Option<Self> {
        let probe_channels: Vec<_> = probes.iter().map(|&(_, channel)| channel).collect();
        let channels = [signals, &probe_channels, inputs, disturbances].concat();
        let mut spans = unbroken(episodes, step, &channels);
        spans.retain(|(episode, span)| {
            let (times, steps) = (&episodes[*episode].times, (span.len() - 1) as f64);
            let duration = (times[span.end - 1] - times[span.start]) / step;
            // Another rate changes the duration in proportion. Jitter adds a constant, as it moves only the ends.
            (duration - steps).abs() < OTHER_RATE * steps + LOST_SAMPLE - 1.0
        });
        let mut spans = most_excited(episodes, spans, inputs, most_samples([signals, inputs, disturbances]));
        spans.retain(|(episode, span)| episodes[*episode].times[span.end - 2] >= 0.0);
        let (mut runs, mut len, mut values) = (Vec::new(), 0, Vec::new());
        for (episode, span) in &spans {
            let rest = rows_of_rest(&episodes[*episode].times[span.clone()]);
            let (rows, has_rest) = (len + rest..len + span.len(), rest > 0);
            runs.push(UnbrokenRun {
                episode: *episode,
                first_sample: span.start,
                first_row: len,
                rows,
                has_rest,
            });
            len += span.len();
        }
        for &channel in &channels {
            spans.iter().for_each(|(at, span)| values.extend(&episodes[*at].channels[channel][span.clone()]));
        }
        let mut runs = Self {
            signals: signals.len() + probes.len(),
            inputs: inputs.len(),
            samples: Mat::from_vec(len, channels.len(), values),
            runs,
            means: Vec::new(),
            units: Vec::new(),
            time_scale: 1,
            least_error: LEAST_ERROR,
        };
        for (at, &(input, _)) in probes.iter().enumerate() {
            let feedback =
                runs.samples.column(runs.signals + input) - runs.samples.column(signals.len() + at);
            runs.samples.set_column(signals.len() + at, &feedback);
        }
        (0..channels.len()).for_each(|channel| runs.normalise(channel));
        runs.time_scale = runs.slowest_time_scale();
        (len > 0 && runs.units.iter().all(|unit| unit.is_normal())).then_some(runs)
    }

    /// The number of rows, with the lead-ins.
    pub(super) fn len(&self) -> usize {
        self.samples.nrows()
    }

    /// The number of signals and inputs.
    pub fn channels(&self) -> usize {
        self.signals + self.inputs
    }

    pub(super) fn channel(&self, channel: usize) -> &[f64] {
        series::column(&self.samples, channel)
    }

    /// N, the number of steps from one predicted sample to the next.
    pub fn steps(&self) -> usize {
        self.runs.iter().map(|run| run.rows.len() - 1).sum()
    }

    /// The number of predicted rows in the longest run.
    pub(super) fn longest(&self) -> usize {
        self.runs.iter().map(|run| run.rows.len()).max().unwrap_or(0)
    }

    /// Each run's predicted rows.
    pub(super) fn predicted_rows(&self) -> Vec<Range<usize>> {
        self.runs.iter().map(|run| run.rows.clone()).collect()
    }

    /// The share of the steps that have `past` samples before them in their run.
    pub(super) fn share_with_past(&self, past: usize) -> f64 {
        let kept = |run: &UnbrokenRun| (run.all_rows().len() - 1).saturating_sub(past);
        self.runs.iter().map(kept).sum::<usize>() as f64 / (self.len() - self.runs.len()) as f64
    }

    /// Of a channel, in its normalised unit; 1 for a constant.
    pub(super) fn standard_deviation(&self, channel: usize) -> f64 {
        let deviation = mean(self.channel(channel).iter().map(|value| value * value)).sqrt();
        if deviation > 1e-9 { deviation } else { 1.0 }
    }

    /// The series that drive a predictor: the inputs with these delays, the signals, and any terms.
    pub(super) fn predictor_inputs(&self, delays: &[f64]) -> Vec<Vec<f64>> {
        let inputs = delays.iter().enumerate().map(|(input, &delay)| self.delayed(input, delay));
        let others = (0..self.signals).chain(self.channels()..self.samples.ncols());
        inputs.chain(others.map(|channel| self.channel(channel).to_vec())).collect()
    }

    /// [`Self::predictor_inputs`] with no delays, and then each input with its delay if that is long. A test on these
    /// does not rest on the delays being right.
    pub(super) fn inputs_at_both_delays(&self, delays: &[f64]) -> Vec<Vec<f64>> {
        let long = delays.iter().enumerate().filter(|&(_, &delay)| delay > 1.0);
        let mut series = self.predictor_inputs(&vec![0.0; delays.len()]);
        series.extend(long.map(|(input, &delay)| self.delayed(input, delay)));
        series
    }

    /// u(k − τ), for one input.
    fn delayed(&self, input: usize, delay: f64) -> Vec<f64> {
        self.filter_delayed(input, delay, delay_taps(delay).1)
    }

    /// ∂u(k − τ)/∂τ.
    pub(super) fn delay_derivative(&self, input: usize, delay: f64) -> Vec<f64> {
        self.filter_delayed(input, delay, delay_taps_derivative(delay))
    }

    /// w₀u(k − d) + w₁u(k − d − 1) + w₂u(k − d − 2), where d is the whole steps of the delay.
    ///
    /// Before its run, an input is taken to have stayed at its first sample. A smooth one, which has a negative
    /// delay, is instead extrapolated backwards along the parabola through its first three samples.
    fn filter_delayed(&self, input: usize, delay: f64, [w0, w1, w2]: [f64; 3]) -> Vec<f64> {
        let (mut filtered, whole) = (Vec::with_capacity(self.len()), delay_taps(delay).0);
        for run in &self.runs {
            let u = &self.channel(self.signals + input)[run.all_rows()];
            let (difference, second_difference) = if delay < 0.0 {
                (u[1] - u[0], u.get(2).map_or(0.0, |third| third - 2.0 * u[1] + u[0]))
            } else {
                (0.0, 0.0)
            };
            let two_before = u[0] - 2.0 * difference + 3.0 * second_difference;
            let one_before = u[0] - difference + second_difference;
            filtered.resize(run.first_row + whole.min(u.len()), (w0 + w1 + w2) * u[0]);
            let opening = [two_before, one_before, u[0], u[1]];
            let windows = opening.windows(3).chain(u.windows(3)).take(u.len().saturating_sub(whole));
            filtered.extend(windows.map(|u| w0 * u[2] + w1 * u[1] + w2 * u[0]));
        }
        filtered
    }

    /// Stops predicting the first `lead_in` samples of each run, on which unknown inputs from before it still act.
    /// At most a quarter of a run is given up, and none of a run that has a rest.
    pub(super) fn set_lead_in(&mut self, lead_in: usize) {
        for run in self.runs.iter_mut().filter(|run| !run.has_rest) {
            run.rows.start += lead_in.min(run.rows.len() / 4);
        }
    }

    /// Raises the floor to twice the error of the rule that interpolates this smooth input, which is ⅜ of its third
    /// difference. Otherwise that error would be modelled as dynamics, in a log that has no other.
    pub(super) fn allow_for_interpolating(&mut self, input: usize) {
        let samples =
            self.runs.iter().flat_map(|run| self.channel(self.signals + input)[run.all_rows()].windows(4));
        let error = 0.375 * mean(samples.map(|u| (u[3] - 3.0 * (u[2] - u[1]) - u[0]).powi(2))).sqrt();
        self.least_error = self.least_error.max((2.0 * error).min(MOST_INTERPOLATION_ERROR));
    }

    /// Adds a term, in units of its own.
    pub(super) fn add_term(&mut self, values: Vec<f64>) {
        self.samples = side_by_side(&[&self.samples, &Mat::from_vec(values.len(), 1, values)]);
        self.means.push(0.0);
        self.units.push(1.0);
    }

    /// Starts a new run at a `row`, which must be a predicted one.
    pub(super) fn split_at(&mut self, row: usize) {
        if let Some(at) = self.runs.iter().position(|run| run.rows.contains(&row)) {
            let run = &mut self.runs[at];
            let (first_sample, rows) = (run.in_episode(row), row..run.rows.end);
            let later =
                UnbrokenRun { episode: run.episode, first_sample, first_row: row, rows, has_rest: false };
            run.rows.end = row;
            self.runs.insert(at + 1, later);
        }
    }

    /// The runs with a row for the mean of each block of `size` rows, and each block's first row.
    pub(super) fn in_blocks(&self, size: usize) -> (Self, Vec<usize>) {
        let (mut blocks, mut first_rows) = (self.clone(), Vec::new());
        for run in &mut blocks.runs {
            let first_row = first_rows.len();
            first_rows.extend((0..run.all_rows().len() / size).map(|block| run.first_row + block * size));
            (run.first_row, run.rows) = (first_row, first_row..first_rows.len());
        }
        blocks.samples = build(first_rows.len(), self.samples.ncols(), &|block, channel| {
            mean(self.channel(channel)[first_rows[block]..][..size].iter().copied())
        });
        (blocks, first_rows)
    }

    /// The rows of all rests.
    pub(super) fn rest_rows(&self) -> usize {
        self.runs.iter().filter(|run| run.has_rest).map(|run| run.rows.start - run.first_row).sum()
    }

    /// Zeroes a series in the rows that are not predicted.
    pub(super) fn clear_lead_in(&self, series: &mut [f64]) {
        self.runs.iter().for_each(|run| series[run.first_row..run.rows.start].fill(0.0));
    }

    /// For each row, the share of the signals' total variation Σ|Δy| up to it. Splitting a log by this, and not
    /// by time, gives each part some of the motion even if that is one burst in a long rest.
    pub(super) fn cumulative_motion(&self) -> Vec<f64> {
        let (mut cumulative, mut sum) = (vec![0.0; self.len()], 0.0);
        for run in &self.runs {
            cumulative[run.first_row] = sum;
            for k in run.all_rows().skip(1) {
                let change = |i: usize| (self.samples[(k, i)] - self.samples[(k - 1, i)]).abs();
                sum += (0..self.signals).map(change).sum::<f64>();
                cumulative[k] = sum;
            }
        }
        cumulative.iter().map(|so_far| so_far / sum.max(f64::MIN_POSITIVE)).collect()
    }

    /// The mean of (z(k + lag) − z(k))² for a channel z; 0 if no run is that long.
    fn mean_square_change(&self, channel: usize, lag: usize) -> f64 {
        let values = self.channel(channel);
        let windows = self.runs.iter().flat_map(|run| values[run.rows.clone()].windows(lag + 1));
        mean(windows.map(|window| (window[lag] - window[0]).powi(2)))
    }

    fn slowest_time_scale(&self) -> usize {
        let longest_correlated_lag = |signal: usize| {
            let variance = self.standard_deviation(signal).powi(2);
            let lags = (0..).map(|power| 1usize << power);
            lags.take_while(|&lag| lag < self.longest() && self.mean_square_change(signal, lag) < variance)
                .last()
        };
        2 * (0..self.signals).filter_map(longest_correlated_lag).max().unwrap_or(1)
    }

    fn normalise(&mut self, channel: usize) {
        let centre = mean(self.channel(channel).iter().copied());
        let square = if channel < self.signals {
            self.mean_square_change(channel, 1)
        } else {
            mean(self.channel(channel).iter().map(|value| (value - centre).powi(2)))
        };
        // A constant channel leaves only rounding error about its mean, which must not be scaled up.
        let unit = Some(square.sqrt()).filter(|&unit| unit > 1e-13 * centre.abs()).unwrap_or(1.0);
        series::column_mut(&mut self.samples, channel)
            .iter_mut()
            .for_each(|value| *value = ((*value - centre) / unit * GRID).round() / GRID);
        self.means.push(centre);
        self.units.push(unit);
    }
}
