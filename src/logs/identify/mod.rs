//! From samples to a small model, and to the set of plants that they cannot rule out. Nothing here depends on the cost.
//!
//! - [`runs`]: the samples.
//! - [`arx::fit`], [`selection::subspace`]: a long linear regression, and the first estimates that it gives.
//! - [`model::innovations`], [`pem::likelihood`], [`pem::hessian`], [`pem::optimise`], [`selection::order`]: the model, by the prediction-error method.
//! - [`selection::integrator`]: whether it has a pole at 1.
//! - [`validation::validity`]: whether it can be trusted.
//! - [`plausible::candidates`], [`plausible::modes`]: the other plants.
//! - [`arx::onset`], [`validation::mismatch`], [`continuous::model`], [`validation::forecast`], [`validation::offset`]: what else the samples and the model show.
//! - [`model::sampled`], [`model::frequency`]: a model at a controller's period, and its frequency response.

mod arx;
mod continuous;
mod model;
mod of_log;
mod pem;
mod plausible;
mod runs;
mod selection;
#[cfg(test)]
pub(crate) mod tests;
mod timing;
mod validation;

pub(crate) use continuous::model::{Continuous, Estimate};
pub(crate) use model::frequency::Transfer;
pub(crate) use model::innovations::{Mode, Model};
pub(crate) use model::sampled::{Plant, repeated};
pub(crate) use of_log::{Identification, identify_log};
pub(crate) use plausible::candidates::{Difference, Part, Plausible};
pub(crate) use runs::Runs;
pub(crate) use timing::{Timing, Timings};
pub(crate) use validation::forecast::HeldOut;
pub use validation::forecast::Prediction;
pub(crate) use validation::mismatch::Mismatch;
pub(crate) use validation::validity::Invalid;

use crate::logs::thresholds::UNEXPLAINED;
use crate::numerics::linalg::Mat;
use crate::samples::Episode;
use arx::fit::whiten;
use pem::likelihood::{Fit, Problem};
use plausible::candidates::Neighbourhood;

/// A smooth input acts this many steps sooner than a held one.
pub(crate) const HALF_STEP: f64 = 0.5;
/// The most multiply-adds that identification and design take, as their sizes are capped.
pub(crate) const MOST_WORK: f64 = 1e10;
/// The work grows with the samples times the square of the channels. A log with more than this of both is fitted on
/// its liveliest parts, but never on fewer than so many samples.
const MOST_PRODUCTS: usize = 100_000;
const FEWEST_SAMPLES: usize = 4000;
/// The steps of delay that the first look can miss.
const UNSEEN_DELAY: usize = 4;

/// A state of K: one of the logged signals, or its rate.
#[derive(Clone, Copy)]
pub(crate) struct State {
    pub signal: usize,
    pub is_rate: bool,
}

impl State {
    /// In the log's units, where time is in steps of `step` seconds.
    pub fn unit(self, runs: &Runs, step: f64) -> f64 {
        runs.units[self.signal] / if self.is_rate { step } else { 1.0 }
    }
}

/// Where the samples are.
#[derive(Clone, Copy)]
pub(crate) struct Setup<'a> {
    pub step: f64,
    /// The channels of the signals, of the inputs, and of the probe in each input if those were logged.
    pub signals: &'a [usize],
    pub inputs: &'a [usize],
    pub probes: &'a [usize],
    pub states: &'a [State],
    /// Whether each input may be smooth between its samples.
    pub may_be_smooth: &'a [bool],
    /// The delays, in steps, if they are known. Those of a smooth input are [`HALF_STEP`] less.
    pub delays: Option<&'a [f64]>,
}

impl Setup<'_> {
    /// The range of each input's delay, if none may be longer than so many steps.
    fn delay_ranges(&self, longest: usize) -> Vec<[f64; 2]> {
        let free = |&smooth: &bool| [if smooth && longest > 0 { -HALF_STEP } else { 0.0 }, longest as f64];
        match self.delays {
            Some(given) => given.iter().map(|&delay| [delay; 2]).collect(),
            None => self.may_be_smooth.iter().map(free).collect(),
        }
    }
}

