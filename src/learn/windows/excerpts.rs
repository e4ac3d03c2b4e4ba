//! Short runs of consecutive samples, spread evenly through the data. Unlike a window's record, they show
//! how one step's noise relates to the next's.

use crate::samples::{Chunk, Shape};

/// The most samples in a run.
pub(super) const RUN: usize = 40;

pub(super) struct Excerpts {
    pub shape: Shape,
    /// Each run's samples, end to end. A sample is its time, its states and its inputs.
    pub runs: Vec<Vec<f64>>,
    /// Steps from the start of one run to the next, and those still to pass.
    spacing: usize,
    wait: usize,
}

impl Excerpts {
    /// For about `runs` runs from this many windows.
    pub fn new(shape: Shape, windows: usize, runs: usize) -> Self {
        let spacing = (windows as f64 * shape.steps as f64 / runs as f64) as usize;
        Self { shape, runs: Vec::new(), spacing: spacing.max(RUN), wait: 0 }
    }

    /// The values in a sample.
    pub fn width(&self) -> usize {
        1 + self.shape.states + self.shape.inputs
    }

    pub fn watch(&mut self, chunk: &Chunk) {
        let (steps, width) = (chunk.windows * self.shape.steps, self.width());
        while self.wait < steps {
            let mut run = Vec::with_capacity(RUN * width);
            for k in 1 + self.wait..1 + (self.wait + RUN).min(steps + 1) {
                run.push(chunk.times.map_or(k as f64 * self.shape.step, |times| times[k]));
                run.extend((0..width - 1).map(|c| chunk.samples[c * chunk.stride + k]));
            }
            // A run ends at a gap.
            run.truncate(
                run.iter().position(|value| !value.is_finite()).unwrap_or(run.len()) / width * width,
            );
            self.runs.push(run);
            self.wait = self.wait.saturating_add(self.spacing);
        }
        self.wait -= steps;
    }
}
