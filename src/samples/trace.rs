//! What the charts need of the samples, at a size that does not grow with the data.

use serde::Serialize;

use super::{Chunk, Interleaved, Shape, Source};
use crate::numerics::linalg::Matrix;

/// The most rollouts, the most samples in each, and the most windows that they span.
pub(super) const ROLLOUTS: usize = 8;
pub(super) const POINTS: usize = 250;
const WINDOWS: usize = 200;
/// More episodes than this would not move the drawn mean and spread.
const ENSEMBLE: usize = 1000;
/// A trace ends before a value this large, whose square would soon overflow.
const LARGEST: f64 = 1e100;

/// Signals against time, indexed `[channel][sample]`. One that blows up or meets a gap ends there.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Trajectory {
    /// Seconds.
    pub t: Vec<f64>,
    /// The states.
    pub x: Matrix,
    /// The inputs.
    pub u: Matrix,
}

/// The states over the episodes, up to 1,000 of them, indexed `[state][sample]`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Ensemble {
    /// Seconds.
    pub t: Vec<f64>,
    /// The mean.
    pub mean: Matrix,
    /// The standard deviation.
    pub spread: Matrix,
}

/// The names of the signals.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Names {
    /// One for each state.
    pub states: Vec<String>,
    /// One for each input.
    pub inputs: Vec<String>,
}

impl Trajectory {
    /// From the samples of each state and then each input, as far as all are usable.
    pub(super) fn new(states: usize, mut t: Vec<f64>, mut x: Matrix) -> Self {
        let usable = |channel: &Vec<f64>| channel.iter().take_while(|value| value.abs() < LARGEST).count();
        let len = x.iter().map(usable).min().unwrap_or(0);
        x.iter_mut().chain([&mut t]).for_each(|channel| channel.truncate(len));
        Self { t, u: x.split_off(states), x }
    }

    /// One episode of an evenly sampled source.
    pub(crate) fn of_episode(source: &mut dyn Source, episode: usize) -> Self {
        let mut tracer = Tracer::new(source.shape(), source.windows(episode));
        source.play(episode, &mut |chunk| tracer.watch(&Chunk { episode: 0, ..*chunk }));
        tracer.rollouts().swap_remove(0)
    }
}

/// Collects traces from evenly sampled episodes of one length.
pub(crate) struct Tracer {
    shape: Shape,
    /// Steps between points, and points in a trace.
    every: usize,
    points: usize,
    /// Each kept episode's points, channel after channel.
    rollouts: Vec<Vec<f64>>,
    /// The states' distances from the first episode's, summed and squared, so that little cancels.
    sums: Vec<f64>,
    squares: Vec<f64>,
    episodes: usize,
}

impl Tracer {
    pub fn new(shape: Shape, windows: usize) -> Self {
        let steps = windows.min(WINDOWS) * shape.steps;
        let every = steps.div_ceil(POINTS);
        let points = steps / every + 1;
        let zeros = vec![0.0; shape.states * points];
        Self { shape, every, points, rollouts: Vec::new(), sums: zeros.clone(), squares: zeros, episodes: 0 }
    }

    pub fn watch(&mut self, chunk: &Chunk) {
        let Shape { states: n, inputs: m, steps, .. } = self.shape;
        let first = chunk.first_window * steps;
        // A later chunk's opening sample closed the chunk before.
        let from = if first == 0 { 0 } else { first / self.every + 1 };
        let to = ((first + chunk.windows * steps) / self.every + 1).min(self.points);
        if from >= to || chunk.episode >= ENSEMBLE {
            return;
        }
        let samples = |c: usize| chunk.channel(c)[1 + from * self.every - first..].iter().step_by(self.every);
        let span = |c: usize| c * self.points + from..c * self.points + to;
        self.episodes = chunk.episode + 1;
        if chunk.episode < ROLLOUTS {
            self.rollouts.resize(self.episodes, vec![0.0; (n + m) * self.points]);
            for c in 0..n + m {
                for (point, sample) in self.rollouts[chunk.episode][span(c)].iter_mut().zip(samples(c)) {
                    *point = *sample;
                }
            }
        }
        for i in 0..n {
            let totals = self.sums[span(i)].iter_mut().zip(&mut self.squares[span(i)]);
            for (((sum, square), origin), sample) in totals.zip(&self.rollouts[0][span(i)]).zip(samples(i)) {
                let distance = sample - origin;
                *sum += distance;
                *square += distance * distance;
            }
        }
    }

    /// As [`Self::watch`], which must have seen the first episode.
    pub fn watch_interleaved(&mut self, interleaved: &Interleaved) {
        let Shape { states: n, inputs: m, steps, .. } = self.shape;
        let (first, episodes) =
            (interleaved.window * steps, interleaved.episodes.start..interleaved.episodes.end.min(ENSEMBLE));
        if episodes.is_empty() {
            return;
        }
        self.episodes = episodes.end;
        while self.rollouts.len() < episodes.end.min(ROLLOUTS) {
            self.rollouts.push(vec![0.0; (n + m) * self.points]);
        }
        let from = if first == 0 { 0 } else { first / self.every + 1 };
        for point in from..((first + steps) / self.every + 1).min(self.points) {
            let k = 1 + point * self.every - first;
            for i in 0..n {
                let (place, lanes) =
                    (i * self.points + point, &interleaved.lanes(k * n + i)[..episodes.len()]);
                let (origin, mut sum, mut square) = (self.rollouts[0][place], 0.0, 0.0);
                for distance in lanes.iter().map(|sample| sample - origin) {
                    sum += distance;
                    square += distance * distance;
                }
                self.sums[place] += sum;
                self.squares[place] += square;
            }
            for (lane, rollout) in self.rollouts.iter_mut().skip(episodes.start).enumerate() {
                for c in 0..n + m {
                    rollout[c * self.points + point] = if c < n {
                        interleaved.lanes(k * n + c)[lane]
                    } else {
                        interleaved.inputs[k * m + c - n]
                    };
                }
            }
        }
    }

    fn times(&self) -> Vec<f64> {
        (0..self.points).map(|k| (k * self.every) as f64 * self.shape.step).collect()
    }

    fn trajectory(&self, points: &[f64]) -> Trajectory {
        Trajectory::new(
            self.shape.states,
            self.times(),
            points.chunks(self.points).map(<[f64]>::to_vec).collect(),
        )
    }

    pub fn rollouts(&self) -> Vec<Trajectory> {
        self.rollouts.iter().map(|points| self.trajectory(points)).collect()
    }

    pub fn ensemble(&self) -> Ensemble {
        let count = self.episodes as f64;
        let means = self.sums.iter().zip(&self.rollouts[0]).map(|(sum, origin)| origin + sum / count);
        let spreads = self
            .sums
            .iter()
            .zip(&self.squares)
            .map(|(sum, square)| (square / count - (sum / count).powi(2)).abs().sqrt());
        // As the two sets of channels of one trace, they end together.
        let both = self.trajectory(&means.chain(spreads).collect::<Vec<_>>());
        Ensemble { t: both.t, mean: both.x, spread: both.u }
    }
}
