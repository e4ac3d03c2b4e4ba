//! What a model needs besides its inputs: a load that came on, a curvature, or nothing.
//!
//! Each hypothesis gets a search of its own, and BIC chooses. The ARX model only proposes a load, as a step also makes
//! up for a memory that is longer than its taps. A step test is always tried with a load and with a curvature, since some
//! linear model fits any one response: a load becomes a slow zero, and a curvature becomes modes at multiples of the
//! true ones, which a controller would then cancel.
//!
//! The curvature is the square of each signal about its mean, so that model's linear part is the plant's tangent there.

use std::f64::consts::LN_2;

use super::arx::{Nonlinearity, add_load_steps, first_delay_estimates, longest_delay};
use super::pem::{PemFit, PemProblem};
use super::plausible::{FAR_REJECTED, could_be_held};
use super::runs::Runs;
use super::selection::{Selection, bic, select_structure};
use super::setup::IdentificationSetup;
use super::validation::{Mismatch, clip_inputs};
use crate::control::{Pole, poles};
use crate::logs::budget::Budget;
use crate::logs::thresholds::RULED_OUT;
use crate::samples::Episode;

/// The steps by which the true delay may exceed its first estimate.
const DELAY_ALLOWANCE: usize = 4;
/// The states of two pairs of poles.
const MODE_AND_HARMONIC: usize = 4;

/// The samples, with the terms of one hypothesis and with any clipping applied.
pub(super) struct Hypothesis {
    pub runs: Runs,
    pub first_delays: Vec<f64>,
    delay_bounds: Vec<[f64; 2]>,
    is_step_test: bool,
    /// What it takes to be so.
    pub mismatches: Vec<Mismatch>,
    /// A further nonlinearity that its ARX residuals suggest.
    pub suspect: Option<Nonlinearity>,
}

impl Hypothesis {
    fn new(
        mut runs: Runs,
        setup: IdentificationSetup,
        longest: usize,
        is_step_test: bool,
        found: Vec<Mismatch>,
    ) -> Self {
        let first_delays = first_delay_estimates(&runs);
        let known_delays = first_delays.iter().chain(setup.delays.unwrap_or_default());
        let latest = known_delays.fold(0.0, |a, &b| b.max(a)) as usize;
        runs.set_lead_in((latest + DELAY_ALLOWANCE.min(runs.longest() / 50)).min(longest));
        let (mut mismatches, suspect) = clip_inputs(&mut runs, &first_delays);
        mismatches.extend(found);
        Self {
            runs,
            first_delays,
            delay_bounds: setup.delay_bounds(longest),
            is_step_test,
            mismatches,
            suspect,
        }
    }

    fn select(&self, budget: &Budget, progress: &mut dyn FnMut()) -> Option<(&Self, Selection<'_>)> {
        let problem =
            PemProblem { budget: budget.clone(), ..PemProblem::new(&self.runs, self.delay_bounds.clone()) };
        let mut selection = select_structure(problem, &self.first_delays, progress)?;
        // A fit to a nearly exact log can gain from an unstable mode that the inputs barely reach, which acts as a filter
        // that looks ahead. It gives way to a fit with up to twice its error variance.
        let allowed = selection.fits[0].deviance + self.runs.steps() as f64 * LN_2;
        let could_be_held = |fit: &PemFit| could_be_held(&self.runs, &fit.model);
        if selection.fits.iter().any(|fit| fit.deviance < allowed && could_be_held(fit)) {
            selection.fits.retain(could_be_held);
        }
        selection.fits.sort_by(|a, b| self.criterion(a).total_cmp(&self.criterion(b)));
        Some((self, selection))
    }

    /// BIC. A step test is made on a plant that settles or integrates, so there a mode that grows, or rings on, is far
    /// more likely to be a fit to the drift.
    fn criterion(&self, fit: &PemFit) -> f64 {
        let persists = |pole: &Pole| {
            let growth = pole.magnitude().ln() * self.runs.longest() as f64;
            growth > if pole.im == 0.0 { 1.0 } else { -1.0 }
        };
        let is_unlikely =
            self.is_step_test && poles(&fit.model.f()).is_none_or(|poles| poles.iter().any(persists));
        bic(&self.runs, fit) + f64::from(is_unlikely) * FAR_REJECTED
    }
}

pub(super) struct Hypotheses {
    first: Hypothesis,
    /// Its rivals.
    loaded: Option<Hypothesis>,
    curved: Option<Hypothesis>,
}

impl Hypotheses {
    pub fn new(runs: Runs, episodes: &[Episode], setup: IdentificationSetup, is_step_test: bool) -> Self {
        let longest = longest_delay(&runs);
        let hypothesis =
            |runs: Runs, found: Vec<Mismatch>| Hypothesis::new(runs, setup, longest, is_step_test, found);
        let mut with_loads = runs.clone();
        let rows = add_load_steps(&mut with_loads, is_step_test);
        let load_at = |row: usize| {
            let run = runs.runs.iter().find(|run| run.all_rows().contains(&row))?;
            let time = episodes[run.episode].times[run.in_episode(row)];
            Some(Mismatch::LoadStep { episode: run.episode, time })
        };
        let loads: Vec<_> = rows.into_iter().filter_map(load_at).collect();
        let curved = is_step_test.then(|| {
            let mut with_squares = runs.clone();
            for signal in 0..runs.signals {
                let scale = runs.standard_deviation(signal);
                with_squares.add_term(runs.channel(signal).iter().map(|y| y * y / scale).collect());
            }
            hypothesis(with_squares, vec![Mismatch::SizeMatters { signal: 0 }])
        });
        let loaded = (!loads.is_empty()).then(|| hypothesis(with_loads, loads));
        Self { first: hypothesis(runs, Vec::new()), loaded, curved }
    }

    /// The one whose best model has the lowest BIC, with its fits. `None` if no model could be fitted.
    pub fn select(&self, progress: &mut dyn FnMut()) -> Option<(&Hypothesis, Selection<'_>)> {
        let budget = Budget::new(Budget::SELECTION);
        let order = |(_, selection): &(_, Selection)| selection.fits[0].model.order();
        let first = self.first.select(&budget, progress)?;
        let loaded = self.loaded.as_ref().and_then(|loaded| loaded.select(&budget, progress));
        // A square can as well stand in for one real lag. So it is tried only where the linear fit has room for a mode
        // and its harmonic, and it must lower the order.
        let curved =
            self.curved.as_ref().filter(|_| order(&first) >= self.first.runs.signals + MODE_AND_HARMONIC);
        let curved = curved.and_then(|curved| curved.select(&budget, progress));
        let curved = curved.filter(|curved| order(curved) < order(&first));
        // The runs differ by a few rows, so BIC is taken for each step. A load's time was chosen from all the rows.
        let score = |((hypothesis, selection), price): &((&Hypothesis, Selection), f64)| {
            (hypothesis.criterion(&selection.fits[0]) + price) / hypothesis.runs.steps() as f64
        };
        let priced = [(Some(first), 0.0), (loaded, 2.0 * RULED_OUT), (curved, 0.0)];
        let tried = priced.into_iter().filter_map(|(found, price)| Some((found?, price)));
        tried.min_by(|a, b| score(a).total_cmp(&score(b))).map(|(found, _)| found)
    }
}
