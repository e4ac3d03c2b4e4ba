//! The samples that a model is fitted to: unbroken, evenly spaced runs, end to end, in units of their own motion.

use std::ops::Range;

use super::model::innovations::{blend, blend_slope};
use crate::logs::prepare::signals::mean;
use crate::logs::prepare::spans::{liveliest, unbroken};
use crate::logs::series;
use crate::logs::thresholds::{LOST_SAMPLE, OTHER_RATE, STEP_TEST};
use crate::numerics::linalg::Mat;
use crate::samples::Episode;

/// Consecutive samples of one episode.
#[derive(Clone)]
pub(crate) struct Run {
    pub episode: usize,
    /// Its first sample's place in the episode, and its row among the runs.
    first: usize,
    pub start: usize,
    /// The rows that are predicted. Those before them only say which inputs are under way.
    pub rows: Range<usize>,
}

impl Run {
    /// A row's place in the episode.
    pub fn in_episode(&self, row: usize) -> usize {
        self.first + row - self.start
    }
}

#[derive(Clone)]
pub(crate) struct Runs {
    pub signals: usize,
    pub inputs: usize,
    /// A column for each signal, then each input, then any nonlinear term.
    pub(crate) samples: Mat,
    pub(crate) runs: Vec<Run>,
    /// A column holds (value − mean)/unit. A signal's unit is its typical change in a step, and an input's
    /// is its standard deviation.
    pub means: Vec<f64>,
    pub units: Vec<f64>,
    /// The steps in which the slowest signal changes by its standard deviation, to a factor of two.
    pub time_scale: usize,
}

impl Runs {
    /// At most about `most` samples of these channels, from episodes that are `step` apart. `None` if no step is whole.
    /// Each of the `probes`, which is an input and a channel, adds a signal: that input less its probe.
    pub(crate) fn new(
        episodes: &[Episode],
        step: f64,
        [signals, inputs]: [&[usize]; 2],
        probes: &[(usize, usize)],
        most: usize,
    ) -> Option<Self> {
        let read = [signals, &probes.iter().map(|probe| probe.1).collect::<Vec<_>>(), inputs].concat();
        let mut spans = unbroken(episodes, step, &read);
        spans.retain(|(episode, span)| {
            let (times, steps) = (&episodes[*episode].times, (span.len() - 1) as f64);
            // Jitter moves a span's two ends, however long it is.
            ((times[span.end - 1] - times[span.start]) / step - steps).abs()
                < OTHER_RATE * steps + LOST_SAMPLE - 1.0
        });
        let spans = liveliest(episodes, spans, inputs, most);
        let (mut runs, mut len, mut values) = (Vec::new(), 0, Vec::new());
        for (episode, span) in &spans {
            runs.push(Run { episode: *episode, first: span.start, start: len, rows: len..len + span.len() });
            len += span.len();
        }
        for &channel in &read {
            spans.iter().for_each(|(at, span)| values.extend(&episodes[*at].channels[channel][span.clone()]));
        }
        let mut runs = Self {
            signals: signals.len() + probes.len(),
            inputs: inputs.len(),
            samples: Mat::from_vec(len, read.len(), values),
            runs,
            means: Vec::new(),
            units: Vec::new(),
            time_scale: 1,
        };
        for (at, &(input, _)) in probes.iter().enumerate() {
            let feedback =
                runs.samples.column(runs.signals + input) - runs.samples.column(signals.len() + at);
            runs.samples.set_column(signals.len() + at, &feedback);
        }
        (0..read.len()).for_each(|channel| runs.normalise(channel));
        runs.time_scale = runs.slowest();
        (len > 0 && runs.units.iter().all(|unit| unit.is_normal())).then_some(runs)
    }

    pub(crate) fn len(&self) -> usize {
        self.samples.nrows()
    }

    /// The signals and the inputs.
    pub fn channels(&self) -> usize {
        self.signals + self.inputs
    }

    pub(crate) fn channel(&self, channel: usize) -> &[f64] {
        series::column(&self.samples, channel)
    }

    /// The steps from one predicted sample to the next.
    pub fn steps(&self) -> usize {
        self.runs.iter().map(|run| run.rows.len() - 1).sum()
    }

    pub(crate) fn longest(&self) -> usize {
        self.runs.iter().map(|run| run.rows.len()).max().unwrap_or(0)
    }

    /// The share of the steps that have `past` samples before them in their run.
    pub(crate) fn share_with_past(&self, past: usize) -> f64 {
        let kept = |run: &Run| (run.rows.end - run.start - 1).saturating_sub(past);
        self.runs.iter().map(kept).sum::<usize>() as f64 / (self.len() - self.runs.len()) as f64
    }

    /// A channel's standard deviation, in its unit; 1 for a constant.
    pub fn spread(&self, channel: usize) -> f64 {
        let spread = mean(self.channel(channel).iter().map(|value| value * value)).sqrt();
        if spread > 1e-9 { spread } else { 1.0 }
    }

