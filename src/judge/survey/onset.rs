//! A first look at how late the inputs act, so that the history model can put taps there.

use super::residuals::{FEW_STEPS, Residuals};
use crate::judge::history::{Basis, Form};
use crate::judge::runs::Runs;

/// The most inputs that can be under way, counted over steps and channels. Each is a state of the loop.
const MOST_UNDER_WAY: usize = 160;
/// Shorter delays lie within the history model's own exact taps.
const SHORTEST: usize = 2;
/// Chance passes this many standard errors at one of 160 delays about once in 10,000 logs.
const SIGNIFICANT: f64 = 5.0;

/// The longest delay that is looked for, in steps. It must leave most of the motion with a known input.
pub(in crate::judge) fn longest_delay(runs: &Runs) -> usize {
    let most = MOST_UNDER_WAY / runs.inputs;
    (1..=most).collect::<Vec<_>>().partition_point(|&delay| runs.with_past(delay + 1).1 > 0.7)
}

/// The delay at which two neighbouring samples of the inputs add most to a short model; 0 if none adds.
pub(super) fn onset(runs: &Runs) -> usize {
    let (longest, n, m) = (longest_delay(runs), runs.signals, runs.inputs);
    // The signals' own past takes up sensor noise. The inputs' past is what is being tried.
    let basis = Basis { inputs: 0, extras: 0, ..Basis::new(runs, 0).cut_to(3) };
    let form = Form { depth: 3, late: false, extras: false, drift: false };
    let Some(residuals) = Residuals::new(runs, &basis, form, longest + 1, FEW_STEPS) else { return 0 };
    let effect = |delay: usize| {
        residuals.effect(2 * m, &|run, k, term| run.channels[n + term / 2][k - delay - term % 2])
    };
    // A probe changes little in a tenth of a long delay, so long ones are tried coarsely first.
    let coarse = std::iter::successors(Some(0), |delay| Some(delay + 1 + delay / 10));
    let best = |delays: &mut dyn Iterator<Item = usize>| {
        let tried = delays.take_while(|&delay| delay <= longest).map(|delay| (delay, effect(delay)));
        tried.reduce(|best, next| if next.1.gain > best.1.gain { next } else { best })
    };
    let rough = best(&mut coarse.clone()).map_or(0, |(delay, _)| delay);
    let fine = best(&mut (rough - rough / 10..=rough + rough / 10));
    fine.filter(|(delay, effect)| *delay >= SHORTEST && effect.significance > SIGNIFICANT)
        .map_or(0, |(delay, _)| delay)
}
