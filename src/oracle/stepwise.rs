//! One step at a time, for a plant whose next step depends on more than its state and a table: one
//! under a digital controller, or one with noise that grows with its state.
//!
//! That noise, dx = Dx·dw, acts for half a step on either side of the exact step without it (Strang's
//! splitting), each time by Milstein's formula. Means and covariances are then right to second order in
//! the step.

use super::controller::SampledFeedback;
use super::design::Design;
use super::stepping::Stepping;
use crate::numerics::linalg::{Mat, add_product};
use crate::numerics::random::Stream;

pub(super) struct Stepwise {
    phi: Mat,
    /// What a step's draws add to the state.
    g: Mat,
    /// D and D²/2, for half a step.
    diffusion: Option<[Mat; 2]>,
    pub controller: Option<SampledFeedback>,
    next: Vec<f64>,
}

impl Stepwise {
    /// `None` for a design that [`super::recursion`] can play.
    pub fn new(design: &Design, stepping: &Stepping, g: &Mat) -> Option<Self> {
        let half = design.step() / 2.0;
        (design.bench.is_some() || design.noise.state.is_some()).then(|| Self {
            phi: stepping.transition().clone(),
            g: g.clone(),
            diffusion: design.noise.state.as_ref().map(|d| [d * half.sqrt(), d * d * (half / 2.0)]),
            controller: design.bench.map(|bench| SampledFeedback::new(design, bench, stepping)),
            next: vec![0.0; g.nrows()],
        })
    }

    /// Takes `x` from sample `k` to the next. `forcing(i)` is what the sinusoids add to state i.
    pub fn step(
        &mut self,
        k: usize,
        x: &mut [f64],
        forcing: &dyn Fn(usize) -> f64,
        draws: &[f64],
        wiener: &mut Stream,
    ) {
        self.milstein_step(x, wiener);
        self.next.iter_mut().enumerate().for_each(|(i, next)| *next = forcing(i));
        add_product(&mut self.next, &self.phi, x, 1.0);
        add_product(&mut self.next, &self.g, draws, 1.0);
        if let Some(controller) = &self.controller {
            controller.act(k, &mut self.next);
        }
        x.copy_from_slice(&self.next);
        self.milstein_step(x, wiener);
    }

    fn milstein_step(&mut self, x: &mut [f64], stream: &mut Stream) {
        let Some([first, second]) = &self.diffusion else { return };
        let mut draw = [0.0];
        stream.fill_normal(&mut draw);
        self.next.copy_from_slice(x);
        add_product(x, first, &self.next, draw[0]);
        add_product(x, second, &self.next, draw[0] * draw[0] - 1.0);
    }
}
