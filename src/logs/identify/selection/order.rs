//! The order and the delays, by the Bayesian information criterion (BIC), from several starts.

use crate::logs::identify::arx::fit::{Arx, whiten};
use crate::logs::identify::model::innovations::Model;
use crate::logs::identify::pem::likelihood::{Fit, Problem};
use crate::logs::identify::plausible::candidates::Neighbourhood;
use crate::logs::identify::selection::subspace::{Predictor, Subspaces};
use crate::logs::series::MOST_STATES;
use crate::logs::thresholds::{AS_WELL, DELAY_PRICE, TWO_ERRORS};
use crate::numerics::linalg::Mat;

/// The most states beyond one for each signal, unless the signals are more: four modes that no signal is the state of.
const MOST_HIDDEN: usize = 8;
/// The search ends after this many orders that gain nothing. A resonance takes two.
const PATIENCE: usize = 2;
/// The rounds of refinement that tell a good start from a poor one, and those that finish a fit.
const TRIAL_ROUNDS: usize = 4;
pub(crate) const FULL_ROUNDS: usize = 20;
/// A fit with errors of more than this many times the ARX model's variance lacks more than a resonance.
const DECENT: f64 = 1.5;
/// Runs may have offsets of their own if there are at most this many.
const MOST_OFFSETS: usize = 32;

/// The ARX models that were fitted, at each delay that was tried, with their subspace estimates.
#[derive(Default)]
pub(crate) struct Starts(Vec<(Arx, Subspaces)>);

impl Starts {
    /// With the delays rounded down, into the problem's range.
    fn add(&mut self, problem: &Problem, delays: &[f64]) {
        let ranges = delays.iter().zip(&problem.delays);
        let delays: Vec<_> =
            ranges.map(|(delay, [least, most])| (delay + 0.25).floor().clamp(*least, *most)).collect();
        if self.0.iter().all(|(arx, _)| arx.predictor.delays != delays)
            && let Some(arx) = Arx::new(problem.runs, &delays)
        {
            let subspaces = Subspaces::new(arx.predictor.clone(), problem.runs.time_scale);
            self.0.push((arx, subspaces));
        }
    }

    /// The one that predicts best.
    pub fn arx(&self) -> Option<&Arx> {
        let size = |arx: &Arx| whiten(&arx.predictor.errors).map_or(f64::INFINITY, |(_, log_det)| log_det);
        self.0.iter().map(|(arx, _)| arx).min_by(|a, b| size(a).total_cmp(&size(b)))
    }

    /// A fit's [`shortfall`] beside the ARX model.
    pub fn shortfall(&self, problem: &Problem, fit: &Fit) -> Option<(usize, f64)> {
        shortfall(&fit.covariance, &self.arx()?.predictor.errors, problem.runs.steps())
    }
}

/// The signal whose errors are largest beside a `standard`, and the ratio of their variances, if that is more than chance
/// over so many `steps` explains.
pub(crate) fn shortfall(errors: &Mat, standard: &Mat, steps: usize) -> Option<(usize, f64)> {
    let ratios = (0..errors.nrows()).map(|i| (i, errors[(i, i)] / standard[(i, i)]));
    ratios
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .filter(|&(_, ratio)| ratio > AS_WELL + 2.0 / (steps as f64).sqrt())
}

