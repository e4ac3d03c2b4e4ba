//! The ways in which a bench is not what the learner assumes.

use crate::logs::identify::arx::fit::{Arx, whiten};
use crate::logs::identify::arx::nonlinearity::{Nonlinearity, nonlinearity};
use crate::logs::identify::model::innovations::Model;
use crate::logs::identify::pem::likelihood::Problem;
use crate::logs::identify::plausible::candidates::Neighbourhood;
use crate::logs::identify::runs::Runs;
use crate::logs::identify::selection::order::FULL_ROUNDS;
use crate::logs::series;
use crate::logs::thresholds::RULED_OUT;
use crate::numerics::linalg::{Mat, side_by_side};

/// Signals, states and inputs count from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mismatch {
    /// The plant got no more of an input than these limits. One that was never met is infinite.
    Clipped {
        input: usize,
        limits: [f64; 2],
    },
    Friction {
        signal: usize,
    },
    SizeMatters {
        signal: usize,
    },
    /// As with a dead zone.
    Disproportionate {
        input: usize,
    },
    /// The logged states do not explain how this one moves, by this share.
    Hidden {
        state: usize,
        share: f64,
    },
    Coloured,
    /// The runs are too short to show a delay or a hidden state.
    NoPast,
}

/// Clips each input in `runs` that an ARX model shows to be clipped, and returns those mismatches. Any other nonlinearity
/// that it suspects ends the search. The inputs act at their `onsets`, unless the model is clearly better with no delay.
pub(crate) fn clip_inputs(runs: &mut Runs, onsets: &[f64]) -> (Vec<Mismatch>, Option<Nonlinearity>) {
    let misfit_at = |runs: &Runs, delays: &[f64]| {
        Some(runs.steps() as f64 * whiten(&Arx::new(runs, delays)?.predictor.errors)?.1)
    };
    let undelayed = vec![0.0; onsets.len()];
    let is_late = onsets != undelayed
        && misfit_at(runs, onsets) < misfit_at(runs, &undelayed).map(|misfit| misfit + RULED_OUT);
    let delays = if is_late { onsets } else { &undelayed };
    let misfit = |runs: &Runs| misfit_at(runs, delays);
    let mut mismatches = Vec::new();
    loop {
        let suspect = nonlinearity(runs, delays);
        let Some(Nonlinearity::Input { input, limits: [low, high] }) = suspect else {
            return (mismatches, suspect);
        };
        if mismatches
            .iter()
            .any(|mismatch| matches!(mismatch, Mismatch::Clipped { input: own, .. } if *own == input))
        {
            return (mismatches, None);
        }
        let mut clipped = runs.clone();
        series::column_mut(&mut clipped.samples, runs.signals + input)
            .iter_mut()
            .for_each(|u| *u = u.max(low).min(high));
        if !misfit(&clipped).zip(misfit(runs)).is_some_and(|(with, without)| with + RULED_OUT < without) {
            return (mismatches, suspect);
        }
        mismatches.push(Mismatch::Clipped { input, limits: met(runs, input, [low, high]) });
        *runs = clipped;
    }
}

impl Neighbourhood<'_> {
    /// The mismatch, if its term makes the model clearly more likely; and the plant that is left beside that term.
    pub fn confirm(&self, suspect: Nonlinearity) -> Option<(Mismatch, Option<Model>)> {
        let (runs, Model { b, delays, .. }) = (self.problem.runs, &self.best.model);
        let late =
            if let Nonlinearity::Input { input, .. } = suspect { delays[input].round() as usize } else { 0 };
        let term = runs.runs.iter().flat_map(|run| {
            let back = move |k: usize, steps: usize| k.saturating_sub(late + steps).max(run.start);
            (run.start..run.rows.end).map(move |k| suspect.term(runs, back(k, 0), back(k, 1)))
        });
        let samples = side_by_side(&[&runs.samples, &Mat::from_vec(runs.len(), 1, term.collect())]);
        let problem = Problem { runs: &Runs { samples, ..runs.clone() }, ..self.problem.clone() };
        let model = Model { b: b.clone().insert_column(b.ncols() - 1, 0.0), ..self.best.model.clone() };
        let fit = problem.refine(problem.fit(model, &self.best.white)?, FULL_ROUNDS);
        let by_chance = self.ceiling(&fit) - self.best.misfit + self.problem.price();
        (fit.misfit + by_chance < self.best.misfit).then_some(match suspect {
            Nonlinearity::Input { input, .. } => (Mismatch::Disproportionate { input }, None),
            Nonlinearity::Friction { signal, .. } => (Mismatch::Friction { signal }, Some(fit.model)),
            Nonlinearity::Size { signal, .. } => (Mismatch::SizeMatters { signal }, Some(fit.model)),
        })
    }
}

/// An input's limits in the log's units. One that it never met is infinite.
fn met(runs: &Runs, input: usize, [low, high]: [f64; 2]) -> [f64; 2] {
    let channel = runs.signals + input;
    [(-1.0, low), (1.0, high)].map(|(side, limit): (f64, f64)| {
        let is_met = runs.channel(channel).iter().any(|u| side * (u - limit) > 0.0);
        if is_met { runs.means[channel] + runs.units[channel] * limit } else { side * f64::INFINITY }
    })
}
