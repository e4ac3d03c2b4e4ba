//! The optimal digital controller for the judge's model, made as cautious and as small as it needs to be.

mod design;
mod observer;
mod reduce;

use super::loops::{Bench, Probe, Trial};
use super::plant::Law;
use crate::linalg::{Mat, build};
pub(crate) use design::NoController;
use design::{Caution, Problem};

/// How many times a fragile design is made more cautious. Each time, control is at least three times dearer.
const MOST_CAUTION: usize = 8;
/// Better margins are not worth more than this multiple of the optimal cost. Stability is worth any.
const DEAREST: f64 = 1.5;
/// Caution must gain more than this in `p_stable` or in the share of usable margins: more than one resample.
const WORTHWHILE: f64 = 0.02;
/// The gain margin that a design must keep if half a step of the logged delay is not there.
const PROMPT_MARGIN: f64 = 1.15;

pub(crate) struct Designed {
    /// In the runs' units, for the bench.
    pub law: Law,
    /// How the state takes in what the actuator applied, less what was asked for.
    anti_windup: Mat,
    /// The state for signals that have long stood still.
    start: Mat,
    pub trial: Trial,
    /// If it was made more cautious: its predicted cost, as a multiple of the optimal one.
    pub caution: Option<f64>,
}

impl Bench<'_> {
    /// `q` and `r` are in the log's units, and `integral` lists signals.
    pub fn controller(&self, q: &Mat, r: &Mat, integral: &[usize]) -> Result<Designed, NoController> {
        let problem = Problem::new(self, q, r, integral)?;
        let (mut caution, mut optimal, mut best) = (Caution::none(r.nrows()), None, None::<Designed>);
        // Part of a logged delay may be the logger's, or a sensor filter's, and then it is not in the loop.
        let prompter = self.judge.prompter_plant(self.period / self.judge.step);
        let (mut best_merit, mut is_safe) = (f64::NEG_INFINITY, false);
        for level in 0..MOST_CAUTION {
            let Some(design) = problem.design(&caution) else { break };
            caution = design.more_cautious(&caution, level);
            let Some((observer, cost)) = reduce::smallest(self, &problem, &design) else { continue };
            let (law, excess) = (observer.law(), cost / *optimal.get_or_insert(cost));
            if is_safe && excess > DEAREST {
                break;
            }
            let Some((trial, start)) = self.trial(&law).zip(observer.at_rest()) else { continue };
            let is_stable = trial.p_stable >= Trial::LIKELY && trial.robustness.is_stable;
            let holds = is_stable
                && prompter.as_ref().is_none_or(|plant| plant.is_stabilised_by(&law.times(PROMPT_MARGIN)));
            let rolls_off = trial.robustness.rolls_off();
            let merit = trial.p_stable
                + f64::from(is_stable)
                + f64::from(holds) * (1.0 + trial.robustness.score().min(1.0) + f64::from(rolls_off));
            if merit > best_merit + WORTHWHILE {
                let caution = (level > 0).then_some(excess);
                best = Some(Designed { law, anti_windup: observer.anti_windup(), start, trial, caution });
                (best_merit, is_safe) = (merit, holds && trial.p_stable == 1.0);
            }
            // No caution makes up for a probe that is not there.
            if holds && trial.p_stable == 1.0 && trial.robustness.is_usable() && rolls_off
                || trial.probe != Probe::Clear
            {
                break;
            }
        }
        best.ok_or(NoController::Unsolvable)
    }

    /// A controller's law, and its anti-windup and starting gains, in the log's units.
    pub fn in_log_units(&self, designed: &Designed) -> (Law, Mat, Mat) {
        let (signals, inputs) = self.judge.runs.units.split_at(self.judge.runs.signals);
        let scaled = |matrix: &Mat, rows: &[f64], columns: &[f64]| {
            let unit = |units: &[f64], i: usize| units.get(i).copied().unwrap_or(1.0);
            build(matrix.nrows(), matrix.ncols(), &|i, j| matrix[(i, j)] * unit(rows, i) / unit(columns, j))
        };
        let Law { a, b, c, d } = &designed.law;
        let law = Law {
            a: a.clone(),
            b: scaled(b, &[], signals),
            c: scaled(c, inputs, &[]),
            d: scaled(d, inputs, signals),
        };
        (law, scaled(&designed.anti_windup, &[], inputs), scaled(&designed.start, &[], signals))
    }
}
