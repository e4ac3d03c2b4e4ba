//! The plants that the log cannot rule out.
//!
//! Each candidate is the model with something changed, refitted so that its other parameters make up for the change as
//! well as they can. It is kept unless it then explains the log clearly worse than the model does.

use crate::control::poles;
use crate::logs::identify::model::innovations::{Mode, Model};
use crate::logs::identify::pem::hessian::{Coordinates, Curvature, Root};
use crate::logs::identify::pem::likelihood::{Fit, Problem};
use crate::logs::series::{self, column};
use crate::logs::thresholds::{NEAR_THE_EDGE, RULED_OUT, WIDER};
use crate::numerics::linalg::dot;
use crate::numerics::random::{Purpose, Stream};

/// With all of 40 such draws stable, the share of unstable plants at the true spread is well under 1%.
const DRAWS: usize = 40;
/// Errors that are this many steps apart are taken to be independent.
const BLOCK: usize = 16;
/// The delays that are tried each way.
const DELAYS: usize = 8;
/// The rest of the log keeps this weight in a fit to one part, so that a part with no probe does not run wild.
const ANCHOR: f64 = 0.05;
/// The multiply-adds of a curvature that each candidate can have to itself.
const CHEAP: f64 = 2e7;
/// The steps of a refit without one.
const STEPS: usize = 8;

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
    /// It is what remains when friction or curvature is fitted apart.
    Nonlinear,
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
pub(crate) struct Neighbourhood<'a> {
    pub problem: &'a Problem<'a>,
    pub best: &'a Fit,
    /// The curvature's roots: for a refit, bold and then careful, with the delays free and held; and for a draw.
    free: [Root; 2],
    held: [Root; 2],
    spreads: [Root; 5],
    pub is_cheap: bool,
}

impl<'a> Neighbourhood<'a> {
    /// The fit's errors must be white.
    pub fn new(problem: &'a Problem<'a>, best: &'a Fit) -> Option<Self> {
        let (coordinates, delays) = (Coordinates::new(best), &best.model.delays);
        let mut curvature = coordinates.curvature(problem, best)?;
        let for_refits = |curvature: &Curvature| {
            [1e-9, 1e-5].map(|damping| curvature.root(damping).along_edge(&coordinates, None))
        };
        let free = for_refits(&curvature);
        curvature.hold_delays(
            &coordinates,
            (0..delays.len()).filter(|&input| problem.delays[input].contains(&delays[input])),
        );
        let spreads = [1e-12, 1e-10, 1e-8, 1e-6, 1e-4].map(|damping| curvature.spread(damping));
        curvature.hold_delays(&coordinates, 0..delays.len());
        Some(Self {
            problem,
            best,
            free,
            held: for_refits(&curvature),
            spreads,
            is_cheap: coordinates.work(problem) < CHEAP,
        })
    }

