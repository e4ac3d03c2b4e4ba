//! The stages of identification in order, and their result.

use std::f64::consts::PI;

use super::arx::{Arx, first_delay_estimates, longest_delay};
use super::continuous::ContinuousModel;
use super::model::{InnovationsModel, InputMode, SampledPlant};
use super::pem::{PemFit, PemProblem, whitened};
use super::plausible::{
    Difference, LIGHT_DAMPING, PlausiblePlant, Refitter, plausible_set, resonance_frequencies,
};
use super::regression::whitening_matrix;
use super::runs::Runs;
use super::selection::{Selection, excess_variance, select_structure, with_integrator, with_whole_delays};
use super::setup::{GainState, IdentificationSetup};
use super::validation::{
    HeldOut, Invalid, Mismatch, clip_inputs, confirm_nonlinearity, cross_validate, invalidity,
    nearest_equilibrium, shows_offset,
};
use crate::logs::thresholds::UNEXPLAINED;
use crate::numerics::linalg::Mat;
use crate::samples::Episode;

/// A bound on the multiply-adds of identification and design, whose sizes are all capped.
pub(crate) const MOST_WORK: f64 = 1e10;
/// The work grows as samples × channels². Where that exceeds this, only the most excited stretches are fitted.
const SAMPLE_BUDGET: usize = 100_000;
/// The budget never cuts a log to fewer samples than this.
const FEWEST_SAMPLES: usize = 4000;
/// The steps by which the true delay may exceed its first estimate.
const DELAY_ALLOWANCE: usize = 4;

/// The nominal model of a log, the other plants that the log allows, and the findings of validation.
pub(crate) struct IdentifiedSystem {
    /// The sampling interval, in seconds.
    pub step: f64,
    pub runs: Runs,
    pub states: Vec<GainState>,
    /// The number of logged signals. They come first among the runs' signals; see [`select_runs`] for the others.
    pub signals: usize,
    pub model: InnovationsModel,
    /// The covariance of the model's innovations.
    covariance: Mat,
    pub plausible: Vec<PlausiblePlant>,
    pub invalid: Option<Invalid>,
    pub mismatches: Vec<Mismatch>,
    pub continuous: Option<ContinuousModel>,
    pub held_out: Option<HeldOut>,
    /// Whether the log shows that zero is not an equilibrium.
    pub shows_offset: bool,
}

