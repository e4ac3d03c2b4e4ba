//! The plants that the log cannot rule out.
//!
//! Each candidate is the model with something changed, refitted so that its other parameters make up for the change as
//! well as they can. It is kept unless it then explains the log clearly worse than the model does.

use super::errors::{Fit, Problem};
use super::model::{Mode, Model};
use super::slopes::{Chart, Root};
use crate::linalg::dot;
use crate::linalg::series::{self, column};
use crate::random::{Purpose, Stream};

/// A misfit this much above the least rules a plant out. It is four standard errors, or odds of 3,000 to 1.
pub(super) const RULED_OUT: f64 = 16.0;
/// Parameters are drawn with this multiple of their standard errors, which are a lower bound.
pub(super) const WIDER: f64 = 1.5;
/// With all of 40 such draws stable, the share of unstable plants at the true spread is well under 1%.
const DRAWS: usize = 40;
/// Errors that are this many steps apart are taken to be independent.
const BLOCK: usize = 16;
/// Neighbouring resonances differ by this factor, which is 20° of a loop's phase or less. The highest is in radians a step.
const RESONANCE_SPACING: f64 = 1.18;
const HIGHEST_RESONANCE: f64 = 3.0;
/// A scan over ever slower modes, or ever longer delays, ends after this many in a row that are ruled out.
const ENOUGH: usize = 8;
/// The rest of the log keeps this weight in a fit to one part, so that a part with no probe does not run wild.
const ANCHOR: f64 = 0.05;
/// The steps of a refit.
pub(super) const STEPS: usize = 8;

/// The frequencies at which a resonance is tried, from the highest down.
pub(super) fn resonances() -> impl Iterator<Item = f64> {
    std::iter::successors(Some(HIGHEST_RESONANCE), |omega| Some(omega / RESONANCE_SPACING))
}

/// How a plausible plant differs from the model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Difference {
    /// By chance alone.
    Parameters,
    /// It is another fit, of this order.
    Order(usize),
    /// Its inputs act so many steps later.
    Delay(f64),
    /// It has a mode that the model lacks.
    Mode(Mode),
    /// It fits a part of the log.
    Part(Part),
    /// It is the fit without the nonlinear term.
    Linear,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Part {
    Early,
    Late,
    Small,
    Large,
    Rising,
    Falling,
}

#[derive(Clone)]
pub(crate) struct Plausible {
    pub model: Model,
    pub difference: Difference,
}

/// The neighbourhood of the most likely fit.
pub(super) struct Neighbourhood<'a> {
    pub problem: &'a Problem<'a>,
    pub best: &'a Fit,
    /// The curvature's roots for a refit, with the delays free and held, and for a draw.
    free: Root,
    held: Root,
    spreads: [Root; 5],
    is_exact: bool,
}

impl<'a> Neighbourhood<'a> {
    /// The fit's errors must be white.
    pub fn new(problem: &'a Problem<'a>, best: &'a Fit) -> Option<Self> {
        let (chart, delays) = (Chart::new(best), &best.model.delays);
        let mut curvature = chart.curvature(problem, best)?;
        curvature.hold_delays(
            &chart,
            (0..delays.len()).filter(|&input| problem.delays[input].contains(&delays[input])),
        );
        let (free, spreads) = (curvature.root(1e-9), [1e-12, 1e-10, 1e-8, 1e-6, 1e-4].map(|damping| curvature.spread(damping)));
        curvature.hold_delays(&chart, 0..delays.len());
        Some(Self { problem, best, free, held: curvature.root(1e-9), spreads, is_exact: curvature.is_exact() })
    }

