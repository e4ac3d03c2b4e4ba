//! What a history model is regressed on.

use crate::judge::runs::{Run, Runs};
use crate::linalg::Complex;

/// The first taps are single samples, which hold a plant of up to four states for each signal exactly.
const EXACT_LAGS: usize = 3;
/// The most taps. Those past the exact ones are first-order lags, each slower than the last.
pub(super) const DEEPEST: usize = 12;
/// A lag has forgotten its start after this many of its time constants, to 2%.
const SETTLING: f64 = 4.0;
/// A constant, and a cubic in time for slow drift.
pub(super) const TRENDS: usize = 4;

/// The channels are the signals, the inputs, the inputs `late` steps earlier if that is not 0, and
/// then any that the runs have beyond these.
#[derive(Clone)]
pub(in crate::judge) struct Basis {
    pub signals: usize,
    pub inputs: usize,
    pub late: usize,
    pub extras: usize,
    /// The mean delay, in steps, that each tap adds to the one before.
    pub lags: Vec<f64>,
}

/// Which of a basis's regressors a model uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::judge) struct Form {
    pub depth: usize,
    pub late: bool,
    pub extras: bool,
    pub drift: bool,
}

impl Basis {
    /// The deepest basis, whose memory is about the signals' own time scale.
    pub fn new(runs: &Runs, late: usize) -> Self {
        let slow = DEEPEST - 1 - EXACT_LAGS;
        let ratio = (runs.time_scale as f64 / 4.0).max(8.0).powf(1.0 / slow as f64);
        let lags = (1..DEEPEST).map(|tap| ratio.powi(tap.saturating_sub(EXACT_LAGS) as i32)).collect();
        let extras = runs.runs[0].channels.len() - runs.channels();
        Self { signals: runs.signals, inputs: runs.inputs, late, extras, lags }
    }

    pub fn cut_to(&self, depth: usize) -> Self {
        Self { lags: self.lags[..depth - 1].to_vec(), ..*self }
    }

    pub fn depth(&self) -> usize {
        self.lags.len() + 1
    }

    /// The first extra channel.
    pub fn linear_channels(&self) -> usize {
        self.signals + self.inputs * if self.late > 0 { 2 } else { 1 }
    }

    pub fn channels(&self) -> usize {
        self.linear_channels() + self.extras
    }

    pub fn size(&self) -> usize {
        self.at(self.depth(), 0)
    }

    /// Where a regressor stands.
    pub fn at(&self, tap: usize, channel: usize) -> usize {
        TRENDS + tap * self.channels() + channel
    }

    pub fn is_of_signal(&self, column: usize) -> bool {
        column.checked_sub(TRENDS).is_some_and(|at| at % self.channels() < self.signals)
    }

    /// The samples that a step needs before it.
    pub fn past(&self) -> usize {
        let settling = self.lags.last().filter(|&&lag| lag > 1.0).map_or(0.0, |lag| SETTLING * lag);
        self.late + (self.lags.iter().sum::<f64>() + settling).ceil() as usize
    }

    /// The part of the basis that a form needs.
    pub fn cut_for(&self, form: Form) -> Self {
        Self { late: if form.late { self.late } else { 0 }, ..self.cut_to(form.depth) }
    }

    pub fn columns(&self, form: Form) -> Vec<usize> {
        let used = |&channel: &usize| {
            channel < self.signals + self.inputs
                || if channel < self.linear_channels() { form.late } else { form.extras }
        };
        let taps =
            (0..form.depth).flat_map(|tap| (0..self.channels()).filter(used).map(move |c| self.at(tap, c)));
        (0..if form.drift { TRENDS } else { 1 }).chain(taps).collect()
    }

    /// Regressor j ≥ 1 is this times w_{j−1} − w_j. Differences are far less alike than levels, and
    /// at this scale a coefficient is of order 1 at most.
    pub fn scale(&self, tap: usize, channel: usize) -> f64 {
        if channel < self.signals { 1.0 / self.lags[tap - 1] } else { 1.0 }
    }

    /// A channel at sample k. An input from before the run is taken to be its first.
    pub fn sample(&self, run: &Run, channel: usize, k: usize) -> f64 {
        let own = self.signals + self.inputs;
        if channel < own {
            run.channels[channel][k]
        } else if channel < self.linear_channels() {
            run.channels[channel - self.inputs][k.saturating_sub(self.late)]
        } else {
            run.channels[own + channel - self.linear_channels()][k]
        }
    }

    /// Each w_j's response to a sinusoid z^k.
    pub fn response(&self, z: Complex) -> Vec<Complex> {
        let mut taps = vec![Complex::from(1.0)];
        for lag in &self.lags {
            taps.push(taps[taps.len() - 1] / ((z - 1.0) * lag + 1.0));
        }
        taps
    }
}

/// The taps w_j of every channel, as they follow a run.
#[derive(Clone)]
pub(in crate::judge) struct Taps {
    channels: usize,
    values: Vec<f64>,
    /// Where a step writes the new values, as each tap takes in the old value of the one before.
    next: Vec<f64>,
    /// For each value past w_0: the share of its gap that a step closes, and its regressor's scale.
    rates: Vec<f64>,
    scales: Vec<f64>,
}

impl Basis {
    /// Taps that have seen nothing but sample k of the run.
    pub fn start(&self, run: &Run, k: usize) -> Taps {
        let channels = self.channels();
        let first: Vec<_> = (0..channels).map(|channel| self.sample(run, channel, k)).collect();
        let (values, later) = (first.repeat(self.depth()), channels..channels * self.depth());
        Taps {
            channels,
            next: values.clone(),
            values,
            rates: later.clone().map(|at| 1.0 / self.lags[at / channels - 1]).collect(),
            scales: later.map(|at| self.scale(at / channels, at % channels)).collect(),
        }
    }
}

impl Taps {
    /// Takes in a sample, and writes its regressors. `when` runs from −1 to 1 over the log.
    pub fn advance(&mut self, sample: impl Fn(usize) -> f64, when: f64, regressors: &mut [f64]) {
        // Legendre's polynomials, which are uncorrelated with the constant.
        let square = when * when;
        regressors[..TRENDS].copy_from_slice(&[1.0, when, 1.5 * square - 0.5, when * (2.5 * square - 1.5)]);
        let (levels, gaps) = regressors[TRENDS..].split_at_mut(self.channels);
        for (channel, (value, level)) in self.values.iter_mut().zip(levels).enumerate() {
            *value = sample(channel);
            *level = *value;
        }
        follow(&self.values, &self.rates, &self.scales, &mut self.next[self.channels..], gaps);
        std::mem::swap(&mut self.values, &mut self.next);
    }
}

/// One step of every lag. As separate arguments, the slices are known not to overlap, so the loop vectorises.
#[inline(never)]
fn follow(values: &[f64], rates: &[f64], scales: &[f64], next: &mut [f64], gaps: &mut [f64]) {
    let len = next.len();
    let (earlier, later) = (&values[..len], &values[values.len() - len..][..len]);
    let (rates, scales, gaps) = (&rates[..len], &scales[..len], &mut gaps[..len]);
    for i in 0..len {
        let gap = earlier[i] - later[i];
        (next[i], gaps[i]) = (later[i] + rates[i] * gap, scales[i] * gap);
    }
}
