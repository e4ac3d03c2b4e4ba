//! Why a gain is unstable or fragile on the model, and the R or the period that would do.

use super::format::{number, seconds};
use crate::control::riccati;
use crate::error::Warning;
use crate::learn::Cost;
use crate::logs::design::{Bench, Problem};
use crate::logs::identify::Model;
use crate::logs::thresholds::NEAR_BEST;
use crate::numerics::linalg::Mat;

/// R is raised, and the period shortened, through 2, 5, 10, 20 and so on, for this many decades.
const R_DECADES: i32 = 12;
const PERIOD_DECADES: i32 = 3;

fn factors(decades: i32) -> impl Iterator<Item = f64> {
    (0..decades).flat_map(|power| [2.0, 5.0, 10.0].map(|lead| lead * 10f64.powi(power)))
}

/// K, and what it takes to work out another.
pub(crate) struct Gain<'a> {
    pub k: &'a Mat,
    pub cost: &'a Cost,
    /// The learner's A and B, and its warnings.
    pub model: Option<(&'a Mat, &'a Mat)>,
    pub warnings: &'a [Warning],
    /// The longest delay in seconds, and the pole of the filter on any rates.
    pub delay: f64,
    pub filter_pole: f64,
}

impl Gain<'_> {
    /// A gain's cost over the best static gain's, with R multiplied by `r_factor`.
    pub(super) fn excess(&self, bench: &Bench, k: &Mat, r_factor: f64) -> Option<f64> {
        Problem::new(bench, &self.cost.q, &(&self.cost.r * r_factor))?.excess_cost(k, self.filter_pole)
    }

    /// The optimal gain of the learner's model, likewise.
    fn optimum(&self, r_factor: f64) -> Option<Mat> {
        let (a, b) = self.model?;
        Some(riccati(a, b, &self.cost.q, &(&self.cost.r * r_factor)).ok()?.k)
    }

    /// The cause is found by taking the bench's imperfections away: first the delay, and then the hold.
    pub(super) fn remedy(&self, bench: &Bench) -> String {
        let log = bench.log;
        let is_usable = |bench: &Bench, k: &Mat| {
            bench.robustness(&bench.filtered(k, self.filter_pole)).is_some_and(|found| found.is_usable())
        };
        // A gain on too few states may never come near the best.
        let is_hidden = log.has_hidden_state();
        let own = self.optimum(1.0);
        let works = |period: f64, model: &Model| {
            let bench = log
                .plant(model, period / log.step)
                .and_then(|plant| Bench::of(log, period, plant, Vec::new()));
            bench.zip(own.as_ref()).is_some_and(|(bench, k)| is_usable(&bench, k))
        };
        if own.as_ref().is_some_and(|k| is_usable(bench, k)) {
            return "The gain of the identified model is sound: set method to \"identified\".".to_owned();
        }
        let shorter = factors(PERIOD_DECADES)
            .map(|factor| bench.period / factor)
            .find(|&period| works(period, &log.model));
        let larger_r = factors(R_DECADES).find(|&factor| {
            self.optimum(factor).is_some_and(|k| {
                is_usable(bench, &k)
                    && (is_hidden || self.excess(bench, &k, factor).is_some_and(|excess| excess <= NEAR_BEST))
            })
        });

        let undelayed = log.model.later(&log.model.delays.iter().map(|delay| -delay).collect::<Vec<_>>());
        // A hold is half a period of delay.
        let cause = if self.delay > 0.75 * bench.period || self.delay > 0.0 && works(bench.period, &undelayed)
        {
            format!("It is too fast for the {} of delay from the input to its effect.", seconds(self.delay))
        } else if is_hidden {
            "It is too fast for a lag that its states do not show.".to_owned()
        } else {
            format!("It is too fast for a period of {}.", seconds(bench.period))
        };
        let cures = [
            larger_r.map(|factor| format!("an R {} times larger", number(factor))),
            shorter.map(|period| {
                let needs_a_log = if period < log.step { " and a log at that rate" } else { "" };
                format!("a period of {}{needs_a_log}", seconds(period))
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
}