pub(crate) struct Identified {
    pub step: f64,
    pub runs: Runs,
    pub states: Vec<State>,
    /// The first so many of the runs' signals are the logged ones.
    pub signals: usize,
    pub model: Model,
    covariance: Mat,
    pub plausible: Vec<Plausible>,
    pub invalid: Option<Invalid>,
    pub mismatches: Vec<Mismatch>,
    pub continuous: Option<Continuous>,
    pub held_out: Option<HeldOut>,
    /// Whether the log shows that zero is not an equilibrium.
    pub shows_offset: bool,
}

impl Identified {
    /// `None` if the log has too few whole steps for any model. `progress` is called now and then.
    pub fn new(episodes: &[Episode], setup: Setup, progress: &mut dyn FnMut()) -> Option<Self> {
        let (Setup { step, signals, states, .. }, mut runs) = (setup, runs(episodes, setup)?);
        let (longest, onsets) = (arx::onset::longest_delay(&runs), arx::onset::onsets(&runs));
        let latest =
            onsets.iter().chain(setup.delays.unwrap_or_default()).fold(0.0, |a, &b| b.max(a)) as usize;
        runs.lead_in((latest + UNSEEN_DELAY.min(runs.longest() / 50)).min(longest));
        let (mut mismatches, suspect) = validation::mismatch::clip_inputs(&mut runs, &onsets);

        let mut problem = Problem::new(&runs, setup.delay_ranges(longest));
        let (starts, mut fits) = problem.solve(&onsets, progress)?;
        let best = problem.whitened(problem.with_whole_delays(fits.remove(0)));

        let near = Neighbourhood::new(&problem, &best)?;
        let (nonlinearity, linear_part) = suspect.and_then(|suspect| near.confirm(suspect)).unzip();
        let (mut plausible, is_complete) = near.plausible(&fits, linear_part.flatten(), progress);
        let invalid = near.invalid(&starts).or((!is_complete).then_some(Invalid::Incomplete));
        let (held_out, partial) = near.held_out(episodes, signals).unzip();
        let shows_offset = near.shows_offset();
        progress();

        let draws = plausible.iter().filter(|plant| plant.difference == Difference::Parameters);
        let draws: Vec<_> = draws.map(|plant| &plant.model).collect();
        let continuous = Continuous::new((&runs, step, states), &best, &draws, partial.as_ref());
        mismatches.extend(nonlinearity);
        mismatches.extend(continuous.as_ref().and_then(|model| model.mismatch(nonlinearity.is_none())));
        mismatches.extend((longest == 0).then_some(Mismatch::NoPast));

        let integrating = problem.with_integrator(&best, &draws);
        if integrating.is_some() {
            plausible.push(Plausible { model: best.model.clone(), difference: Difference::Parameters });
        }
        let Fit { model, covariance, .. } = integrating.unwrap_or(best);
        let (states, signals) = (states.to_vec(), signals.len());
        Some(Self {
            step,
            runs,
            states,
            signals,
            model,
            covariance,
            plausible,
            invalid,
            mismatches,
            continuous,
            held_out,
            shows_offset,
        })
    }

    pub fn has_hidden_state(&self) -> bool {
        self.mismatches.iter().any(|mismatch| matches!(mismatch, Mismatch::Hidden { .. }))
    }

    /// Makes every plant act so many steps `later` on each input. If that is unsure, the model with the `other` steps is plausible too.
    pub fn delay_by(&mut self, later: &[f64], other: Option<&[f64]>) {
        let alternative = other.and_then(|other| {
            let change =
                other.iter().zip(later).map(|(other, later)| other - later).find(|&change| change != 0.0)?;
            Some(Plausible { model: self.model.later(other), difference: Difference::Delay(change) })
        });
        self.model = self.model.later(later);
        self.plausible.iter_mut().for_each(|plant| plant.model = plant.model.later(later));
        self.plausible.extend(alternative);
    }

