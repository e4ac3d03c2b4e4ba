//! Why K is unstable or has thin margins on the nominal model, and the R or the period that would mend that.
//!
//! K is the continuous LQR gain, and knows nothing of the hold or the delay. Each suggestion is tested before it is made:
//! the Riccati equation of the learner's model is solved again, and that gain's loop is closed on the identified model.

use super::format::{number, seconds};
use crate::control::riccati;
use crate::error::Warning;
use crate::learn::Cost;
use crate::logs::design::{LqgProblem, PlantSet, excess_cost, gain_compensator, nyquist_margins};
use crate::logs::identify::{IdentifiedSystem, InnovationsModel};
use crate::logs::thresholds::NEAR_BEST;
use crate::numerics::linalg::Mat;

/// R is raised, and the period shortened, through 2, 5, 10, 20 and so on, for this many decades.
const R_DECADES: i32 = 12;
const PERIOD_DECADES: i32 = 3;

fn factors(decades: i32) -> impl Iterator<Item = f64> {
    (0..decades).flat_map(|power| [2.0, 5.0, 10.0].map(|lead| lead * 10f64.powi(power)))
}

/// K, with what is needed to compute the gain for another R.
pub(super) struct JudgedGain<'a> {
    pub k: &'a Mat,
    pub cost: &'a Cost,
    /// The learner's continuous A and B.
    pub model: Option<(&'a Mat, &'a Mat)>,
    /// The learner's.
    pub warnings: &'a [Warning],
    /// The longest input delay, in seconds.
    pub delay: f64,
    /// The pole of the filter on any rates.
    pub filter_pole: f64,
}

impl JudgedGain<'_> {
    /// The cost of the gain `k` over the best static gain's, with R multiplied by `r_factor`.
    pub fn excess_cost_of(&self, k: &Mat, plants: &PlantSet, r_factor: f64) -> Option<f64> {
        let problem = LqgProblem::new(plants, &self.cost.q, &(&self.cost.r * r_factor))?;
        excess_cost(&problem, k, self.filter_pole)
    }

    /// The LQR gain of the learner's model, with R multiplied by `r_factor`.
    fn model_gain(&self, r_factor: f64) -> Option<Mat> {
        let (a, b) = self.model?;
        Some(riccati(a, b, &self.cost.q, &(&self.cost.r * r_factor)).ok()?.k)
    }

    /// Whether the gain `k`, with K's rate filter, has a usable disk margin on the nominal model.
    fn is_usable(&self, k: &Mat, plants: &PlantSet) -> bool {
        let compensator = gain_compensator(plants, k, self.filter_pole);
        nyquist_margins(plants, &compensator).is_some_and(|margins| margins.is_usable())
    }
}

/// A set of one plant: this `model` of the log, at this `period`.
fn sampled_alone<'a>(
    identified: &'a IdentifiedSystem,
    model: &InnovationsModel,
    period: f64,
) -> Option<PlantSet<'a>> {
    PlantSet::from_plants(identified, period, identified.plant(model, period / identified.step)?, Vec::new())
}

/// The cause, and the least change in R or in the period that gives a usable margin.
pub(super) fn remedy(gain: &JudgedGain, plants: &PlantSet) -> String {
    let (identified, model_gain) = (plants.identified, gain.model_gain(1.0));
    if model_gain.as_ref().is_some_and(|k| gain.is_usable(k, plants)) {
        return "The gain of the identified model is sound: set method to \"identified\".".to_owned();
    }
    let is_usable_on = |model: &InnovationsModel, period: f64| {
        let changed = sampled_alone(identified, model, period);
        changed.zip(model_gain.as_ref()).is_some_and(|(changed, k)| gain.is_usable(k, &changed))
    };
    let shorter_period = factors(PERIOD_DECADES)
        .map(|factor| plants.period / factor)
        .find(|&period| is_usable_on(&identified.model, period));

    // A gain on too few states may never come near the best cost, so that is then not asked of it.
    let has_hidden_state = identified.has_hidden_state();
    let is_near_best = |k: &Mat, r_factor: f64| {
        has_hidden_state || gain.excess_cost_of(k, plants, r_factor).is_some_and(|excess| excess <= NEAR_BEST)
    };
    let larger_r = factors(R_DECADES).find(|&factor| {
        gain.model_gain(factor).is_some_and(|k| gain.is_usable(&k, plants) && is_near_best(&k, factor))
    });

    // The delay is blamed if it is well over the half period by which a hold lags, or if the loop works without it.
    let undelayed =
        identified.model.delayed_by(&identified.model.delays.iter().map(|delay| -delay).collect::<Vec<_>>());
    let is_delay_to_blame =
        gain.delay > 0.75 * plants.period || gain.delay > 0.0 && is_usable_on(&undelayed, plants.period);
    let cause = if is_delay_to_blame {
        format!("It is too fast for the {} of delay from the input to its effect.", seconds(gain.delay))
    } else if has_hidden_state {
        "It is too fast for a lag that its states do not show.".to_owned()
    } else {
        format!("It is too fast for a period of {}.", seconds(plants.period))
    };
    let cures = [
        larger_r.map(|factor| format!("an R {} times larger", number(factor))),
        shorter_period.map(|period| {
            let needs_a_log = if period < identified.step { " and a log at that rate" } else { "" };
            format!("a period of {}{needs_a_log}", seconds(period))
        }),
    ];
    match cures.into_iter().flatten().collect::<Vec<_>>().join(", or ") {
        cures if cures.is_empty() && has_hidden_state => {
            "No choice of R makes a gain on these states work.".to_owned()
        }
        cures if cures.is_empty() => {
            "No choice of R or period gives it usable margins on this bench.".to_owned()
        }
        cures => format!("{cause} It would do with {cures}."),
    }
}
