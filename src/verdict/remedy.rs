//! Why a gain is unstable or fragile on the model, and the R or the period that would do.

use super::words::{number, seconds};
use super::{Case, Gain, NEAR_BEST};
use crate::design::Bench;
use crate::identify::{Flaw, Model};
use crate::linalg::Mat;

/// R is raised, and the period shortened, through 2, 5, 10, 20 and so on, for this many decades.
const R_DECADES: i32 = 12;
const PERIOD_DECADES: i32 = 3;

fn factors(decades: i32) -> impl Iterator<Item = f64> {
    (0..decades).flat_map(|power| [2.0, 5.0, 10.0].map(|lead| lead * 10f64.powi(power)))
}

/// The cause is found by taking the bench's imperfections away: first the delay, and then the hold.
pub(super) fn for_gain(bench: &Bench, gain: &Gain, case: &Case) -> String {
    let log = bench.log;
    let is_usable = |bench: &Bench, k: &Mat| {
        bench.robustness(&bench.filtered(k, gain.filter_pole)).is_some_and(|found| found.is_usable())
    };
    // A gain on too few states may never come near the best.
    let is_hidden = log.flaws.iter().any(|flaw| matches!(flaw, Flaw::Hidden { .. }));
    let own = (gain.gain_at)(1.0);
    let works = |period: f64, model: &Model| {
        let bench =
            log.plant(model, period / log.step).and_then(|plant| Bench::of(log, period, plant, Vec::new()));
        bench.zip(own.as_ref()).is_some_and(|(bench, k)| is_usable(&bench, k))
    };
    if own.as_ref().is_some_and(|k| is_usable(bench, k)) {
        return "The gain of the identified model is sound: set method to \"identified\".".to_owned();
    }
    let shorter =
        factors(PERIOD_DECADES).map(|factor| bench.period / factor).find(|&period| works(period, &log.model));
    let dearer = factors(R_DECADES).find(|&factor| {
        (gain.gain_at)(factor).is_some_and(|k| {
            is_usable(bench, &k)
                && (is_hidden || (gain.excess)(&k, factor).is_some_and(|excess| excess <= NEAR_BEST))
        })
    });

    let prompt = log.model.later(&log.model.delays.iter().map(|delay| -delay).collect::<Vec<_>>());
    // A hold is half a period of delay.
    let cause = if gain.delay > 0.75 * bench.period || gain.delay > 0.0 && works(bench.period, &prompt) {
        format!("It is too fast for the {} of delay from the input to its effect.", seconds(gain.delay))
    } else if is_hidden {
        "It is too fast for a lag that its states do not show.".to_owned()
    } else {
        format!("It is too fast for a period of {}.", seconds(case.period))
    };
    let cures = [
        dearer.map(|factor| format!("an R {} times larger", number(factor))),
        shorter.map(|period| {
            format!(
                "a period of {}{}",
                seconds(period),
                if period < log.step { " and a log at that rate" } else { "" }
            )
        }),
    ];
    match cures.into_iter().flatten().collect::<Vec<_>>().join(", or ") {
        cures if cures.is_empty() && is_hidden => {
            "No choice of R makes a gain on these states work.".to_owned()
        }
        cures if cures.is_empty() => {
            "No choice of R or period gives it usable margins on this bench.".to_owned()
        }
        cures => format!("{cause} It would do with {cures}."),
    }
}
