//! The stages of identification in order, and their result.

use std::f64::consts::PI;

use super::arx::{Arx, CausalityTests, longest_delay};
use super::continuous::ContinuousModel;
use super::hypotheses::{Hypotheses, Hypothesis};
use super::model::{InnovationsModel, InputMode, SampledPlant, delay_response};
use super::pem::{PemFit, whitened};
use super::plausible::{
    Difference, LIGHT_DAMPING, LoopSearch, PlausiblePlant, Refitter, SearchOutcome, could_be_held,
    plausible_set, resonance_frequencies, would_run_away,
};
use super::regression::whitening_matrix;
use super::runs::Runs;
use super::selection::{Selection, excess_variance, with_integrator, with_whole_delays};
use super::setup::{GainState, IdentificationSetup};
use super::validation::{
    HeldOut, Invalid, Mismatch, SAME_TONE, Tone, confirm_nonlinearity, cross_validate, invalidity,
    nearest_equilibrium, noise_growth, rules_out_rest, shows_offset, shows_steady_gain, tones, without_tones,
};
use crate::logs::budget::Budget;
use crate::logs::prepare::rest::is_step_test;
use crate::logs::thresholds::UNEXPLAINED;
use crate::numerics::linalg::triangular::ComplexMat;
use crate::numerics::linalg::{Complex, Mat, part};
use crate::samples::Episode;

/// A bound on the multiply-adds of identification and design, whose sizes are all capped.
pub(crate) const MOST_WORK: f64 = 1e10;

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
    /// Whether the runs have a rest that the log rules out.
    pub rules_out_rest: bool,
    /// Whether the steady gain differs from zero by two standard errors.
    pub shows_steady_gain: bool,
    /// The tones that were taken out of the model and the plausible plants.
    pub tones: Vec<Tone>,
    /// As [`noise_growth`] gives it.
    pub noise_growth: Vec<[f64; 2]>,
    search: LoopSearch,
    /// What [`Self::delay_by`] has added to each input's delay since the fit.
    added_delays: Vec<f64>,
}

