//! The oracle: it knows the plant, and turns a probe and a disturbance into samples.

mod controller;
mod design;
mod forcing;
mod lanes;
mod noise;
mod recursion;
mod stepping;
mod stepwise;

use std::f64::consts::TAU;
use std::ops::Range;

use crate::numerics::linalg::{Mat, add_multiple, zeros};
use crate::numerics::random::{Purpose, Stream};
use crate::samples::{Chunk, Interleaved, Shape, Source};
pub(crate) use design::{Bench, Design};
use forcing::{Forcing, Wave};
use lanes::Interleaver;
pub use noise::Disturbance;
use noise::DisturbanceDraws;
pub(crate) use noise::Noise;
use recursion::{Recursion, Segment};
use stepping::Stepping;
use stepwise::Stepwise;

pub(crate) struct Oracle<'a> {
    design: &'a Design,
    shape: Shape,
    stepping: Stepping,
    recursion: Recursion,
    /// Takes the recursion's place, if there is one.
    stepwise: Option<Stepwise>,
    /// Made when episodes are first interleaved.
    interleaver: Option<Interleaver>,
    /// Sees the episodes that are interleaved, as they come in no chunk.
    pub watch_interleaved: Option<&'a mut dyn FnMut(&Interleaved)>,
    draws: DisturbanceDraws,
    /// What a step's draws add to the state.
    g: Mat,
    /// The recorded disturbance, from the first draws of a step or from the waves.
    mixing: Mat,
    forcing: Forcing,
    samples: Vec<f64>,
    sensor_draws: Vec<f64>,
}

impl<'a> Oracle<'a> {
    pub fn new(design: &'a Design, measured: bool) -> Self {
        let (shape, h) = (design.shape(measured), design.step());
        let stepping = Stepping::new(design.recorded_plant(), h, design.top_frequency());
        let (mixing, g) = design.noise.disturbance_gains(&design.e, &stepping, h);

        let chunk = shape.chunk_windows().min(design.windows) * design.steps;
        let table = if design.shares_table() { design.windows * design.steps } else { chunk };
        let stepwise = Stepwise::new(design, &stepping, &g);
        let paired = if stepwise.is_some() { zeros(0, 0) } else { stepping.transition().clone() };
        let mut oracle = Self {
            design,
            shape,
            forcing: Forcing::new(shape.channels(), table + 1, paired, h),
            samples: vec![0.0; shape.width() * (chunk + 3)],
            stepwise,
            interleaver: None,
            watch_interleaved: None,
            draws: DisturbanceDraws::new(&design.noise, g.ncols(), h),
            recursion: Recursion::new(stepping.transition(), &g),
            stepping,
            mixing,
            g,
            sensor_draws: Vec::new(),
        };
        oracle.draw_waves(0);
        oracle
    }

    /// An episode's sinusoids: the probe's, and then the disturbance's.
    fn draw_waves(&mut self, episode: usize) {
        let Self { design, shape, stepping, .. } = &*self;
        // A digital controller samples the probe, which reaches the plant only through it.
        let direct = if design.bench.is_some() { 0.0 } else { design.amplitude };
        let mut waves = Vec::new();
        for (at, omega) in design.probe_frequencies(episode).into_iter().enumerate() {
            let input = at % shape.inputs;
            let signal = [(shape.states + input, design.amplitude)];
            waves.push(Wave::new(stepping, omega, &(design.b.column(input) * direct), &signal));
        }
        if design.noise.disturbance == Disturbance::Sinusoid {
            let mut phases = Stream::new(design.seed, Purpose::Disturbance, episode);
            for (column, omega) in self.mixing.column_iter().zip(design.disturbance_frequencies()) {
                let recorded = shape.states + shape.inputs..shape.channels();
                let signals: Vec<_> = recorded.zip(column.iter().copied()).collect();
                let mut wave = Wave::new(stepping, omega, &(&design.e * column), &signals);
                wave.phase = if design.noise.fresh { TAU * phases.uniform() } else { 0.0 };
                waves.push(wave);
            }
        }
        self.forcing.set_waves(waves);
    }

    fn stride(&self) -> usize {
        self.samples.len() / self.shape.width()
    }

