//! The likeliest plant that a given loop destabilises, and whether the log rules it out.
//!
//! A path from the nominal model to a plant on which the loop is unstable takes a closed-loop pole across the unit
//! circle. So at each frequency, zero included, the model is fitted under the [constraint](PoleConstraint) that the
//! loop has a pole just outside the circle there. Wald's statistic predicts each such fit's deviance in closed form.
//! The likeliest frequencies are then fitted, and put to the likelihood-ratio test.
//!
//! Source: Bombois, Gevers, Scorletti and Anderson, "Robustness analysis tools for an uncertainty set obtained by
//! prediction error identification", 2001, for the closed form. The refit is an addition: where a log leaves a direction
//! wide open, the deviance is far from quadratic.

use super::acceptance::{FAR_REJECTED, rejection_threshold};
use crate::logs::budget::Budget;
use crate::logs::identify::model::InnovationsModel;
use crate::logs::identify::pem::{
    CONVERGED, InverseFactor, LocalCoordinates, PemFit, PemProblem, PoleConstraint, hessian_at_fixed_delays,
    steepest_descent, whitened,
};
use crate::logs::identify::runs::Runs;
use crate::logs::thresholds::{FASTEST_DRIFT, ONE_SIDED, RULED_OUT};
use crate::numerics::linalg::Complex;
use crate::numerics::linalg::triangular::ComplexMat;

/// The pole grows by e to these powers over the log. The first is just past what counts as unstable. But a drift that
/// no input reaches meets that constraint at little cost, and hides any plant that the loop is to blame for. The second
/// is then tried, which is past any drift.
const GROWTHS: [f64; 2] = [2.0, 1.25 * FASTEST_DRIFT];
/// On the grid the constraint may be missed by about this, as it can be met at a frequency between two of the grid's.
const GRID_SLACK: f64 = 0.02;
/// The most frequencies at which a constrained fit is made, and the most iterations of each.
const MOST_FITS: usize = 3;
const MOST_ITERATIONS: usize = 12;

pub(crate) enum SearchOutcome {
    /// A plant that the log does not rule out.
    Found(InnovationsModel),
    RuledOut,
    /// The curvature says that there is such a plant, but none could be fitted.
    Failed,
}

/// What the search keeps of the nominal fit.
pub(crate) struct LoopSearch {
    nominal: PemFit,
    has_run_offsets: bool,
    /// Of the Hessian, with the delays fixed.
    factor: InverseFactor,
}

/// The feedback's response at a point z, from the signals to the inputs.
type Feedback<'a> = &'a dyn Fn(Complex) -> ComplexMat;

impl LoopSearch {
    pub(in crate::logs::identify) fn new(
        problem: &PemProblem,
        nominal: &PemFit,
        factor: InverseFactor,
    ) -> Self {
        Self { nominal: nominal.clone(), has_run_offsets: problem.has_run_offsets, factor }
    }

    /// `frequencies` rise from 0. A plant counts only if it `is_unstable` in the loop as that will really run.
    pub fn run(
        &self,
        runs: &Runs,
        frequencies: &[f64],
        feedback: Feedback,
        is_unstable: &dyn Fn(&InnovationsModel) -> bool,
    ) -> SearchOutcome {
        let delays = self.nominal.model.delays.iter().map(|&delay| [delay; 2]).collect();
        let problem = PemProblem {
            has_run_offsets: self.has_run_offsets,
            budget: Budget::new(Budget::LOOP_SEARCH),
            ..PemProblem::new(runs, delays)
        };
        let mut outcome = SearchOutcome::RuledOut;
        for growth in GROWTHS {
            let radius = 1.0 + growth / runs.steps() as f64;
            let constraint = |omega: f64| {
                let z = Complex::from_polar(radius, omega);
                PoleConstraint { z, feedback: feedback(z) }
            };
            let mut is_hidden = false;
            for (wald, band) in self.likeliest_bands(frequencies, &constraint) {
                match self.constrained_fit(&problem, band, wald < RULED_OUT, &constraint) {
                    SearchOutcome::Found(model) if is_unstable(&model) => return SearchOutcome::Found(model),
                    SearchOutcome::Found(_) => is_hidden = true,
                    SearchOutcome::Failed if wald < RULED_OUT => outcome = SearchOutcome::Failed,
                    _ => {}
                }
            }
            if !is_hidden {
                break;
            }
        }
        outcome
    }

