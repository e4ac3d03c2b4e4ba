//! A plant and how it is recorded.

use super::noise::{Disturbance, Noise};
use super::stepping::Stepping;
use crate::control::is_hurwitz;
use crate::numerics::linalg::Mat;
use crate::numerics::random::{Purpose, Stream};
use crate::samples::{INTERLEAVED_STATES, Shape};

/// The most values that a shared probe's table may hold for a whole episode.
const TABLE_VALUES: f64 = 1e6;
/// The most steps in a window of episodes that are interleaved, which is held whole.
const INTERLEAVED_STEPS: usize = 256;
/// The fractional parts of its multiples spread any number of waves over a band.
const GOLDEN: f64 = 0.618_033_988_749_895;

/// A digital controller's timing, in seconds. The period is a whole number of steps.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Bench {
    pub period: f64,
    pub delay: f64,
}

/// The fields are those of [`crate::Config`].
#[derive(Clone, PartialEq)]
pub(crate) struct Design {
    pub a: Mat,
    pub b: Mat,
    pub e: Mat,
    pub x0: Vec<f64>,
    pub x0_spread: f64,
    pub noise: Noise,
    /// `None` for a continuous controller.
    pub bench: Option<Bench>,
    pub sinusoids: usize,
    pub max_frequency: f64,
    pub amplitude: f64,
    pub fresh_probe: bool,
    pub recording_gain: Mat,
    pub episodes: usize,
    pub windows: usize,
    pub window: f64,
    pub steps: usize,
    pub seed: u32,
}

impl Design {
    /// What to blame when there are too many samples.
    pub const LENGTH: (&str, &str) = ("episodes", "episodes, windows or steps");

    pub fn step(&self) -> f64 {
        self.window / self.steps as f64
    }

    /// The shape of the samples, which include the disturbance if it is `measured`.
    pub fn shape(&self, measured: bool) -> Shape {
        Shape {
            states: self.a.nrows(),
            inputs: self.b.ncols(),
            disturbances: if measured { self.e.ncols() } else { 0 },
            probes: if self.recording_gain.amax() > 0.0 { self.b.ncols() } else { 0 },
            steps: self.steps,
            step: self.step(),
            held: 0,
        }
        .holding(self.a.nrows(), (0..self.b.ncols()).map(|_| self.bench.is_some()))
        .holding(
            self.a.nrows() + self.b.ncols(),
            (0..self.e.ncols()).map(|_| self.noise.disturbance != Disturbance::Sinusoid),
        )
    }

    /// A sinusoidal disturbance's frequency, unless one is given: inside a probe's band of this width.
    pub fn default_frequency(max_frequency: f64) -> f64 {
        max_frequency * GOLDEN
    }

    /// The frequencies of an episode's probe, in rad/s: one for each input, and so on for each sinusoid.
    pub fn probe_frequencies(&self, episode: usize) -> Vec<f64> {
        let mut stream = Stream::new(self.seed, Purpose::Probe, if self.fresh_probe { episode } else { 0 });
        (0..self.sinusoids * self.b.ncols())
            .map(|_| self.max_frequency * (2.0 * stream.uniform() - 1.0))
            .collect()
    }

    /// The frequency of each wave of a sinusoidal disturbance. The first is `noise.frequency`.
    pub fn disturbance_frequencies(&self) -> impl Iterator<Item = f64> {
        let band = self.disturbance_band();
        (1..=self.e.ncols()).map(move |j| band * (j as f64 * GOLDEN).fract())
    }

    fn disturbance_band(&self) -> f64 {
        self.max_frequency * (self.noise.frequency / Self::default_frequency(self.max_frequency))
    }

    /// A bound on the frequency of every sinusoid.
    pub(super) fn top_frequency(&self) -> f64 {
        let has_waves = self.noise.disturbance == Disturbance::Sinusoid;
        self.max_frequency.max(if has_waves { self.disturbance_band() } else { 0.0 })
    }

    /// Whether each episode has sinusoids of its own.
    pub(super) fn has_fresh_waves(&self) -> bool {
        self.fresh_probe || self.noise.has_fresh_phase()
    }

    /// Whether episodes would differ even without noise.
    pub fn episodes_differ(&self) -> bool {
        self.fresh_probe || self.x0_spread > 0.0
    }

    /// Whether one table of the probe serves every episode.
    pub(super) fn shares_table(&self) -> bool {
        !self.has_fresh_waves()
            && self.windows as f64 * self.steps as f64 * self.shape(true).channels() as f64 <= TABLE_VALUES
    }

    /// Whether episodes differ only in their first state and an uncorrelated disturbance, on a small and
    /// stable plant.
    pub(super) fn suits_lanes(&self) -> bool {
        let Noise { disturbance, state, sensor, encoder, .. } = &self.noise;
        let has_memory = matches!(disturbance, Disturbance::Coloured | Disturbance::Constant);
        let plain = !has_memory && state.is_none() && *sensor == 0.0 && *encoder == 0.0;
        let same_inputs = self.shares_table() && self.bench.is_none() && self.recording_gain.amax() == 0.0;
        let small = INTERLEAVED_STATES.contains(&self.a.nrows()) && self.steps <= INTERLEAVED_STEPS;
        plain && same_inputs && small && is_hurwitz(&self.a)
    }

    pub(super) fn first_state(&self, episode: usize) -> Vec<f64> {
        let mut x = vec![0.0; self.x0.len()];
        Stream::new(self.seed, Purpose::FirstState, episode).fill_normal(&mut x);
        x.iter_mut().zip(&self.x0).for_each(|(x, mean)| *x = mean + self.x0_spread * *x);
        x
    }

    /// The multiply-adds that playing this many episodes takes: in the steps, and in the sinusoids. With each goes the
    /// setting most to blame for it, and all that would reduce it.
    pub fn work(&self, episodes: usize) -> [(f64, (&'static str, &'static str)); 2] {
        let [n, m, p, episodes] =
            [self.a.nrows(), self.b.ncols(), self.e.ncols(), episodes].map(|size| size as f64);
        let steps = self.windows as f64 * self.steps as f64;
        let draws = p + n
            * (f64::from(self.noise.disturbance == Disturbance::White) + f64::from(self.noise.sensor > 0.0));
        // Single steps are not vectorised, and take up to five products with a matrix.
        let stepwise = self.bench.is_some() || self.noise.state.is_some();
        let per_step = n * (n + m + draws) * if stepwise { 5.0 } else { 1.0 }
            + 5.0 * draws
            + 200.0 * f64::from(stepwise);
        let stepping = episodes * (steps * per_step + 500.0);

        let waves = self.sinusoids as f64 * m + p;
        let doublings =
            Stepping::doublings_for(&self.recorded_plant(), self.step(), self.top_frequency()) as f64;
        let set_up = (32.0 + 4.0 * doublings) * (n * n + 50.0);
        let (set_ups, tables) = (
            if self.has_fresh_waves() { episodes } else { 1.0 },
            if self.shares_table() { 1.0 } else { episodes },
        );
        let tabulating = waves * (set_ups * set_up + tables * steps * 2.0 * (n + 3.0));
        [(stepping, Self::LENGTH), (tabulating, ("sinusoids", "sinusoids, episodes, windows or steps"))]
    }

    /// A − BF; or A under a digital controller, whose feedback is stepped apart.
    pub(super) fn recorded_plant(&self) -> Mat {
        if self.bench.is_some() { self.a.clone() } else { &self.a - &self.b * &self.recording_gain }
    }
}