    /// Writes the true states after each of the `len` steps from step `first`, and a digital controller's
    /// inputs. Samples from `fresh` on are new.
    fn advance(&mut self, x: &mut [f64], first: usize, len: usize, fresh: usize, wiener: &mut Stream) {
        let (n, stride, forcing) = (x.len(), self.stride(), &self.forcing);
        let Some(stepwise) = &mut self.stepwise else {
            let (draws, states) = (&self.draws.values, &mut self.samples[2..]);
            return self.recursion.advance(x, Segment { forcing, draws, first, len, states, stride });
        };
        let mut sensed = vec![0.0; n];
        for k in fresh..=len {
            if let Some(from) = k.checked_sub(1) {
                let draws = &self.draws.values[from * self.draws.per_step..];
                stepwise.step(first + from, x, &|i| forcing.row(i, first + from, 1)[0], draws, wiener);
            }
            for i in 0..n {
                self.samples[i * stride + 1 + k] = x[i];
                let draw = self.sensor_draws.get((k - fresh) * n + i).copied();
                sensed[i] = self.design.noise.sensed(x[i], draw.unwrap_or(0.0));
            }
            if let Some(controller) = &mut stepwise.controller {
                let input = controller.input(first + k, &sensed, &|j| forcing.row(n + j, first + k, 1)[0]);
                input.iter().enumerate().for_each(|(j, &u)| self.samples[(n + j) * stride + 1 + k] = u);
            }
        }
    }

    /// Fills in e, the probe and a continuous controller's u, at the `len` + 1 samples from step `first`. The states
    /// there are still true from sample `fresh` on.
    fn record_signals(&mut self, first: usize, len: usize, fresh: usize) {
        let (Shape { states: n, inputs: m, .. }, stride) = (self.shape, self.stride());
        let (channels, probes) = self.samples.split_at_mut(self.shape.channels() * stride);
        for (j, probe) in probes.chunks_exact_mut(stride).enumerate() {
            probe[1..len + 2].copy_from_slice(self.forcing.row(n + j, first, len + 1));
        }
        let (x, signals) = channels.split_at_mut(n * stride);
        let recorded = if self.design.bench.is_some() { m } else { 0 };
        for (j, signal) in signals.chunks_exact_mut(stride).enumerate().skip(recorded) {
            let signal = &mut signal[1..len + 2];
            if self.shape.is_held(n + j) {
                for (k, value) in signal[..len].iter_mut().enumerate() {
                    let draws = &self.draws.values[k * self.draws.per_step..];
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

    /// Replaces the true states at samples `fresh` to `len` by what the sensors make of them.
    fn sense(&mut self, len: usize, fresh: usize) {
        let (n, stride, noise) = (self.shape.states, self.stride(), &self.design.noise);
        for i in (0..n).filter(|_| noise.sensor > 0.0 || noise.encoder > 0.0) {
            for (k, state) in self.samples[i * stride + 1..][fresh..=len].iter_mut().enumerate() {
                *state = noise.sensed(*state, self.sensor_draws.get(k * n + i).copied().unwrap_or(0.0));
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

    fn plays_interleaved(&self) -> bool {
        self.shape.disturbances == 0 && self.design.suits_lanes()
    }

    fn play_interleaved(&mut self, episodes: Range<usize>, sink: &mut dyn FnMut(&Interleaved)) {
        let interleaver = self.interleaver.get_or_insert_with(|| {
            self.forcing.cover(0, self.design.windows * self.design.steps + 1);
            Interleaver::new(self.design, self.stepping.transition(), &self.g, &self.forcing)
        });
        interleaver.play(self.design, episodes, &mut |interleaved| {
            self.watch_interleaved.iter_mut().for_each(|watch| watch(interleaved));
            sink(interleaved);
        });
    }

    fn play(&mut self, episode: usize, sink: &mut dyn FnMut(&Chunk)) {
        let (design, n) = (self.design, self.shape.states);
        if design.has_fresh_waves() {
            self.draw_waves(episode);
        }
        let [mut noise, mut sensor, mut wiener] =
            [Purpose::Disturbance, Purpose::Sensor, Purpose::StateNoise]
                .map(|purpose| Stream::new(design.seed, purpose, episode));
        let mut x = design.first_state(episode);
        let stride = self.stride();
        for (channel, samples) in self.samples.chunks_exact_mut(stride).enumerate() {
            samples[..2].copy_from_slice(&[f64::NAN, x.get(channel).copied().unwrap_or(0.0)]);
        }

        for (first_window, windows) in self.shape.chunks(design.windows) {
            let (first, len) = (first_window * design.steps, windows * design.steps);
            // Past the first chunk, the opening sample is the one that closed the chunk before.
            let fresh = usize::from(first > 0);
            self.forcing.cover(first, len + 1);
            self.draws.next(&mut noise, first, len);
            if design.noise.sensor > 0.0 {
                self.sensor_draws.resize((len + 1 - fresh) * n, 0.0);
                sensor.fill_normal(&mut self.sensor_draws);
            }
            self.advance(&mut x, first, len, fresh, &mut wiener);
            self.record_signals(first, len, fresh);
            self.sense(len, fresh);
            sink(&Chunk { episode, first_window, windows, samples: &self.samples, stride, times: None });
            for samples in self.samples.chunks_exact_mut(stride) {
                samples.copy_within(len..len + 2, 0);
            }
        }
    }
}