impl IdentifiedSystem {
    /// `None` if the log has too few whole steps for any model. `progress` is called now and then.
    pub fn new(episodes: &[Episode], setup: IdentificationSetup, progress: &mut dyn FnMut()) -> Option<Self> {
        let IdentificationSetup { step, signals, states, .. } = setup;

        // Prepare the samples.
        let mut runs = select_runs(episodes, setup)?;
        let longest = longest_delay(&runs);
        let first_delays = first_delay_estimates(&runs);
        let known_delays = first_delays.iter().chain(setup.delays.unwrap_or_default());
        let latest = known_delays.fold(0.0, |a, &b| b.max(a)) as usize;
        runs.set_lead_in((latest + DELAY_ALLOWANCE.min(runs.longest() / 50)).min(longest));
        let (mut mismatches, suspect) = clip_inputs(&mut runs, &first_delays);

        // Choose the nominal model.
        let problem = PemProblem::new(&runs, setup.delay_bounds(longest));
        let Selection { problem, arx_bank, mut fits } = select_structure(problem, &first_delays, progress)?;
        let nominal = whitened(&problem, with_whole_delays(&problem, fits.remove(0)));

        // Find the other plausible plants, and validate.
        let refitter = Refitter::new(&problem, &nominal)?;
        let (nonlinearity, linear_part) =
            suspect.and_then(|suspect| confirm_nonlinearity(&problem, &nominal, suspect)).unzip();
        let (mut plausible, is_complete) = plausible_set(&refitter, &fits, linear_part.flatten(), progress);
        let invalid =
            invalidity(&runs, &nominal, &arx_bank).or((!is_complete).then_some(Invalid::Incomplete));
        let (held_out, training_model) = cross_validate(&refitter, episodes, signals).unzip();
        let shows_offset = shows_offset(&problem, &nominal);
        progress();

        // Convert to continuous time.
        let draws = plausible.iter().filter(|plant| plant.difference == Difference::Parameters);
        let draws: Vec<_> = draws.map(|plant| &plant.model).collect();
        let continuous = ContinuousModel::new(&runs, step, states, &nominal, &draws, training_model.as_ref());
        mismatches.extend(nonlinearity);
        mismatches.extend(continuous.as_ref().and_then(|model| model.mismatch(nonlinearity.is_none())));
        mismatches.extend((longest == 0).then_some(Mismatch::NoPast));

        // If BIC prefers an exact integrator, the unconstrained fit becomes one more plausible plant.
        let integrating = with_integrator(&problem, &nominal, &draws);
        if integrating.is_some() {
            let model = nominal.model.clone();
            plausible.push(PlausiblePlant { model, difference: Difference::Parameters });
        }
        let PemFit { model, covariance, .. } = integrating.unwrap_or(nominal);
        Some(Self {
            step,
            runs,
            states: states.to_vec(),
            signals: signals.len(),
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

    /// Adds `steps` to each input's delay, in the nominal model and in every plausible plant. If the steps to add
    /// may instead be `alternative`, the nominal model with those becomes a plausible plant too.
    pub fn delay_by(&mut self, steps: &[f64], alternative: Option<&[f64]>) {
        let alternative = alternative.and_then(|other| {
            let mut changes = other.iter().zip(steps).map(|(other, steps)| other - steps);
            let difference = Difference::Delay(changes.find(|&change| change != 0.0)?);
            Some(PlausiblePlant { model: self.model.delayed_by(other), difference })
        });
        self.model = self.model.delayed_by(steps);
        self.plausible.iter_mut().for_each(|plant| plant.model = plant.model.delayed_by(steps));
        self.plausible.extend(alternative);
    }

    /// Whether each signal's innovation variance is about as small as that of another model of the same log.
    pub fn fits_as_well_as(&self, other: &Self) -> bool {
        excess_variance(&self.covariance, &other.covariance, self.runs.steps()).is_none()
    }

    /// [`SampledPlant::new`] for a model of this log, and a controller whose period is `steps`.
    pub fn plant(&self, model: &InnovationsModel, steps: f64) -> Option<(SampledPlant, usize)> {
        SampledPlant::new(model, &self.covariance, self.signals, steps)
    }

    /// The plausible plants, sampled at a period of `steps`. One that cannot be built is `None`.
    pub fn plausible_plants(&self, steps: f64) -> Vec<(Difference, Option<SampledPlant>)> {
        let sampled = |model: &InnovationsModel| {
            self.plant(model, steps).map(|(plant, substeps)| plant.downsampled(substeps))
        };
        let mut plants: Vec<_> =
            self.plausible.iter().map(|plant| (plant.difference, sampled(&plant.model))).collect();
        // A controller that is faster than the logger acts above the log's Nyquist frequency, where no resonance
        // can be ruled out. Here ω is in radians a period, so ω/steps is in radians a step.
        let nominal = sampled(&self.model);
        for omega in resonance_frequencies().take_while(|&omega| omega / steps > PI) {
            let resonance = InputMode::Resonance(omega, LIGHT_DAMPING);
            let difference = Difference::Mode(InputMode::Resonance(omega / steps, LIGHT_DAMPING));
            for input in 0..self.runs.inputs {
                plants.push((difference, nominal.as_ref().map(|plant| plant.with_mode(resonance, input))));
            }
        }
        plants
    }

    /// A channel's normalised unit, in the log's units. Channels count the logged signals and then the inputs.
    pub fn unit(&self, channel: usize) -> f64 {
        self.runs.units[self.column_of(channel)]
    }

    /// A channel's standard deviation, in its normalised unit.
    pub fn standard_deviation(&self, channel: usize) -> f64 {
        self.runs.standard_deviation(self.column_of(channel))
    }

    /// A channel's amplitude, in the log's units: half its range, or two standard deviations if that is less.
    pub fn swing(&self, channel: usize) -> f64 {
        let values = self.runs.samples.column(self.column_of(channel));
        self.unit(channel) * ((values.max() - values.min()) / 2.0).min(2.0 * self.standard_deviation(channel))
    }

    /// A channel's column in the runs, which may hold further signals before the inputs.
    fn column_of(&self, channel: usize) -> usize {
        if channel < self.signals { channel } else { channel - self.signals + self.runs.signals }
    }

    /// The model's equilibrium nearest the log's means: the logged signals and then the inputs, in the log's units.
    pub fn equilibrium(&self) -> Option<Vec<f64>> {
        let levels = nearest_equilibrium(&self.model, &self.runs, &vec![0.0; self.runs.channels()])?;
        let columns = (0..self.signals + self.runs.inputs).map(|channel| self.column_of(channel));
        Some(columns.map(|c| self.runs.means[c] + self.runs.units[c] * levels[c]).collect())
    }
}

/// The samples to fit, with the feedback part of an input as a further signal where that is needed.
///
/// Feedback from a sensor that the log lacks carries the disturbances into the input, which biases a model of the
/// logged signals alone. Where the probe was logged, that feedback is the input minus the probe. Predicting it as a
/// further signal leaves the probe as the only variation that the model can credit to the input.
fn select_runs(episodes: &[Episode], setup: IdentificationSetup) -> Option<Runs> {
    let IdentificationSetup { step, signals, inputs, probes, .. } = setup;
    let most = FEWEST_SAMPLES.max(SAMPLE_BUDGET / (signals.len() + inputs.len()).pow(2));
    let runs_with = |probes: &[(usize, usize)]| Runs::new(episodes, step, [signals, inputs], probes, most);
    let has_unlogged_source = |&probe: &(usize, usize)| {
        let arx = runs_with(&[probe]).and_then(|runs| Arx::new(&runs, &vec![0.0; inputs.len()]));
        // The feedback is the last signal. The last diagonal entry of the Cholesky factor W⁻¹ is its standard
        // deviation given the past and the other signals' present samples.
        let whitening = arx.and_then(|arx| whitening_matrix(&arx.predictor.covariance));
        whitening.is_some_and(|w| 1.0 / w[w.len() - 1] > UNEXPLAINED)
    };
    runs_with(&probes.iter().copied().enumerate().filter(has_unlogged_source).collect::<Vec<_>>())
}