    /// The most misfit that a fit may have. Real errors are neither white nor of one size, and then chance moves the
    /// difference of two misfits further: by the ratio of its observed variance to the ideal one (Vuong's correction).
    fn ceiling(&self, fit: &Fit) -> f64 {
        let moved = series::mapped(
            &(&self.best.white * fit.white.clone().lu().try_inverse().unwrap_or(fit.white.clone())),
            &fit.errors,
        ) - &self.best.errors;
        let block = |from: usize| {
            let rows = from..moved.nrows().min(from + BLOCK);
            let of_signal =
                |i: usize| dot(&column(&moved, i)[rows.clone()], &column(&self.best.errors, i)[rows.clone()]);
            (0..moved.ncols()).map(of_signal).sum::<f64>().powi(2)
        };
        let observed: f64 = (0..moved.nrows()).step_by(BLOCK).map(block).sum();
        self.best.misfit + RULED_OUT * (observed / moved.norm_squared()).max(1.0)
    }

    pub fn allows(&self, fit: &Fit) -> bool {
        fit.misfit < self.ceiling(fit)
    }

    fn descend(&self, problem: &Problem, fit: Fit, root: &Root, ceiling: f64) -> Fit {
        problem
            .descend(&fit, &Chart::new(&fit).descent(problem, &fit), root, [STEPS, 3], ceiling)
            .unwrap_or(fit)
    }

    /// A candidate after its refit, unless the log rules it out.
    fn try_out(&self, problem: &Problem, fit: Fit, root: &Root) -> Option<Fit> {
        let ceiling = self.ceiling(&fit);
        let fit = self.descend(problem, fit, root, ceiling);
        // The model's curvature is not the candidate's, so a near miss gets a refit with its own.
        let is_near = self.is_exact && (ceiling..ceiling + 10.0 * RULED_OUT).contains(&fit.misfit);
        Some(if is_near { problem.refine(fit, 2) } else { fit }).filter(|fit| self.allows(fit))
    }

    /// No seed of the user's enters.
    pub fn draws(&self) -> Vec<Plausible> {
        let (chart, mut stream) = (Chart::new(self.best), Stream::new(0, Purpose::Resampling, 1));
        let mut normal = vec![0.0; self.spreads.iter().map(Root::rank).max().unwrap_or(0)];
        let mut draw = || {
            stream.fill_normal(&mut normal);
            // Along a direction that the log leaves open, the misfit soon leaves its parabola, and a full step fits
            // nothing. So those directions are shortened first, and then all, until the draw fits as it was meant to.
            let at = |(root, length): (&Root, f64)| {
                let normal: Vec<_> = normal[..root.rank()].iter().map(|value| value * length).collect();
                let fit = self.problem.fit(chart.model(self.problem, &root.times(&normal, true)), &self.best.white)?;
                (fit.misfit < self.best.misfit + super::tune("DE", 1.1) * dot(&normal, &normal) + RULED_OUT).then_some(fit.model)
            };
            let shorter = (1..20).map(|power| (&self.spreads[self.spreads.len() - 1], WIDER * 0.6f64.powi(power)));
            self.spreads.iter().map(|root| (root, WIDER)).chain(shorter).find_map(at)
        };
        (0..DRAWS)
            .filter_map(|_| draw())
            .map(|model| Plausible { model, difference: Difference::Parameters })
            .collect()
    }

    /// Ever longer and ever shorter delays, on all inputs and, if they are few, on each.
    pub fn delays(&self) -> Vec<Plausible> {
        let (m, mut found) = (self.problem.delays.len(), Vec::new());
        let alone = (0..m).filter(|_| (2..=3).contains(&m)).map(Some);
        for (input, sign) in [None].into_iter().chain(alone).flat_map(|input| [(input, 1.0), (input, -1.0)]) {
            let mut last = self.best.clone();
            for by in std::iter::successors(Some(0.5), |by: &f64| Some(by + (by / 2.0).ceil().min(*by)))
                .take(ENOUGH)
            {
                let delay = |j: usize, _| {
                    self.best.model.delays[j] + if input.is_none_or(|own| own == j) { sign * by } else { 0.0 }
                };
                let Some(moved) = self.problem.delayed(&last, &delay) else { break };
                let held = self.problem.holding(&moved.model);
                let fit = if self.is_exact {
                    Some(held.refine(moved, 3)).filter(|fit| self.allows(fit))
                } else {
                    self.try_out(&held, moved, &self.held)
                };
                match fit {
                    Some(fit) => last = fit,
                    // Half a step can fit worse than a whole one.
                    None if by < 1.0 => continue,
                    None => break,
                }
                found.push(Plausible { model: last.model.clone(), difference: Difference::Delay(sign * by) });
            }
        }
        found
    }