    /// The most misfit that a fit may have. Real errors are neither white nor of one size, and then chance moves the
    /// difference of two misfits further: by the ratio of its observed variance to the ideal one (Vuong's correction).
    pub fn ceiling(&self, fit: &Fit) -> f64 {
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

    /// A predictor can cancel an unstable mode that no input reaches, and pay nothing for it. The log did not run away,
    /// so a plant may be unstable only in as many modes as the model has near the edge or past it.
    fn stays_bounded(&self, model: &Model) -> bool {
        let beyond = |model: &Model, growth: f64| {
            let edge = 1.0 + growth / self.problem.runs.steps() as f64;
            poles(&model.f()).map(|poles| poles.iter().filter(|pole| pole.magnitude() > edge).count())
        };
        beyond(model, 1.0) == Some(0)
            || beyond(model, -NEAR_THE_EDGE / 3.0) <= beyond(&self.best.model, -NEAR_THE_EDGE)
    }

    pub fn allows(&self, fit: &Fit) -> bool {
        fit.misfit < self.ceiling(fit)
    }

    /// A refit with the model's curvature.
    fn descend(&self, problem: &Problem, fit: Fit, ceiling: f64) -> Fit {
        let coordinates = Coordinates::new(&fit);
        let descent = coordinates.descent(problem, &fit);
        let roots =
            if coordinates.pinned(problem, &descent).next().is_some() { &self.held } else { &self.free };
        let mut tries = roots.iter().zip([0, 3]);
        tries
            .find_map(|(root, retries)| problem.descend(&fit, &descent, root, [STEPS, retries], ceiling))
            .unwrap_or(fit)
    }

    /// A candidate with the other parameters refitted: with its own curvature if that is cheap, and else with the model's.
    pub fn refit(&self, problem: &Problem, fit: Fit, rounds: usize) -> Fit {
        if self.is_cheap || fit.model.order() != self.best.model.order() {
            return problem.refine(fit, rounds);
        }
        let ceiling = self.ceiling(&fit);
        self.descend(problem, fit, ceiling)
    }

    /// All the plants, the draws first, and whether each kind that every log needs could be fitted. `fits` are the
    /// search's others, and the `linear_part` is what a nonlinear term leaves.
    pub fn plausible(
        &self,
        fits: &[Fit],
        linear_part: Option<Model>,
        progress: &mut dyn FnMut(),
    ) -> (Vec<Plausible>, bool) {
        let modes = self.modes(fits.iter().find(|fit| fit.model.order() == self.best.model.order() + 1));
        progress();
        let (mut all, parts) = (self.draws(), self.parts());
        let is_complete = !all.is_empty() && parts.is_some();
        progress();
        let linear_part = linear_part.map(|model| Plausible { model, difference: Difference::Nonlinear });
        let others = modes.into_iter().chain(self.delays()).chain(self.rivals(fits)).chain(linear_part);
        all.extend(
            others.chain(parts.into_iter().flatten()).filter(|plant| self.stays_bounded(&plant.model)),
        );
        (all, is_complete)
    }

    /// No seed of the user's enters.
    fn draws(&self) -> Vec<Plausible> {
        let (coordinates, mut stream) = (Coordinates::new(self.best), Stream::new(0, Purpose::Resampling, 1));
        let mut normal = vec![0.0; self.spreads.iter().map(Root::rank).max().unwrap_or(0)];
        let mut draw = || {
            stream.fill_normal(&mut normal);
            // Along a direction that the log leaves open, the misfit soon leaves its parabola, and a full step fits
            // nothing. So those directions are shortened first, and then all, until the draw fits as it was meant to.
            let at = |(root, length): (&Root, f64)| {
                let normal: Vec<_> = normal[..root.rank()].iter().map(|value| value * length).collect();
                let fit = self
                    .problem
                    .fit(coordinates.model(self.problem, &root.times(&normal, true)), &self.best.white)?;
                (fit.misfit < self.best.misfit + dot(&normal, &normal) + RULED_OUT)
                    .then_some(fit.model)
                    .filter(|model| self.stays_bounded(model))
            };
            let shorter =
                (1..20).map(|power| (&self.spreads[self.spreads.len() - 1], WIDER * 0.6f64.powi(power)));
            self.spreads.iter().map(|root| (root, WIDER)).chain(shorter).find_map(at)
        };
        (0..DRAWS)
            .filter_map(|_| draw())
            .map(|model| Plausible { model, difference: Difference::Parameters })
            .collect()
    }

    /// The other `fits` that are nearly as likely. A further state that explains no more than chance would, leaves the
    /// same plant with a mode that nothing drives.
    fn rivals(&self, fits: &[Fit]) -> Vec<Plausible> {
        let (runs, order) = (self.problem.runs, self.best.model.order());
        let is_rival = |fit: &&Fit| {
            let added = fit.model.order().saturating_sub(order) * (runs.inputs + 2 * runs.signals);
            (added == 0 || fit.misfit < self.best.misfit - 2.0 * added as f64) && self.allows(fit)
        };
        let plausible = |fit: &Fit| Plausible {
            model: fit.model.clone(),
            difference: Difference::Order(fit.model.order()),
        };
        fits.iter().filter(is_rival).map(plausible).collect()
    }

    /// Ever longer and ever shorter delays, on all inputs and, if they are few, on each.
    fn delays(&self) -> Vec<Plausible> {
        let (m, mut found) = (self.problem.delays.len(), Vec::new());
        let alone = (0..m).filter(|_| (2..=3).contains(&m)).map(Some);
        for (input, sign) in [None].into_iter().chain(alone).flat_map(|input| [(input, 1.0), (input, -1.0)]) {
            let mut last = self.best.clone();
            for by in std::iter::successors(Some(0.5), |by: &f64| Some(by + (by / 2.0).ceil().min(*by)))
                .take(DELAYS)
            {
                let delay = |j: usize, _| {
                    self.best.model.delays[j] + if input.is_none_or(|own| own == j) { sign * by } else { 0.0 }
                };
                let Some(moved) = self.problem.delayed(&last, &delay) else { break };
                let held = self.problem.holding(&moved.model);
                let fit = Some(self.refit(&held, moved, 3)).filter(|fit| self.allows(fit));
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

    /// The fit with these weights on the rows' squared errors.
    pub fn weighted(&self, weight: &dyn Fn(usize) -> f64) -> Option<Model> {
        let weights = (0..self.problem.runs.len()).map(|k| weight(k).sqrt()).collect();
        let problem = Problem { weights: Some(weights), ..self.problem.clone() };
        let fit = problem.fit(self.best.model.clone(), &self.best.white)?;
        Some(self.descend(&problem, fit, f64::INFINITY).model)
    }

    /// A plant that drifts, or is not linear, has a different model in each. Rows are sorted by what was predicted
    /// for them, which unlike what was measured is independent of their errors. `None` if a fit fails.
    fn parts(&self) -> Option<Vec<Plausible>> {
        let (runs, Fit { model, drive, starts, .. }) = (self.problem.runs, self.best);
        let predicted = series::mapped(&model.c, &self.problem.states(model, drive, Some(starts)));
        let spreads: Vec<_> = (0..runs.signals).map(|signal| runs.spread(signal)).collect();
        let sizes: Vec<f64> = predicted
            .row_iter()
            .map(|y| y.iter().zip(&spreads).map(|(y, spread)| (y / spread).powi(2)).sum())
            .collect();
        let (middle, progress) = (crate::numerics::linalg::median(sizes.clone()), runs.progress());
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
