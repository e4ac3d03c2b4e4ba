//! Guesses the roles that a header leaves open, for the user to accept. The guess is never used unasked.

use super::partial::{PartialRoles, StateColumn};
use crate::logs::read::cell::CellKind;
use crate::logs::read::header::Header;
use crate::logs::read::names::{
    INPUT_WORDS, NON_SIGNAL_WORDS, POSITION_WORDS, RATE_WORDS, has_word, is_index, is_probe, split_unit,
    words,
};
use crate::logs::read::time::{self, is_steady};

/// Fills the empty roles of `assigned` from the names and from the values in `excerpt`. Only columns that
/// vary are candidates.
///
/// - The time is the first column that rises evenly, preferably not by steps of exactly 1.
/// - The inputs are the columns with a word from the first group of [`INPUT_WORDS`] that any has, or else the
///   roughest column.
/// - The states are the other signals, and `rate(NAME)` for each position whose rate is not logged.
pub(in crate::logs::read) fn propose(
    header: &Header,
    excerpt: &[Vec<f64>],
    assigned: &PartialRoles,
) -> PartialRoles {
    let has = |column: usize, list: &str| has_word(&header.names[column], list);
    let values = |column: usize| excerpt[column].iter().copied().filter(|value| !value.is_nan());
    let steps = |column: usize| time::steps(&excerpt[column]);
    let varies = |column: usize| values(column).zip(values(column).skip(1)).any(|(a, b)| a != b);
    let counts_rows = |column: usize| steps(column).count() > 1 && steps(column).all(|step| step == 1.0);
    let mut free: Vec<usize> = (0..header.names.len())
        .filter(|&i| {
            header.kinds[i] != CellKind::Text && !assigned.uses(i) && !is_index(&header.names[i]) && varies(i)
        })
        .collect();
    free.retain(|&i| !is_probe(&header.names[i]));

    let mut proposal = assigned.clone();
    if proposal.time.is_none() {
        let is_clock = |&&column: &&usize| is_steady(&excerpt[column]);
        proposal.time = free.iter().filter(is_clock).min_by_key(|&&column| counts_rows(column)).copied();
    }
    free.retain(|&i| Some(i) != proposal.time && !has(i, NON_SIGNAL_WORDS) && !counts_rows(i));
    if proposal.inputs.is_empty() {
        let named =
            INPUT_WORDS.iter().map(|list| free.iter().copied().filter(|&i| has(i, list)).collect::<Vec<_>>());
        // Roughness is the sum of squared steps over the sum of squared deviations. A state moves smoothly,
        // and an input need not.
        let roughness = |column: usize| {
            let mean = values(column).sum::<f64>() / values(column).count() as f64;
            steps(column).map(|step| step * step).sum::<f64>()
                / values(column).map(|v| (v - mean).powi(2)).sum::<f64>()
        };
        let roughest = || free.iter().copied().max_by(|&a, &b| roughness(a).total_cmp(&roughness(b)));
        proposal.inputs =
            { named }.find(|found| !found.is_empty()).unwrap_or_else(|| roughest().into_iter().collect());
    }
    if assigned.are_states_open {
        free.retain(|&i| !proposal.inputs.contains(&i) && !INPUT_WORDS[..4].iter().any(|list| has(i, list)));
        let is_idle = |column: usize| header.kinds[column] != CellKind::Text && !varies(column);
        let driven = without_idle_channels(header, &free, &proposal.inputs, &is_idle);
        free = if driven.is_empty() { free } else { driven };
        free.extend(assigned.states.iter().map(|state| state.column));
        free.sort_unstable();
        let has_rate = |column: usize| {
            free.iter().any(|&other| has(other, RATE_WORDS) || is_rate(&excerpt[other], &excerpt[column]))
        };
        let rates = free.iter().filter(|&&column| has(column, POSITION_WORDS) && !has_rate(column));
        let states = free.iter().map(|&column| StateColumn { column, is_rate: false });
        proposal.states = states.chain(rates.map(|&column| StateColumn { column, is_rate: true })).collect();
    }
    proposal.without_stray_probe(header)
}

/// `signals` without those whose own input never changes.
///
/// On a rig with numbered channels, the temperature T2 belongs to the heater Q2 as T1 does to Q1. If Q2 is
/// idle, T2 shows only the heat that leaks across from Q1. It moves little, so Bryson's rule would give it
/// the largest weight, although no input can control it.
fn without_idle_channels(
    header: &Header,
    signals: &[usize],
    inputs: &[usize],
    is_idle: &dyn Fn(usize) -> bool,
) -> Vec<usize> {
    let numbered = |column: usize| {
        let mut stem = words(split_unit(&header.names[column]).0);
        stem.pop().filter(|last| last.parse::<usize>().is_ok()).map(|number| (stem, number))
    };
    let (inputs, named): (Vec<_>, Vec<_>) = (
        inputs.iter().copied().filter_map(numbered).collect(),
        signals.iter().copied().filter_map(numbered).collect(),
    );
    let idle = (0..header.names.len()).filter(|&column| is_idle(column)).filter_map(numbered);
    let idle: Vec<_> = idle.filter(|(stem, _)| inputs.iter().any(|input| input.0 == *stem)).collect();
    let is_of = |channels: &[(Vec<String>, String)], number: &str| channels.iter().any(|own| own.1 == number);
    let is_leak = |(stem, number): (Vec<String>, String)| {
        is_of(&idle, &number) && named.iter().any(|twin| twin.0 == stem && is_of(&inputs, &twin.1))
    };
    signals.iter().copied().filter(|&column| !numbered(column).is_some_and(is_leak)).collect()
}

/// Whether `rate` looks like the derivative of `position`: its uncentred correlation with the steps of
/// `position` is above 0.8 in magnitude.
fn is_rate(rate: &[f64], position: &[f64]) -> bool {
    let pairs = rate.windows(2).zip(position.windows(2)).map(|(r, p)| (r[0] + r[1], p[1] - p[0]));
    let sums = pairs
        .filter(|(a, b)| !(a + b).is_nan())
        .fold([0.0; 3], |[ab, aa, bb], (a, b)| [ab + a * b, aa + a * a, bb + b * b]);
    sums[0].powi(2) > 0.64 * sums[1] * sums[2]
}