    /// Whether it predicts each signal about as well as another model of the same log.
    pub fn fits_as_well_as(&self, other: &Self) -> bool {
        selection::order::shortfall(&self.covariance, &other.covariance, self.runs.steps()).is_none()
    }

    /// A model of this log as [`Plant::new`] gives it, for a period of `steps`.
    pub fn plant(&self, model: &Model, steps: f64) -> Option<(Plant, usize)> {
        Plant::new(model, &self.covariance, self.signals, steps)
    }

    /// The plausible plants over a period of `steps`. One that cannot be built is `None`.
    pub fn plausible_plants(&self, steps: f64) -> Vec<(Difference, Option<Plant>)> {
        let sampled = |model: &Model| self.plant(model, steps).map(|(plant, parts)| plant.every(parts));
        let mut plants: Vec<_> =
            self.plausible.iter().map(|plant| (plant.difference, sampled(&plant.model))).collect();
        // A controller that is faster than the logger reaches frequencies of which the log shows nothing.
        let nominal = sampled(&self.model);
        for omega in plausible::modes::frequencies().take_while(|&omega| omega / steps > std::f64::consts::PI)
        {
            let behind = |input| {
                nominal
                    .as_ref()
                    .map(|plant| plant.behind(Mode::Resonance(omega, plausible::modes::SHARP), input))
            };
            plants.extend((0..self.runs.inputs).map(|input| {
                (Difference::Mode(Mode::Resonance(omega / steps, plausible::modes::SHARP)), behind(input))
            }));
        }
        plants
    }

    /// The unit of a signal or an input, counted over the logged signals and then the inputs.
    pub fn unit(&self, channel: usize) -> f64 {
        self.runs.units[self.in_runs(channel)]
    }

    /// Its standard deviation, in that unit.
    pub fn spread(&self, channel: usize) -> f64 {
        self.runs.spread(self.in_runs(channel))
    }

    /// How far it has gone either way, in the log's units: half its range, or two standard deviations if that is less.
    pub fn swing(&self, channel: usize) -> f64 {
        let values = self.runs.samples.column(self.in_runs(channel));
        self.unit(channel) * ((values.max() - values.min()) / 2.0).min(2.0 * self.spread(channel))
    }

    fn in_runs(&self, channel: usize) -> usize {
        if channel < self.signals { channel } else { channel - self.signals + self.runs.signals }
    }

    /// The equilibrium nearest the means, of the logged signals and then the inputs, in the log's units.
    pub fn equilibrium(&self) -> Option<Vec<f64>> {
        let levels = self.model.equilibrium_near(&self.runs, &vec![0.0; self.runs.channels()])?;
        let channels = (0..self.signals + self.runs.inputs).map(|channel| self.in_runs(channel));
        Some(channels.map(|c| self.runs.means[c] + self.runs.units[c] * levels[c]).collect())
    }
}

/// Feedback from a sensor that the log lacks carries the disturbances into the input, which biases a model of the
/// signals alone. Where the probe was logged, the rest of the input is that feedback. It is then predicted as a further
/// signal, which leaves the probe as the only cause that the model can credit to the input.
fn runs(episodes: &[Episode], Setup { step, signals, inputs, probes, .. }: Setup) -> Option<Runs> {
    let most = FEWEST_SAMPLES.max(MOST_PRODUCTS / (signals.len() + inputs.len()).pow(2));
    let with = |probes: &[(usize, usize)]| Runs::new(episodes, step, [signals, inputs], probes, most);
    let tells_more = |&probe: &(usize, usize)| {
        let errors = with(&[probe])
            .and_then(|runs| whiten(&arx::fit::Arx::new(&runs, &vec![0.0; inputs.len()])?.predictor.errors));
        errors.is_some_and(|(white, _)| 1.0 / white[white.len() - 1] > UNEXPLAINED)
    };
    with(&probes.iter().copied().enumerate().filter(tells_more).collect::<Vec<_>>())
}
