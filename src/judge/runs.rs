//! The samples as the judge takes them: unbroken, evenly spaced runs, in units of their own motion.

use std::ops::Range;

use crate::samples::Episode;

/// The stretches of a log that are resampled, and left out in turn.
pub(super) const STRETCHES: usize = 40;
/// A step longer than this many usual ones has lost a sample. Shorter ones are jitter.
pub(crate) const LOST_SAMPLE: f64 = 1.5;
/// Samples whose mean step differs from the log's by more than this share were taken at another rate.
pub(crate) const OTHER_RATE: f64 = 0.1;
/// A log that is too long is cut into pieces of this many samples, and the liveliest are kept.
const PIECE: usize = 8192;

/// Consecutive samples of one episode.
#[derive(Clone)]
pub(super) struct Run {
    pub episode: usize,
    /// Its first sample's place in the episode.
    pub first: usize,
    /// The signals, then the inputs.
    pub channels: Vec<Vec<f64>>,
    /// How far the signals move in each step.
    pub motion: Vec<f64>,
    /// The stretch that each step is in.
    pub stretch: Vec<u8>,
}

impl Run {
    pub fn steps(&self) -> usize {
        self.motion.len()
    }
}

#[derive(Clone)]
pub(super) struct Runs {
    pub signals: usize,
    pub inputs: usize,
    pub runs: Vec<Run>,
    /// A channel holds (value − mean)/unit. A signal's unit is its typical change in a step, and an
    /// input's is its standard deviation, so that a model's coefficients are of order 1 at most.
    pub means: Vec<f64>,
    pub units: Vec<f64>,
    /// The steps in which the slowest signal changes by its standard deviation, to a factor of two.
    pub time_scale: usize,
    /// That of all steps.
    motion: f64,
}

impl Runs {
    /// At most about `most` samples of these channels, from episodes that are `step` apart. `None` if no step is whole.
    pub fn new(
        episodes: &[Episode],
        step: f64,
        [signals, inputs]: [&[usize]; 2],
        most: usize,
    ) -> Option<Self> {
        let read = [signals, inputs].concat();
        let mut spans = unbroken(episodes, step, &read);
        spans.retain(|(episode, span)| {
            let (times, steps) = (&episodes[*episode].times, (span.len() - 1) as f64);
            // Jitter moves a span's two ends, however long it is.
            ((times[span.end - 1] - times[span.start]) / step - steps).abs()
                < OTHER_RATE * steps + LOST_SAMPLE - 1.0
        });
        let spans = liveliest(episodes, spans, inputs, most);
        let run = |(episode, span): (usize, Range<usize>)| Run {
            episode,
            first: span.start,
            channels: read.iter().map(|&c| episodes[episode].channels[c][span.clone()].to_vec()).collect(),
            motion: vec![0.0; span.len() - 1],
            stretch: Vec::new(),
        };
        let mut runs = Self {
            signals: signals.len(),
            inputs: inputs.len(),
            runs: spans.into_iter().map(run).collect(),
            means: Vec::new(),
            units: Vec::new(),
            time_scale: 1,
            motion: 0.0,
        };
        (0..read.len()).for_each(|channel| runs.normalise(channel));
        runs.divide();
        runs.time_scale = runs.slowest();
        (runs.steps() > 0 && runs.units.iter().all(|unit| unit.is_normal())).then_some(runs)
    }

    pub fn channels(&self) -> usize {
        self.signals + self.inputs
    }

    pub fn steps(&self) -> usize {
        self.runs.iter().map(Run::steps).sum()
    }

    pub fn values(&self, channel: usize) -> impl Iterator<Item = f64> {
        self.runs.iter().flat_map(move |run| run.channels[channel].iter().copied())
    }

    /// The mean square change of a channel over `lag` steps, if any run is that long.
    fn change(&self, channel: usize, lag: usize) -> Option<f64> {
        let pairs = self.runs.iter().flat_map(|run| run.channels[channel].windows(lag + 1));
        mean(pairs.map(|pair| (pair[lag] - pair[0]).powi(2)))
    }

    pub fn variance(&self, channel: usize) -> f64 {
        mean(self.values(channel).map(|value| value * value)).unwrap_or(0.0)
    }

    fn slowest(&self) -> usize {
        let of = |signal: usize| {
            let variance = self.variance(signal);
            let lags = (0..).map(|power| 1usize << power);
            lags.take_while(|&lag| self.change(signal, lag).is_some_and(|change| change < variance)).last()
        };
        2 * (0..self.signals).filter_map(of).max().unwrap_or(1)
    }