impl IdentifiedSystem {
    /// `None` if the log has too few whole steps for any model. `progress` is called now and then.
    pub fn new(episodes: &[Episode], setup: IdentificationSetup, progress: &mut dyn FnMut()) -> Option<Self> {
        let IdentificationSetup { step, signals, states, .. } = setup;

        // Choose the nominal model.
        let is_step_test = is_step_test(episodes, setup.inputs);
        let mut runs = select_runs(episodes, setup)?;
        // With its disturbances logged, a log may be exact but for the interpolation.
        for input in
            (0..runs.inputs).filter(|&input| setup.may_be_smooth[input] && !setup.disturbances.is_empty())
        {
            runs.allow_for_interpolating(input);
        }
        let has_past = longest_delay(&runs) > 0;
        let hypotheses = Hypotheses::new(runs, episodes, setup, is_step_test);
        let (hypothesis, Selection { problem, arx_bank, mut fits }) = hypotheses.select(progress)?;
        let Hypothesis { runs, first_delays, suspect, .. } = hypothesis;
        let nominal = whitened(&problem, with_whole_delays(&problem, fits.remove(0)));

        // Find the other plausible plants, and validate.
        let causality = CausalityTests::new(runs, first_delays);
        let invalid = causality.as_ref().and_then(|tests| acausality(tests, setup, first_delays));
        let invalid = invalid.or_else(|| invalidity(runs, &nominal, &arx_bank));
        // Without a probe every plant is plausible, and the verdict needs none of them.
        let budget = if invalid == Some(Invalid::NoProbe) { 0.0 } else { Budget::CANDIDATES };
        let (budgeted, problem) = (problem.with_budget(budget), problem.with_budget(f64::INFINITY));
        let refitter = Refitter::new(&budgeted, &nominal)?;
        let (nonlinearity, linear_part) =
            suspect.and_then(|suspect| confirm_nonlinearity(&problem, &nominal, suspect)).unzip();
        let (mut plausible, is_complete) =
            plausible_set(&refitter, &fits, linear_part.flatten(), is_step_test, progress);
        if could_be_held(runs, &nominal.model) {
            plausible.retain(|plant| could_be_held(runs, &plant.model));
        }
        if causality.is_some_and(|tests| tests.is_open_loop) {
            plausible.retain(|plant| !would_run_away(runs, &nominal.model, &plant.model));
        }
        let invalid = invalid.or((!is_complete).then_some(Invalid::Incomplete));
        let (held_out, training_model) = cross_validate(&refitter, episodes, signals).unzip();
        let shows_offset = shows_offset(&problem, &nominal);
        let rules_out_rest = runs.rest_rows() > 0 && rules_out_rest(&problem, &nominal);
        let shows_steady_gain = shows_steady_gain(&refitter);
        let noise_growth = noise_growth(runs, &nominal, signals.len());
        let search = LoopSearch::new(&problem, &nominal, refitter.covariance_at_fixed_delays.clone());
        progress();

        // Convert to continuous time.
        let draws = plausible.iter().filter(|plant| plant.difference == Difference::Parameters);
        let draws: Vec<_> = draws.map(|plant| &plant.model).collect();
        let continuous = ContinuousModel::new(runs, step, states, &nominal, &draws, training_model.as_ref());
        let mut mismatches = hypothesis.mismatches.clone();
        mismatches.extend(nonlinearity.filter(|found| !hypothesis.mismatches.contains(found)));
        mismatches.extend(continuous.as_ref().and_then(|model| model.mismatch(nonlinearity.is_none())));
        mismatches.extend((!has_past).then_some(Mismatch::NoPast));

        // If BIC prefers an exact integrator, the unconstrained fit becomes one more plausible plant.
        let integrating = with_integrator(&problem, &nominal, &draws);
        let tones = tones(runs, &nominal, &draws);
        if integrating.is_some() {
            let model = nominal.model.clone();
            plausible.push(PlausiblePlant { model, difference: Difference::Parameters });
        }
        let PemFit { model, covariance, .. } = integrating.unwrap_or(nominal);
        plausible.iter_mut().for_each(|plant| plant.model = without_tones(&plant.model, &tones));
        Some(Self {
            step,
            added_delays: vec![0.0; runs.inputs],
            runs: runs.clone(),
            states: states.to_vec(),
            signals: signals.len(),
            model: without_tones(&model, &tones),
            covariance,
            plausible,
            invalid,
            mismatches,
            continuous,
            held_out,
            shows_offset,
            rules_out_rest,
            shows_steady_gain,
            tones,
            noise_growth,
            search,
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
        self.added_delays.iter_mut().zip(steps).for_each(|(added, steps)| *added += steps);
    }

    /// Whether each signal's innovation variance is about as small as that of another model of the same log.
    pub fn fits_as_well_as(&self, other: &Self) -> bool {
        excess_variance(&self.covariance, &other.covariance, self.runs.steps()).is_none()
    }

    /// [`SampledPlant::new`] for a model of this log, and a controller whose period is `steps`. The tones count as
    /// sensor noise.
    pub fn plant(&self, model: &InnovationsModel, steps: f64) -> Option<(SampledPlant, usize)> {
        let (mut plant, substeps) = SampledPlant::new(model, &self.covariance, self.signals, steps)?;
        for tone in &self.tones {
            plant.sensor_noise += part(&tone.covariance, 0..self.signals, 0..self.signals);
        }
        Some((plant, substeps))
    }

    /// [`Self::plant`], with one step to a period.
    pub fn sampled(&self, model: &InnovationsModel, steps: f64) -> Option<SampledPlant> {
        self.plant(model, steps).map(|(plant, substeps)| plant.downsampled(substeps))
    }

    /// [`LoopSearch::run`], for a `feedback` from the logged signals. The plants are as [`Self::model`] is: without the
    /// tones, and with the added delays.
    pub fn likeliest_destabilised(
        &self,
        frequencies: &[f64],
        feedback: &dyn Fn(Complex) -> ComplexMat,
        is_unstable: &dyn Fn(&InnovationsModel) -> bool,
    ) -> SearchOutcome {
        let is_tone =
            |omega: f64| self.tones.iter().any(|tone| (omega / tone.pole.arg() - 1.0).abs() < SAME_TONE);
        let frequencies: Vec<_> = frequencies.iter().copied().filter(|&omega| !is_tone(omega)).collect();
        let as_fitted = |z: Complex| {
            let delayed = feedback(z)
                .map_with_location(|input, _, gain| gain * delay_response(self.added_delays[input], z));
            delayed.resize_horizontally(self.runs.signals, 0.0.into())
        };
        let finished =
            |model: &InnovationsModel| without_tones(model, &self.tones).delayed_by(&self.added_delays);
        match self.search.run(&self.runs, &frequencies, &as_fitted, &|model| is_unstable(&finished(model))) {
            SearchOutcome::Found(model) => SearchOutcome::Found(finished(&model)),
            other => other,
        }
    }

    /// The plausible plants, sampled at a period of `steps`. One that cannot be built is `None`.
    pub fn plausible_plants(&self, steps: f64) -> Vec<(Difference, Option<SampledPlant>)> {
        let sampled = |model| self.sampled(model, steps);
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

/// The first of the [`CausalityTests`] that an input fails. A smooth input does act on its own row. And where the probe
/// was logged, the model allows for the rest of the input.
fn acausality(tests: &CausalityTests, setup: IdentificationSetup, delays: &[f64]) -> Option<Invalid> {
    let held = (0..delays.len()).filter(|&input| !setup.may_be_smooth[input]);
    let leads = held.filter_map(|input| Some(Invalid::SignalLeads { input, rows: tests.lead(input)? }));
    let noisy = (0..delays.len())
        .filter(|&input| setup.probes.is_empty() && tests.is_noisy(input, delays[input] as usize));
    leads.chain(noisy.map(|input| Invalid::NoisyInput { input })).next()
}

/// The samples to fit, with the feedback part of an input as a further signal where that is needed.
///
/// Feedback from a sensor that the log lacks carries the disturbances into the input, which biases a model of the
/// logged signals alone. Where the probe was logged, that feedback is the input minus the probe. Predicting it as a
/// further signal leaves the probe as the only variation that the model can credit to the input.
fn select_runs(episodes: &[Episode], setup: IdentificationSetup) -> Option<Runs> {
    let IdentificationSetup { step, signals, inputs, probes, disturbances, .. } = setup;
    let runs_with =
        |probes: &[(usize, usize)]| Runs::new(episodes, step, [signals, inputs, disturbances], probes);
    let has_unlogged_source = |&probe: &(usize, usize)| {
        let arx = runs_with(&[probe]).and_then(|runs| Arx::new(&runs, &vec![0.0; inputs.len()]));
        // The feedback is the last signal. The last diagonal entry of the Cholesky factor W⁻¹ is its standard
        // deviation given the past and the other signals' present samples.
        let whitening = arx.and_then(|arx| whitening_matrix(&arx.predictor.covariance));
        whitening.is_some_and(|w| 1.0 / w[w.len() - 1] > UNEXPLAINED)
    };
    runs_with(&probes.iter().copied().enumerate().filter(has_unlogged_source).collect::<Vec<_>>())
}
