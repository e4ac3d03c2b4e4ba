//! One progress bar for a run that may pass over the log once or twice, and then resamples.

use crate::samples::Chunk;

/// A pass takes this share of what is left for passes. A second is always of a cheaper method.
const PASS: f64 = 0.8;

pub(super) struct Bar<'a> {
    report: &'a mut dyn FnMut(f64),
    windows: usize,
    /// Where the passes so far ended, and the furthest that they may reach.
    done: f64,
    gathering: f64,
}

impl<'a> Bar<'a> {
    /// The log has so many `windows`, and the resamples take the share `resampling` of the work.
    pub fn new(report: &'a mut dyn FnMut(f64), windows: usize, resampling: f64) -> Self {
        Self { report, windows, done: 0.0, gathering: 1.0 - resampling }
    }

    /// Watches a pass.
    pub fn pass(&mut self) -> impl FnMut(&Chunk) {
        let per_window = PASS * (self.gathering - self.done) / self.windows as f64;
        move |chunk| {
            self.done += per_window * chunk.windows as f64;
            (self.report)(self.done);
        }
    }

    pub fn resampled(&mut self, share: f64) {
        (self.report)(self.done + (1.0 - self.done) * share);
    }
}
