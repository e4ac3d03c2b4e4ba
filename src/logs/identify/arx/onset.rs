//! A first look at how late each input acts, to start the search from.

use crate::logs::identify::arx::added_term::Residuals;
use crate::logs::identify::arx::fit::rates;
use crate::logs::identify::runs::Runs;
use crate::logs::thresholds::{KNOWN_PAST, SIGNIFICANT};

/// The steps that are looked at. A delay that these do not show is left to the search.
const STEPS: usize = 1500;
/// The most inputs that can be under way, counted over steps and channels. Each is a state of the loop.
pub(crate) const MOST_UNDER_WAY: usize = 160;

/// The longest delay that is looked for, in steps.
pub(crate) fn longest_delay(runs: &Runs) -> usize {
    let most = MOST_UNDER_WAY / runs.inputs;
    (1..=most).take_while(|&delay| runs.share_with_past(delay + 1) > KNOWN_PAST).last().unwrap_or(0)
}

/// For each input, the delay at which two neighbouring samples add most to the signals' own past; 0 if none adds.
pub(crate) fn onsets(runs: &Runs) -> Vec<f64> {
    let signals: Vec<_> = (0..runs.signals).map(|signal| runs.channel(signal).to_vec()).collect();
    let (rates, longest) = (rates(runs), longest_delay(runs));
    let residuals = Residuals::new(runs, &signals, &rates[..rates.len().min(3)], STEPS);
    let onset = |input: usize| {
        let (residuals, u) = (residuals.as_ref()?, runs.channel(runs.signals + input));
        let best = |delays: &mut dyn Iterator<Item = usize>| {
            let delays = delays.take_while(|&delay| delay <= longest);
            let tried = delays.map(|delay| (delay, residuals.effect(delay, &|row, _| u[row])));
            tried.reduce(|best, next| if next.1.gain > best.1.gain { next } else { best })
        };
        // A probe changes little in a tenth of a long delay, so long ones are tried coarsely first.
        let (rough, _) = best(&mut std::iter::successors(Some(0), |delay| Some(delay + 1 + delay / 10)))?;
        let (delay, effect) = best(&mut (rough - rough / 10..=rough + rough / 10))?;
        (effect.significance > SIGNIFICANT).then_some(delay as f64)
    };
    (0..runs.inputs).map(|input| onset(input).unwrap_or(0.0)).collect()
}
