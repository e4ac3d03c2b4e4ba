//! A digital controller, as on a bench. Every period it reads the sensors, and holds
//! u = −Fy + probe until the next. That input acts a delay later, and none acts before the first.

use std::collections::VecDeque;

use super::design::{Bench, Design};
use super::stepping::Stepping;
use crate::numerics::linalg::{Mat, add_product};

pub(super) struct SampledFeedback {
    /// −F.
    feedback: Mat,
    /// The period, and the whole steps in the delay.
    period: usize,
    lag: usize,
    /// The rest of the delay splits each step in two. These are what an input adds to the state by
    /// acting in the early part, and in the late part.
    early: Mat,
    late: Mat,
    /// The inputs that have yet to finish acting, newest first.
    inputs: VecDeque<Vec<f64>>,
}

impl SampledFeedback {
    pub fn new(design: &Design, bench: Bench, stepping: &Stepping) -> Self {
        let (step, lag) = (design.step(), (bench.delay / design.step()).floor());
        let late_part = ((lag + 1.0) * step - bench.delay).clamp(0.0, step);
        let late = Stepping::new(design.a.clone(), late_part, 0.0).held(&design.b);
        Self {
            feedback: -&design.recording_gain,
            period: (bench.period / step).round().max(1.0) as usize,
            lag: lag as usize,
            early: stepping.held(&design.b) - &late,
            late,
            inputs: VecDeque::new(),
        }
    }

    /// The input that is logged at an episode's sample `k`, which must follow the one last asked for.
    pub fn input(&mut self, k: usize, sensed: &[f64], probe: &dyn Fn(usize) -> f64) -> &[f64] {
        if k.is_multiple_of(self.period) {
            let mut input: Vec<_> = (0..self.feedback.nrows()).map(probe).collect();
            add_product(&mut input, &self.feedback, sensed, 1.0);
            self.inputs.truncate(if k == 0 { 0 } else { (self.lag / self.period).saturating_add(1) });
            self.inputs.push_front(input);
        }
        &self.inputs[0]
    }

    /// Adds to `x` the effect of the inputs that act in the step from sample `k`.
    pub fn act(&self, k: usize, x: &mut [f64]) {
        for (effect, age) in [(&self.late, self.lag), (&self.early, self.lag.saturating_add(1))] {
            if let Some(logged_at) = k.checked_sub(age) {
                add_product(x, effect, &self.inputs[k / self.period - logged_at / self.period], 1.0);
            }
        }
    }
}
