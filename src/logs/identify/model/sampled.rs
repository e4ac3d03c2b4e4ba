//! A model as a digital controller meets it: sampled at the controller's period, with its delays as states.
//!
//! ```text
//! ξ⁺ = Fξ + Gu + w,    y = Hξ + v.
//! ```
//!
//! ξ is the model's state, followed by a shift register of past values for each input. The innovations form gives
//! w = Ke and v = e, so the process noise and the sensor noise are correlated.
//!
//! Source: Åström and Wittenmark, *Computer-Controlled Systems*, on sampling a system with a time delay.

use super::delay::MOST_DELAY_STATES;
use super::gramian::power_and_gramian;
use super::innovations::InnovationsModel;
use super::input_mode::InputMode;
use super::resample::{DelayFreePlant, at_log_step, resampled};
use crate::logs::algebra::diagonal_blocks;
use crate::numerics::linalg::{
    Mat, blocks, congruence, identity, part, side_by_side, stacked, transposed, zeros,
};

/// A period within this share of a whole number of steps is taken for that number.
const WHOLE_TOLERANCE: f64 = 0.01;

/// In the runs' normalised units.
#[derive(Clone)]
pub(crate) struct SampledPlant {
    pub f: Mat,
    pub g: Mat,
    pub h: Mat,
    /// E(wwᵀ), E(wvᵀ) and E(vvᵀ).
    pub noise: Mat,
    pub cross_noise: Mat,
    pub sensor_noise: Mat,
}

impl SampledPlant {
    /// The plant over one substep of a period of `steps`, and the number of substeps in the period. A substep is
    /// the log's step if the period is a whole number of those, and otherwise the period itself.
    ///
    /// The outputs are the model's first `signals`, and its innovations have this `covariance`. `None` if the delays
    /// would take too many states, or the model cannot be resampled.
    pub fn new(
        model: &InnovationsModel,
        covariance: &Mat,
        signals: usize,
        steps: f64,
    ) -> Option<(Self, usize)> {
        let is_whole = (steps - steps.round()).abs() <= WHOLE_TOLERANCE * steps;
        let (substep, substeps) = if is_whole { (1.0, steps.round() as usize) } else { (steps, 1) };
        // In substeps, to six decimals: rounding error above a whole number would cost a further state.
        let delays: Vec<_> =
            model.delays.iter().map(|delay| (delay.max(0.0) / substep * 1e6).round() / 1e6).collect();
        (delays.iter().sum::<f64>() <= MOST_DELAY_STATES as f64 + delays.len() as f64).then_some(())?;
        let delay_free =
            if is_whole { at_log_step(model, &delays) } else { resampled(model, steps, &delays)? };

        let (f, g) = with_delay_states(&delay_free, &delays);
        let DelayFreePlant { k, c, .. } = delay_free;
        let (n, p) = (k.nrows(), covariance.nrows());
        let delay_states = f.nrows() - n;
        let k = stacked(&k, &zeros(delay_states, k.ncols()));
        let plant = Self {
            f,
            g,
            h: side_by_side(&[&part(&c, 0..signals, 0..n), &zeros(signals, delay_states)]),
            // K was resampled as if e were held. The mean of white e over a substep has 1/substep of its variance.
            noise: congruence(covariance, &transposed(&k)) / substep,
            // Between its samples the log does not show how an innovation divides into process and sensor noise.
            // So a resampled plant gets both in full, and uncorrelated.
            cross_noise: k * part(covariance, 0..p, 0..signals) * f64::from(is_whole),
            sensor_noise: part(covariance, 0..signals, 0..signals),
        };
        Some((plant, substeps))
    }

    /// The number of states.
    pub fn size(&self) -> usize {
        self.f.nrows()
    }

    /// The plant with a mode in series with one input. No noise enters the mode.
    pub fn with_mode(&self, mode: InputMode, input: usize) -> Self {
        let [f, g, h] = mode.in_series([&self.f, &self.g, &self.h], input);
        let added = f.nrows() - self.size();
        let noise = diagonal_blocks(&self.noise, &zeros(added, added));
        let cross_noise = stacked(&self.cross_noise, &zeros(added, h.nrows()));
        Self { f, g, h, noise, cross_noise, sensor_noise: self.sensor_noise.clone() }
    }

    /// [F G; 0 I], the transition matrix of (ξ, u) while u is held.
    pub fn held_input_transition(&self) -> Mat {
        let m = self.g.ncols();
        blocks(&self.f, &self.g, &zeros(m, self.size()), &identity(m))
    }

    /// The plant as a controller sees it that samples once in so many `substeps`, and holds its input between.
    pub fn downsampled(self, substeps: usize) -> Self {
        if substeps == 1 {
            return self;
        }
        let n = self.size();
        let (transition, _) = power_and_gramian(&self.held_input_transition(), None, substeps);
        let (_, noise) = power_and_gramian(&self.f.transpose(), Some(&self.noise), substeps);
        // Only the first substep's process noise is correlated with the sensor noise that was sampled.
        let cross_noise = power_and_gramian(&self.f, None, substeps - 1).0 * &self.cross_noise;
        let (f, g) = (part(&transition, 0..n, 0..n), part(&transition, 0..n, n..transition.ncols()));
        Self { f, g, noise: noise.unwrap_or(self.noise), cross_noise, ..self }
    }
}

/// F and G, with a shift register of ⌈τ⌉ states for each input.
fn with_delay_states(plant: &DelayFreePlant, delays: &[f64]) -> (Mat, Mat) {
    let (n, m) = plant.g_newer.shape();
    let delay_states: usize = delays.iter().map(|delay| delay.ceil() as usize).sum();
    let size = n + delay_states;
    let mut f_and_g = diagonal_blocks(&plant.f, &zeros(delay_states, delay_states + m));
    let mut register = n;
    for (input, &delay) in delays.iter().enumerate() {
        let (newer, older) = (delay as usize, delay.ceil() as usize);
        // The column of [F G] that multiplies u(k − age).
        let column = |age: usize| if age == 0 { size + input } else { register + age - 1 };
        (1..=older).for_each(|age| f_and_g[(column(age), column(age - 1))] = 1.0);
        for i in 0..n {
            f_and_g[(i, column(newer))] += plant.g_newer[(i, input)];
            f_and_g[(i, column(older))] += plant.g_older[(i, input)];
        }
        register += older;
    }
    (part(&f_and_g, 0..size, 0..size), part(&f_and_g, 0..size, size..size + m))
}