impl Problem<'_> {
    /// What BIC charges for a state: its parameters, and its start in each run.
    pub fn price(&self) -> f64 {
        let runs = self.runs;
        (runs.inputs + 2 * runs.signals) as f64 * (runs.steps() as f64).ln() + runs.runs.len() as f64
    }

    fn bic(&self, fit: &Fit) -> f64 {
        fit.misfit
            + self.price() * fit.model.order() as f64
            + DELAY_PRICE * fit.model.delays.iter().sum::<f64>()
    }

    fn by_bic(&self, fits: &mut [Fit]) {
        fits.sort_by(|a, b| self.bic(a).total_cmp(&self.bic(b)));
    }

    /// The ARX models, and every fit that was finished, the least BIC first. It settles whether the runs have offsets.
    /// `None` if there is no fit. `progress` hears of each order.
    pub fn solve(&mut self, onsets: &[f64], progress: &mut dyn FnMut()) -> Option<(Starts, Vec<Fit>)> {
        let mut starts = Starts::default();
        starts.add(self, &vec![f64::NEG_INFINITY; onsets.len()]);
        starts.add(self, onsets);
        let mut fits = self.search(&mut starts, progress);
        if let Some(with_offsets) = with_offsets(self, fits.first()?) {
            self.offsets = true;
            fits = self.search(&mut starts, progress);
            fits.push(with_offsets);
            self.by_bic(&mut fits);
        }
        Some((starts, fits))
    }

    fn search(&self, starts: &mut Starts, progress: &mut dyn FnMut()) -> Vec<Fit> {
        let (p, mut fits) = (self.runs.signals, Vec::<Fit>::new());
        let Some((white, _)) = starts.arx().and_then(|arx| whiten(&arx.predictor.errors)) else {
            return fits;
        };
        let (mut last, mut idle) = (None::<Fit>, 0);
        // A large plant's hidden states come several at a time.
        for order in (p..=MOST_STATES.min(p + MOST_HIDDEN.max(p))).step_by(1 + p / MOST_HIDDEN) {
            progress();
            let mut found = self.of_order(starts, last.as_ref(), order, &white);
            found.extend(self.resonant(starts, &fits, order));
            self.by_bic(&mut found);
            let Some(best) = found.first().cloned() else { break };
            let is_gain = fits.first().is_none_or(|known| self.bic(&best) < self.bic(known));
            let best = if is_gain { self.hop(best) } else { best };
            starts.add(self, &best.model.delays);
            found[0] = best.clone();
            fits.append(&mut found);
            self.by_bic(&mut fits);
            (last, idle) = (Some(best), if is_gain { 0 } else { idle + 1 });
            if idle >= PATIENCE && starts.shortfall(self, &fits[0]).is_none() || idle >= 2 * PATIENCE {
                break;
            }
        }
        self.cut_down(&mut fits);
        fits
    }

    /// The best first. One start is the last order's fit with a further state, so that no order does worse.
    fn of_order(&self, starts: &Starts, last: Option<&Fit>, order: usize, white: &Mat) -> Vec<Fit> {
        // The start with no delay is always tried, and the likeliest of the others.
        let mut fits: Vec<_> =
            starts.0.iter().filter_map(|(_, subspaces)| self.likeliest(subspaces, order, white)).collect();
        self.by_bic(fits.get_mut(1..).unwrap_or_default());
        fits.truncate(2);
        let grown = last.filter(|last| last.model.order() + 1 == order);
        fits.extend(grown.and_then(|last| self.fit(last.model.grown(0.7), &last.white)));
        // Far from its optimum, a fit would use its delay to mend other faults, and run off with it.
        fits = fits.into_iter().map(|fit| self.holding(&fit.model).refine(fit, TRIAL_ROUNDS)).collect();
        self.by_bic(&mut fits);
        if let Some(best) = fits.first_mut() {
            let settled = self.holding(&best.model).refine(best.clone(), FULL_ROUNDS);
            *best = self.better(self.refine(settled.clone(), FULL_ROUNDS), settled);
        }
        fits
    }

    /// A resonance is a narrow dip in the misfit, which other starts miss. This adds one to the best fit of two states fewer.
    fn resonant(&self, starts: &Starts, fits: &[Fit], order: usize) -> Option<Fit> {
        let is_decent = |fit: &&Fit| starts.shortfall(self, fit).is_none_or(|(_, ratio)| ratio < DECENT);
        let base =
            self.whitened(fits.iter().find(|fit| fit.model.order() + 2 == order).filter(is_decent)?.clone());
        let model = Neighbourhood::new(self, &base).filter(|near| near.is_cheap)?.resonant()?;
        Some(self.refine(self.fit(model, &base.white)?, FULL_ROUNDS))
    }

    fn likeliest(&self, subspaces: &Subspaces, order: usize, white: &Mat) -> Option<Fit> {
        subspaces
            .models(order)
            .filter_map(|model| self.fit(model, white))
            .min_by(|a, b| a.misfit.total_cmp(&b.misfit))
    }

    /// A fit with states to spare escapes the local minima that catch a smaller one. So the likeliest is cut down, one
    /// state at a time, for as long as that can beat the best.
    fn cut_down(&self, fits: &mut Vec<Fit>) {
        let Some(mut last) = fits.iter().min_by(|a, b| a.misfit.total_cmp(&b.misfit)).cloned() else {
            return;
        };
        let mut misses = 0;
        for order in (self.runs.signals..last.model.order()).rev().filter(|_| self.runs.signals < MOST_HIDDEN)
        {
            let subspaces = Subspaces::new(Predictor::of(self, &last), self.runs.time_scale);
            let Some(fit) = self.likeliest(&subspaces, order, &last.white) else { break };
            let fit = self.refine(self.holding(&fit.model).refine(fit, TRIAL_ROUNDS), FULL_ROUNDS);
            fits.push(fit.clone());
            self.by_bic(fits);
            if fit.misfit < last.misfit + 2.0 * self.price() || order > fits[0].model.order() {
                (last, misses) = (fit, 0);
            } else if misses + 1 == PATIENCE {
                break;
            } else {
                misses += 1;
            }
        }
    }

    fn better(&self, a: Fit, b: Fit) -> Fit {
        if self.bic(&a) < self.bic(&b) { a } else { b }
    }

    /// The misfit has a dip at each whole delay, where a lag or a zero makes up the difference. This tries the next.
    fn hop(&self, mut best: Fit) -> Fit {
        for by in [1.0, -1.0] {
            while let Some(moved) = self
                .delayed(&best, &|_, delay| delay.round() + by)
                .map(|moved| self.refine(moved, TRIAL_ROUNDS))
                .filter(|moved| self.bic(moved) < self.bic(&best) - TWO_ERRORS)
            {
                best = self.refine(moved, FULL_ROUNDS);
            }
        }
        best
    }

    /// A fit's model with each input's delay changed, within its range. `None` if none moves.
    pub fn delayed(&self, fit: &Fit, change: &dyn Fn(usize, f64) -> f64) -> Option<Fit> {
        let ranges = fit.model.delays.iter().zip(&self.delays).enumerate();
        let delays: Vec<_> = ranges
            .map(|(input, (&delay, [least, most]))| change(input, delay).clamp(*least, *most))
            .collect();
        (delays != fit.model.delays).then(|| self.fit(Model { delays, ..fit.model.clone() }, &fit.white))?
    }

    /// The same problem with the delays as this model has them.
    pub fn holding(&self, model: &Model) -> Self {
        Self { delays: model.delays.iter().map(|&delay| [delay; 2]).collect(), ..self.clone() }
    }

    /// With whole delays, if the log allows. Part of a step costs the controller a state.
    pub fn with_whole_delays(&self, fit: Fit) -> Fit {
        let whole = self.delayed(&fit, &|_, delay| if delay < -0.25 { -0.5 } else { delay.round().abs() });
        let whole = whole.map(|whole| self.holding(&whole.model).refine(whole, TRIAL_ROUNDS));
        whole.filter(|whole| whole.misfit < fit.misfit + TWO_ERRORS * self.delays.len() as f64).unwrap_or(fit)
    }
}

/// The fit with an offset for each run, if BIC prefers it: friction and loads differ from one run to the next.
fn with_offsets(problem: &Problem, fit: &Fit) -> Option<Fit> {
    let (runs, problem) = (problem.runs, Problem { offsets: true, ..problem.clone() });
    (2..=MOST_OFFSETS).contains(&runs.runs.len()).then_some(())?;
    let price = ((runs.runs.len() - 1) * runs.signals) as f64 * (runs.steps() as f64).ln();
    Some(problem.refine(problem.fit(fit.model.clone(), &fit.white)?, FULL_ROUNDS))
        .filter(|own| own.misfit + price < fit.misfit)
}
