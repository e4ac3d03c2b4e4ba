//! The ways in which a bench is not what the learner assumes, and a history model that allows for the
//! nonlinear ones.

use super::nonlinear::{Nonlinearity, nonlinearity};
use super::onset::onset;
use crate::judge::history::History;
use crate::judge::runs::Runs;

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

/// Fits the history model, and finds its nonlinear flaws. A clipped input is clipped in `runs` too, and
/// another nonlinear term joins them as a channel.
pub(in crate::judge) fn fit_history(runs: &mut Runs) -> Option<(History, Vec<Flaw>)> {
    let late = onset(runs);
    let (mut history, mut flaws, mut tried) = (History::new(runs, late)?, Vec::new(), Vec::new());
    // Each input may be clipped. Any other flaw ends the search.
    while flaws.iter().all(|flaw| matches!(flaw, Flaw::Clipped { .. })) {
        let delay = if history.chosen.form.late { late } else { 0 };
        let Some(kind) = nonlinearity(runs, &history, delay) else { break };
        if let Nonlinearity::Input { input, .. } = kind {
            if tried.contains(&input) {
                break;
            }
            tried.push(input);
        }
        let changed = allowing_for(runs, kind);
        let better = History::new(&changed, late).filter(|better| better.beats(&history));
        flaws.push(match (kind, better.is_some()) {
            (Nonlinearity::Input { input, limits }, true) => {
                Flaw::Clipped { input, limits: met(runs, input, limits) }
            }
            (Nonlinearity::Input { input, .. }, false) => Flaw::Disproportionate { input },
            (Nonlinearity::Friction { signal, .. }, true) => Flaw::Friction { signal },
            (Nonlinearity::Size { signal }, true) => Flaw::SizeMatters { signal },
            (_, false) => break,
        });
        if let Some(better) = better {
            (*runs, history) = (changed, better);
        }
    }
    Some((history, flaws))
}

fn allowing_for(runs: &Runs, kind: Nonlinearity) -> Runs {
    let mut changed = runs.clone();
    for (run, original) in changed.runs.iter_mut().zip(&runs.runs) {
        let term = (0..=run.steps()).map(|k| kind.term(runs, original, k));
        if let Nonlinearity::Input { input, .. } = kind {
            run.channels[runs.signals + input].iter_mut().zip(term).for_each(|(u, excess)| *u -= excess);
        } else {
            run.channels.push(term.collect());
        }
    }
    changed
}

/// An input's limits in the log's units. One that it never met is infinite.
fn met(runs: &Runs, input: usize, [low, high]: [f64; 2]) -> [f64; 2] {
    let channel = runs.signals + input;
    [(-1.0, low), (1.0, high)].map(|(side, limit): (f64, f64)| {
        let is_met = runs.values(channel).any(|u| side * (u - limit) > 0.0);
        if is_met { runs.means[channel] + runs.units[channel] * limit } else { side * f64::INFINITY }
    })
}
