//! The oracle: it knows the plant, and turns a probe and a disturbance into samples.

mod design;
mod forcing;
mod noise;
mod recursion;
mod stepping;

use crate::linalg::{Mat, add_multiple};
use crate::random::{Purpose, Stream};
use crate::samples::{Chunk, Shape, Source};
pub(crate) use design::Design;
use forcing::{Forcing, Wave};
pub use noise::Disturbance;
pub(crate) use noise::Noise;
use recursion::{Recursion, Stretch};
use stepping::Stepping;

pub(crate) struct Oracle<'a> {
    design: &'a Design,
    shape: Shape,
    stepping: Stepping,
    recursion: Recursion,
    /// The recorded disturbance, from the first draws of a step or from the waves.
    mixing: Mat,
    forcing: Forcing,
    samples: Vec<f64>,
    sensor_draws: Vec<f64>,
}

impl<'a> Oracle<'a> {
    pub fn new(design: &'a Design, measured: bool) -> Self {
        let (shape, h) = (design.shape(measured), design.step());
        let stepping = Stepping::new(design.recorded_plant(), h, design.max_frequency);
        let (mixing, g) = design.noise.disturbance_gains(&design.e, &stepping, h);

        let chunk = shape.chunk_windows().min(design.windows) * design.steps;
        let table = if design.shares_table() { design.windows * design.steps } else { chunk };
        let mut oracle = Self {
            design,
            shape,
            forcing: Forcing::new(shape.channels(), table + 1, stepping.transition().clone(), h),
            samples: vec![0.0; shape.channels() * (chunk + 3)],

            recursion: Recursion::new(stepping.transition(), &g),
            stepping,
            mixing,
            sensor_draws: Vec::new(),
        };
        oracle.draw_probe(0);
        oracle
    }

    fn draw_probe(&mut self, episode: usize) {
        let Self { design, shape, stepping, .. } = &*self;
        let mut stream = Stream::new(design.seed, Purpose::Probe, episode);
        let mut waves = Vec::new();
        for _ in 0..design.sinusoids {
            for (input, b) in design.b.column_iter().enumerate() {
                let omega = design.max_frequency * (2.0 * stream.uniform() - 1.0);
                let signal = [(shape.states + input, design.amplitude)];
                waves.push(Wave::new(stepping, omega, &(b * design.amplitude), &signal));
            }
        }
        if design.noise.disturbance == Disturbance::Sinusoid {
            for (j, column) in self.mixing.column_iter().enumerate() {
                // Multiples of the golden ratio spread any number of waves over the probe's band.
                let omega = design.max_frequency * ((j + 1) as f64 * 0.618_033_988_749_895).fract();
                let recorded = shape.states + shape.inputs..shape.channels();
                let signals: Vec<_> = recorded.zip(column.iter().copied()).collect();
                waves.push(Wave::new(stepping, omega, &(&design.e * column), &signals));
            }
        }
        self.forcing.set_waves(waves);
    }

    /// Fills in u and e at the `len` + 1 samples from step `first`. The states there are still
    /// true from sample `fresh` on.
    fn record_signals(&mut self, first: usize, len: usize, fresh: usize) {
        let Shape { states: n, inputs: m, .. } = self.shape;
        let stride = self.samples.len() / self.shape.channels();
        let (x, signals) = self.samples.split_at_mut(n * stride);
        for (j, signal) in signals.chunks_exact_mut(stride).enumerate() {
            let signal = &mut signal[1..len + 2];
            if self.shape.is_held(n + j) {
                let per_step = self.recursion.draws_per_step;
                for (k, value) in signal[..len].iter_mut().enumerate() {
                    let draws = &self.recursion.draws[k * per_step..];
                    *value = self.mixing.row(j - m).iter().zip(draws).fold(0.0, |sum, (a, b)| sum + a * b);
                }
                signal[len] = signal[len - 1];
                continue;
            }
            signal[fresh..].copy_from_slice(&self.forcing.row(n + j, first, len + 1)[fresh..]);
            for i in (0..n).filter(|&i| j < m && self.design.recording_gain[(j, i)] != 0.0) {
                let state = &x[i * stride + 1 + fresh..];
                add_multiple(&mut signal[fresh..], state, -self.design.recording_gain[(j, i)]);
            }
        }
    }
}

impl Source for Oracle<'_> {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn episodes(&self) -> usize {
        self.design.episodes
    }

    fn windows(&self, _episode: usize) -> usize {
        self.design.windows
    }

    fn has_gaps(&self) -> bool {
        false
    }

    fn play(&mut self, episode: usize, sink: &mut dyn FnMut(&Chunk)) {
        let (design, n) = (self.design, self.shape.states);
        if design.fresh_probe {
            self.draw_probe(episode);
        }
        let [mut start, mut noise, mut sensor] = [Purpose::FirstState, Purpose::Disturbance, Purpose::Sensor]
            .map(|purpose| Stream::new(design.seed, purpose, episode));
        let mut x = vec![0.0; n];
        start.fill_normal(&mut x);
        x.iter_mut().zip(&design.x0).for_each(|(x, mean)| *x = mean + design.x0_spread * *x);
        let stride = self.samples.len() / self.shape.channels();
        for (channel, samples) in self.samples.chunks_exact_mut(stride).enumerate() {
            samples[..2].copy_from_slice(&[f64::NAN, x.get(channel).copied().unwrap_or(0.0)]);
        }

        for (first_window, windows) in self.shape.chunks(design.windows) {
            let (first, len) = (first_window * design.steps, windows * design.steps);
            self.forcing.cover(first, len + 1);
            let states = &mut self.samples[2..];
            let stretch = Stretch { forcing: &self.forcing, first, len, states, stride };
            self.recursion.advance(&mut x, &mut noise, stretch);

            // Past the first chunk, the opening sample is the one that closed the chunk before.
            let fresh = usize::from(first > 0);
            self.record_signals(first, len, fresh);
            if design.noise.sensor > 0.0 {
                self.sensor_draws.resize((len + 1 - fresh) * n, 0.0);
                sensor.fill_normal(&mut self.sensor_draws);
                for (k, draws) in self.sensor_draws.chunks_exact(n).enumerate() {
                    for (i, draw) in draws.iter().enumerate() {
                        self.samples[i * stride + 1 + fresh + k] += design.noise.sensor * draw;
                    }
                }
            }
            sink(&Chunk { episode, first_window, windows, samples: &self.samples, stride, times: None });
            for samples in self.samples.chunks_exact_mut(stride) {
                samples.copy_within(len..len + 2, 0);
            }
        }
    }
}