    /// An input as it acts `delay` steps late. Before a run it is taken to have been its first sample.
    pub(crate) fn delayed(&self, input: usize, delay: f64) -> Vec<f64> {
        self.blend(input, delay, blend(delay).1)
    }

    /// The slope of that in the delay.
    pub(crate) fn delay_slope(&self, input: usize, delay: f64) -> Vec<f64> {
        self.blend(input, delay, blend_slope(delay))
    }

    fn blend(&self, input: usize, delay: f64, [new, old, older]: [f64; 3]) -> Vec<f64> {
        let (mut blended, whole) = (Vec::with_capacity(self.len()), blend(delay).0);
        for run in &self.runs {
            let u = &self.channel(self.signals + input)[run.start..run.rows.end];
            // A smooth input came along the parabola through its first samples.
            let (slope, bend) = if delay < 0.0 {
                (u[1] - u[0], u.get(2).map_or(0.0, |third| third - 2.0 * u[1] + u[0]))
            } else {
                (0.0, 0.0)
            };
            let before = [u[0] - 2.0 * slope + 3.0 * bend, u[0] - slope + bend];
            blended.resize(run.start + whole.min(u.len()), (new + old + older) * u[0]);
            let first = [before[0], before[1], u[0], u[1]];
            let threes = first.windows(3).chain(u.windows(3)).take(u.len().saturating_sub(whole));
            blended.extend(threes.map(|u| new * u[2] + old * u[1] + older * u[0]));
        }
        blended
    }

    /// Stops predicting the first `lead` samples of each run, on which inputs from before it still act. A step test
    /// starts at rest, and needs the samples before its step.
    pub(crate) fn lead_in(&mut self, lead: usize) {
        let of_input = |u: &[f64]| {
            let travel: f64 = u.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
            let reach = u.iter().map(|value| (value - u[0]).abs()).fold(0.0, f64::max);
            let is_step = travel <= STEP_TEST * reach;
            u.iter().position(|&value| is_step && value != u[0]).unwrap_or(u.len()) / 4
        };
        for at in 0..self.runs.len() {
            let rows = self.runs[at].rows.clone();
            let most =
                (self.signals..self.channels()).map(|c| of_input(&self.channel(c)[rows.clone()])).min();
            self.runs[at].rows.start += lead.min(most.unwrap_or(0));
        }
    }

    /// Zeroes a series in the rows that are not predicted.
    pub(crate) fn clear_lead_in(&self, series: &mut [f64]) {
        self.runs.iter().for_each(|run| series[run.start..run.rows.start].fill(0.0));
    }

    /// For each row, the share of all the signals' motion that comes before it. Parts of equal motion spread a
    /// burst in a long rest over many.
    pub(crate) fn progress(&self) -> Vec<f64> {
        let (mut progress, mut sum) = (vec![0.0; self.len()], 0.0);
        for run in &self.runs {
            progress[run.start] = sum;
            for (k, progress) in progress.iter_mut().enumerate().take(run.rows.end).skip(run.start + 1) {
                sum += (0..self.signals)
                    .map(|i| (self.samples[(k, i)] - self.samples[(k - 1, i)]).abs())
                    .sum::<f64>();
                *progress = sum;
            }
        }
        progress.iter().map(|before| before / sum.max(f64::MIN_POSITIVE)).collect()
    }

    /// The mean square change of a channel over `lag` steps; 0 if no run is that long.
    fn change(&self, channel: usize, lag: usize) -> f64 {
        let values = self.channel(channel);
        let pairs = self.runs.iter().flat_map(|run| values[run.rows.clone()].windows(lag + 1));
        mean(pairs.map(|pair| (pair[lag] - pair[0]).powi(2)))
    }

    fn slowest(&self) -> usize {
        let of = |signal: usize| {
            let variance = self.spread(signal).powi(2);
            let lags = (0..).map(|power| 1usize << power);
            lags.take_while(|&lag| lag < self.longest() && self.change(signal, lag) < variance).last()
        };
        2 * (0..self.signals).filter_map(of).max().unwrap_or(1)
    }

    fn normalise(&mut self, channel: usize) {
        let centre = mean(self.channel(channel).iter().copied());
        let square = if channel < self.signals {
            self.change(channel, 1)
        } else {
            mean(self.channel(channel).iter().map(|value| (value - centre).powi(2)))
        };
        // What is left of a constant after its mean is taken out is rounding.
        let unit = Some(square.sqrt()).filter(|&unit| unit > 1e-13 * centre.abs()).unwrap_or(1.0);
        series::column_mut(&mut self.samples, channel)
            .iter_mut()
            .for_each(|value| *value = (*value - centre) / unit);
        self.means.push(centre);
        self.units.push(unit);
    }
}
