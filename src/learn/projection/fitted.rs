//! The fitted values x̂ = Πᵀz of one episode, with no prefilter. The learner needs only their sums; a lesson draws them.

use super::instruments::Instruments;
use super::means::{Means, Sink};
use super::{Projector, Stretches};
use crate::learn::windows::Layout;
use crate::numerics::linalg::{Mat, dot};
use crate::samples::Source;

struct Fitted {
    layout: Layout,
    instruments: Instruments,
    /// Π.
    coefficients: Mat,
    states: Vec<Vec<f64>>,
}

impl Sink for Fitted {
    fn start(&mut self, first: &[f64], _: bool) {
        self.instruments.start(first);
    }

    fn window(&mut self, row: &[f64]) {
        let mut z = Vec::new();
        self.instruments.next(&row[self.layout.linear() - self.layout.p..], &mut z);
        // The constant stands for a steady load.
        z[self.instruments.constant] = 0.0;
        for (state, entry) in self.states.iter_mut().zip(self.layout.integral()) {
            state.push(dot(&z, self.coefficients.column(entry).as_slice()));
        }
    }
}

/// The mean of each state over each window of an experiment's first episode, as far as the probe and the first
/// state predict it. The windows open a step late.
pub(crate) fn fitted_states(source: &mut dyn Source, stretches: &Stretches) -> Vec<Vec<f64>> {
    let mut projector = Projector::new(source, stretches, true);
    for episode in 0..source.episodes() {
        source.play(episode, &mut |chunk| projector.watch(chunk));
    }
    let layout = stretches.regression.layout;
    let mut fitted = Fitted {
        layout,
        instruments: Instruments::new(&projector.sums.setup),
        coefficients: projector.sums.coefficients(),
        states: vec![Vec::new(); layout.n],
    };
    let mut means = Means::new(source.shape());
    source.play(0, &mut |chunk| means.feed(chunk, 0..chunk.windows, &mut fitted));
    fitted.states
}
