//! The sinusoids that drive an episode: their samples, and what they add to the state in each step.

use nalgebra::DVector;

use super::stepping::Stepping;
use crate::numerics::linalg::Mat;

/// One sinusoid, sin(ωt + φ), and where it enters.
pub(super) struct Wave {
    omega: f64,
    pub phase: f64,
    /// (row of the table, multiple of the sine, multiple of the cosine).
    rows: Vec<(usize, f64, f64)>,
}

impl Wave {
    /// The wave enters ẋ along `b`, and is recorded in each (channel, amplitude) of `signals`.
    pub fn new(stepping: &Stepping, omega: f64, b: &DVector<f64>, signals: &[(usize, f64)]) -> Self {
        let (sin, cos) = stepping.sinusoid(b, omega);
        let states = (0..b.len()).map(|i| (i, sin[i], cos[i]));
        let signals = signals.iter().map(|&(channel, amplitude)| (channel, amplitude, 0.0));
        Self { omega, phase: 0.0, rows: states.chain(signals).collect() }
    }
}

/// A table with a row for each channel, over a span of steps. It is filled again only when the
/// waves or the span change, so episodes that share a probe pay for it once.
pub(super) struct Forcing {
    waves: Vec<Wave>,
    phi: Mat,
    step: f64,
    /// The first step in the table, if it is filled.
    first: Option<usize>,
    span: usize,
    table: Vec<f64>,
    sin: Vec<f64>,
    cos: Vec<f64>,
}

impl Forcing {
    /// `phi` is Φ for a recursion that takes two steps at a time, and empty for one that takes them singly.
    pub fn new(channels: usize, span: usize, phi: Mat, step: f64) -> Self {
        let (table, sin, cos) = (vec![0.0; channels * span], vec![0.0; span], vec![0.0; span]);
        Self { waves: Vec::new(), phi, step, first: None, span, table, sin, cos }
    }

    pub fn set_waves(&mut self, waves: Vec<Wave>) {
        self.waves = waves;
        self.first = None;
    }

    /// Makes `len` steps from `first` available to [`Self::row`].
    pub fn cover(&mut self, first: usize, len: usize) {
        if self.first.is_some_and(|held| held <= first && first + len <= held + self.span) {
            return;
        }
        self.first = Some(first);
        self.table.fill(0.0);
        for wave in &self.waves {
            sample_sinusoid(wave.omega * self.step, wave.phase, first, &mut self.sin, &mut self.cos);
            for &(row, with_sin, with_cos) in &wave.rows {
                let row = &mut self.table[row * self.span..][..self.span];
                for ((value, sin), cos) in row.iter_mut().zip(&self.sin).zip(&self.cos) {
                    *value += with_sin * sin + with_cos * cos;
                }
            }
        }
        for i in 0..self.phi.nrows() {
            for (j, &factor) in self.phi.row(i).iter().enumerate() {
                for k in (1..self.span).step_by(2) {
                    self.table[i * self.span + k] += factor * self.table[j * self.span + k - 1];
                }
            }
        }
    }

    /// For an input or disturbance, its samples. For a state, what each step adds to it, or with
    /// `phi` what each pair of steps adds after one step and after two; `first` is even.
    pub fn row(&self, channel: usize, first: usize, len: usize) -> &[f64] {
        &self.table[channel * self.span + first - self.first.unwrap_or(0)..][..len]
    }
}

/// sin and cos of angle·(first + k) + phase. Rotating the filled part onto the next doubles it, which
/// vectorises, and leaves only log₂(len) roundings in any entry.
fn sample_sinusoid(angle: f64, phase: f64, first: usize, sin: &mut [f64], cos: &mut [f64]) {
    (sin[0], cos[0]) = (angle * first as f64 + phase).sin_cos();
    let mut filled = 1;
    while filled < sin.len() {
        let (s, c) = (angle * filled as f64).sin_cos();
        let ((sin, next_sin), (cos, next_cos)) = (sin.split_at_mut(filled), cos.split_at_mut(filled));
        for ((sin, cos), (next_sin, next_cos)) in sin.iter().zip(&*cos).zip(next_sin.iter_mut().zip(next_cos))
        {
            *next_sin = sin * c + cos * s;
            *next_cos = cos * c - sin * s;
        }
        filled *= 2;
    }
}