    /// The local minima of Wald's statistic that are not far rejected, the least first. Each comes with the band between
    /// its neighbours on the grid, or with its own frequency twice at either end, where z is real.
    fn likeliest_bands(
        &self,
        frequencies: &[f64],
        constraint: &dyn Fn(f64) -> PoleConstraint,
    ) -> Vec<(f64, [f64; 2])> {
        let (coordinates, no_descent) = (LocalCoordinates::new(&self.nominal), vec![0.0; self.factor.rank()]);
        let wald = |&omega: &f64| {
            let linear = constraint(omega).linearised(&self.nominal.model, &coordinates, &self.factor);
            linear.map_or(0.0, |linear| linear.predicted_change(&no_descent, GRID_SLACK))
        };
        let (walds, last): (Vec<_>, _) = (frequencies.iter().map(wald).collect(), frequencies.len() - 1);
        let band = |k: usize| match k == 0 || k == last {
            true => Some([frequencies[k]; 2]),
            false => (walds[k] < walds[k - 1] && walds[k] <= walds[k + 1])
                .then(|| [frequencies[k - 1], frequencies[k + 1]]),
        };
        let mut bands: Vec<_> = (0..=last)
            .filter(|&k| walds[k] < FAR_REJECTED)
            .filter_map(|k| Some((walds[k], band(k)?)))
            .collect();
        bands.sort_by(|a, b| a.0.total_cmp(&b.0));
        bands.truncate(MOST_FITS);
        bands
    }

    /// A fit with a closed-loop pole in the `band`. It is improved until the test accepts it, or it
    /// converges, or it is not predicted to come near.
    /// Each step aims at the frequency that its own Hessian makes likeliest, or else stays at the last one.
    ///
    /// Where the valley is curved, the first step lands far up its side, and predictions from there mean nothing. If
    /// the plant `is_likely` by Wald's test, the fit goes on until they do, and has failed if it cannot.
    fn constrained_fit(
        &self,
        problem: &PemProblem,
        band: [f64; 2],
        is_likely: bool,
        constraint: &dyn Fn(f64) -> PoleConstraint,
    ) -> SearchOutcome {
        let (mut from, mut last_omega) = (self.nominal.clone(), None);
        // At zero frequency there is one real constraint, and no choice of frequency.
        let share = if band[1] == 0.0 { ONE_SIDED / RULED_OUT } else { 1.0 };
        let threshold = |fit: &PemFit| {
            self.nominal.deviance + share * (rejection_threshold(&self.nominal, fit) - self.nominal.deviance)
        };
        let is_near = |fit: &PemFit| fit.deviance < self.nominal.deviance + FAR_REJECTED;
        for _ in (0..MOST_ITERATIONS).take_while(|_| !problem.budget.is_spent()) {
            let Some(hessian) = hessian_at_fixed_delays(problem, &from) else { return SearchOutcome::Failed };
            let coordinates = LocalCoordinates::new(&from);
            let descent = steepest_descent(problem, &coordinates, &from);
            let factor = hessian.inverse_factor(1e-9).with_stability_constraint(&coordinates, Some(&descent));
            let descent = factor.times(&descent);
            let predicted = |omega: f64| {
                let linear = constraint(omega).linearised(&from.model, &coordinates, &factor);
                from.deviance + linear.map_or(f64::INFINITY, |linear| linear.predicted_change(&descent, 0.0))
            };
            let omega = golden_section(band, &predicted);
            let is_hopeless = || predicted(omega) > threshold(&from) + RULED_OUT;
            if last_omega.is_some() && (is_near(&from) || !is_likely) && is_hopeless() {
                return SearchOutcome::RuledOut;
            }
            let target = last_omega.map_or(f64::INFINITY, |_| from.deviance - CONVERGED);
            let step_to =
                |omega: f64| Some((constraint(omega).step(problem, &from, &hessian, target)?, omega));
            let Some((fit, omega)) =
                step_to(omega).or_else(|| last_omega.filter(|&last| last != omega).and_then(step_to))
            else {
                // A fit that stalls where the curvature still promises an accepted plant has shown nothing.
                let has_converged =
                    last_omega.is_some() && is_near(&from) && predicted(omega) > threshold(&from);
                return if has_converged { SearchOutcome::RuledOut } else { SearchOutcome::Failed };
            };
            if fit.deviance < threshold(&fit) {
                return SearchOutcome::Found(fit.model);
            }
            (from, last_omega) = (whitened(problem, fit), Some(omega));
        }
        SearchOutcome::Failed
    }
}

/// Where a function is least between two ends, to a thousandth of their distance.
fn golden_section([mut low, mut high]: [f64; 2], function: &dyn Fn(f64) -> f64) -> f64 {
    const SHARE: f64 = 0.381_966_011_250_105;
    let mut inner = low + SHARE * (high - low);
    let mut least = function(inner);
    for _ in 0..if low == high { 0 } else { 14 } {
        // `high` is kept as the further end from `inner`, on whichever side that is.
        let trial = inner + SHARE * (high - inner);
        let value = function(trial);
        if value < least {
            (low, inner, least) = (inner, trial, value);
        } else {
            (low, high) = (trial, low);
        }
    }
    inner
}