    /// Lags and resonances in front of each input, from the fastest that the log could show down, each with its misfit.
    pub fn modes(&self) -> Vec<(Plausible, f64)> {
        let slowest = self.problem.runs.longest() as f64 / std::f64::consts::TAU;
        let lags: Vec<_> = (-1..)
            .map(|power| 2f64.powi(power))
            .take_while(|&steps| steps < slowest)
            .map(Mode::Lag)
            .collect();
        let resonances: Vec<_> =
            resonances().take_while(|omega| omega * slowest > 1.0).map(Mode::Resonance).collect();
        let mut found = Vec::new();
        for input in 0..self.problem.delays.len() {
            for (modes, enough) in [(&lags, ENOUGH / 4), (&resonances, ENOUGH)] {
                let mut misses = 0;
                for &mode in modes {
                    let problem = Problem { mode: Some((mode, input)), ..self.problem.clone() };
                    let start = problem.fit(self.best.model.clone(), &self.best.white);
                    let fit = start.and_then(|fit| self.try_out(&problem, fit, &self.free));
                    misses = if fit.is_some() { 0 } else { misses + 1 };
                    let plausible = |fit: Fit| {
                        (
                            Plausible {
                                model: fit.model.behind(mode, input),
                                difference: Difference::Mode(mode),
                            },
                            fit.misfit,
                        )
                    };
                    found.extend(fit.map(plausible));
                    if misses == enough {
                        break;
                    }
                }
            }
        }
        found
    }

    /// The fit with these weights on the rows' squared errors.
    pub fn weighted(&self, weight: &dyn Fn(usize) -> f64) -> Option<Model> {
        let weights = (0..self.problem.runs.len()).map(|k| weight(k).sqrt()).collect();
        let problem = Problem { weights: Some(weights), ..self.problem.clone() };
        let fit = problem.fit(self.best.model.clone(), &self.best.white)?;
        Some(self.descend(&problem, fit, &self.free, f64::INFINITY).model)
    }

    /// A plant that drifts, or is not linear, has a different model in each. Rows are sorted by what was predicted
    /// for them, which unlike what was measured is independent of their errors. `None` if a fit fails.
    pub fn parts(&self) -> Option<Vec<Plausible>> {
        let (runs, Fit { model, drive, starts, .. }) = (self.problem.runs, self.best);
        let predicted = series::mapped(&model.c, &self.problem.states(model, drive, Some(starts)));
        let spreads: Vec<_> = (0..runs.signals).map(|signal| runs.spread(signal)).collect();
        let sizes: Vec<f64> = predicted
            .row_iter()
            .map(|y| y.iter().zip(&spreads).map(|(y, spread)| (y / spread).powi(2)).sum())
            .collect();
        let (middle, progress) = (crate::linalg::median(sizes.clone()), runs.progress());
        let is_in = |part: Part, k: usize| match part {
            Part::Early | Part::Late => (progress[k] < 0.5) == (part == Part::Early),
            Part::Small | Part::Large => (sizes[k] < middle) == (part == Part::Small),
            Part::Rising | Part::Falling => {
                (predicted[(k, 0)] > predicted[(k.saturating_sub(BLOCK / 4), 0)]) == (part == Part::Rising)
            }
        };
        let fitted = |part: Part| {
            let model = self.weighted(&|k| if is_in(part, k) { 1.0 } else { ANCHOR })?;
            Some(Plausible { model, difference: Difference::Part(part) })
        };
        [Part::Early, Part::Late, Part::Small, Part::Large, Part::Rising, Part::Falling]
            .into_iter()
            .map(fitted)
            .collect()
    }
}