    /// The steps, and their share of all motion, that have `past` samples before them in their run.
    pub fn with_past(&self, past: usize) -> (usize, f64) {
        let early = |run: &Run| run.motion[..past.min(run.steps())].iter().sum::<f64>();
        let steps = self.runs.iter().map(|run| run.steps().saturating_sub(past)).sum();
        let motion = if steps > 0 { self.motion - self.runs.iter().map(early).sum::<f64>() } else { 0.0 };
        (steps, motion / self.motion.max(f64::MIN_POSITIVE))
    }

    /// Replaces a smooth input's samples by its mean over the step to come, which is what a held input
    /// would need to be. It is extrapolated, by the Adams–Bashforth rule: under feedback, the next
    /// sample would give away the very noise that is to be predicted.
    pub fn hold(&mut self, input: usize) {
        let channel = self.signals + input;
        for run in &mut self.runs {
            let u = &mut run.channels[channel];
            // The first two steps have no past, and are interpolated.
            let first: Vec<_> = u.windows(2).take(2).map(|pair| pair[0].midpoint(pair[1])).collect();
            for k in (2..u.len()).rev() {
                u[k] = (23.0 * u[k] - 16.0 * u[k - 1] + 5.0 * u[k - 2]) / 12.0;
            }
            u[..first.len()].copy_from_slice(&first);
        }
    }

    fn normalise(&mut self, channel: usize) {
        let centre = mean(self.values(channel)).unwrap_or(0.0);
        let square = if channel < self.signals {
            self.change(channel, 1)
        } else {
            mean(self.values(channel).map(|value| (value - centre).powi(2)))
        };
        // What is left of a constant after its mean is taken out is rounding.
        let unit = square.map(f64::sqrt).filter(|&unit| unit > 1e-13 * centre.abs()).unwrap_or(1.0);
        for run in &mut self.runs {
            run.channels[channel].iter_mut().for_each(|value| *value = (*value - centre) / unit);
        }
        self.means.push(centre);
        self.units.push(unit);
    }

    /// Stretches hold equal motion, not equal time, so that a burst in a long rest is spread over many.
    fn divide(&mut self) {
        for Run { channels, motion, .. } in &mut self.runs {
            for signal in &channels[..self.signals] {
                motion.iter_mut().zip(signal.windows(2)).for_each(|(sum, y)| *sum += (y[1] - y[0]).abs());
            }
        }
        self.motion = self.runs.iter().flat_map(|run| &run.motion).sum();
        let mut before = 0.0;
        for run in &mut self.runs {
            for motion in &run.motion {
                run.stretch
                    .push(((before / self.motion * STRETCHES as f64) as usize).min(STRETCHES - 1) as u8);
                before += motion;
            }
        }
    }
}

pub(super) fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// Each episode's spans of two samples or more in which none is missing.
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

/// The pieces in which the `inputs` vary most, in order, up to `most` samples. Choosing by the
/// signals' motion would favour the stretches where the noise happened to be large.
pub(crate) fn liveliest(
    episodes: &[Episode],
    spans: Vec<(usize, Range<usize>)>,
    inputs: &[usize],
    most: usize,
) -> Vec<(usize, Range<usize>)> {
    if spans.iter().map(|(_, span)| span.len()).sum::<usize>() <= most {
        return spans;
    }
    let size = PIECE.min(most / 4).max(2);
    let cut = |(episode, span): (usize, Range<usize>)| {
        (span.start..span.end - 1).step_by(size).map(move |k| (episode, k..span.end.min(k + size + 1)))
    };
    let pieces: Vec<_> = spans.into_iter().flat_map(cut).collect();
    let mut scores = vec![0.0; pieces.len()];
    for &input in inputs {
        let variance = |(episode, span): &(usize, Range<usize>)| {
            let values = &episodes[*episode].channels[input][span.clone()];
            let centre = mean(values.iter().copied()).unwrap_or(0.0);
            mean(values.iter().map(|value| (value - centre).powi(2))).unwrap_or(0.0)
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
    let mut kept: Vec<(usize, Range<usize>)> = Vec::new();
    for (episode, span) in order.into_iter().map(|piece| pieces[piece].clone()) {
        match kept.last_mut() {
            Some(last) if last.0 == episode && last.1.end == span.start + 1 => last.1.end = span.end,
            _ => kept.push((episode, span)),
        }
    }
    kept
}
