//! The ways in which a bench is not what the learner assumes, and the samples with the nonlinear
//! ones allowed for.

use super::arx::{Arx, whiten};
use super::nonlinear::{Nonlinearity, nonlinearity};
use super::plausible::RULED_OUT;
use super::runs::Runs;
use crate::linalg::{Mat, series, side_by_side};

/// Signals, states and inputs count from 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Flaw {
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

/// The nonlinear flaws that an ARX model with these `delays` shows. A clipped input is clipped in `runs` too, and
/// another nonlinear term joins them as a channel.
pub(super) fn allow_for_nonlinearity(runs: &mut Runs, delays: &[f64]) -> Vec<Flaw> {
    let misfit =
        |runs: &Runs| Some(runs.steps() as f64 * whiten(&Arx::new(runs, delays)?.predictor.errors)?.1);
    let (mut flaws, mut tried) = (Vec::new(), Vec::new());
    // Each input may be clipped. Any other flaw ends the search.
    while flaws.iter().all(|flaw| matches!(flaw, Flaw::Clipped { .. })) {
        let Some(kind) = nonlinearity(runs, delays) else { break };
        if let Nonlinearity::Input { input, .. } = kind {
            if tried.contains(&input) {
                break;
            }
            tried.push(input);
        }
        let changed = allowing_for(runs, kind);
        let is_better =
            misfit(&changed).zip(misfit(runs)).is_some_and(|(with, without)| with + RULED_OUT < without);
        flaws.push(match (kind, is_better) {
            (Nonlinearity::Input { input, limits }, true) => {
                Flaw::Clipped { input, limits: met(runs, input, limits) }
            }
            (Nonlinearity::Input { input, .. }, false) => Flaw::Disproportionate { input },
            (Nonlinearity::Friction { signal, .. }, true) => Flaw::Friction { signal },
            (Nonlinearity::Size { signal, .. }, true) => Flaw::SizeMatters { signal },
            (_, false) => break,
        });
        if is_better {
            *runs = changed;
        }
    }
    flaws
}

fn allowing_for(runs: &Runs, kind: Nonlinearity) -> Runs {
    let rows =
        runs.runs.iter().flat_map(|run| (run.start..run.rows.end).map(|k| (k, k.max(run.start + 1) - 1)));
    let (mut changed, term) = (runs.clone(), rows.map(|(k, before)| kind.term(runs, k, before)));
    if let Nonlinearity::Input { input, .. } = kind {
        let u = series::column_mut(&mut changed.samples, runs.signals + input);
        u.iter_mut().zip(term).for_each(|(u, excess)| *u -= excess);
    } else {
        changed.samples = side_by_side(&[&runs.samples, &Mat::from_vec(runs.len(), 1, term.collect())]);
    }
    changed
}

/// An input's limits in the log's units. One that it never met is infinite.
fn met(runs: &Runs, input: usize, [low, high]: [f64; 2]) -> [f64; 2] {
    let channel = runs.signals + input;
    [(-1.0, low), (1.0, high)].map(|(side, limit): (f64, f64)| {
        let is_met = runs.channel(channel).iter().any(|u| side * (u - limit) > 0.0);
        if is_met { runs.means[channel] + runs.units[channel] * limit } else { side * f64::INFINITY }
    })
}
