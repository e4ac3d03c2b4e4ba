//! When the inputs act: whether each is held between samples, and how late.
//!
//! To a plant, a smooth input that is sampled and held is the smooth one half a step late. So the continuous-time model's lag
//! settles both questions.

use super::{Estimate, HALF_STEP, Identified, Mismatch};
use crate::logs::prepare::signals::mean;
use crate::logs::thresholds::{JITTER_ERROR, LAG_ERRORS, LEAST_LAG, NEARLY_WHOLE, NO_MODEL};
use crate::numerics::decimal::tidied;

/// The candidates for a log's timing.
pub(crate) struct Timings {
    /// With the help of the identified model.
    pub found: Timing,
    /// From the options and the look of the samples alone, where that differs.
    pub logged: Option<Timing>,
}

pub(crate) struct Timing {
    pub held: Vec<bool>,
    /// In seconds: as given, or else as found.
    pub delays: Vec<f64>,
    /// Whether they were given, and are not what would have been found.
    pub is_imposed: bool,
    /// Whether inputs that were taken to be smooth may as well be held.
    pub may_be_held: bool,
}

impl Timing {
    /// `held` are the holds as given or, if they are `open`, as they look. The `jitter` is a share of the `step`.
    pub fn new(
        log: Option<&Identified>,
        mut held: Vec<bool>,
        open: bool,
        given: Option<Vec<f64>>,
        (step, jitter): (f64, f64),
    ) -> Self {
        let is_far = |mismatch: &Mismatch| {
            matches!(mismatch, Mismatch::NoPast | Mismatch::Hidden { share: NO_MODEL.., .. })
        };
        let continuous =
            log.filter(|log| !log.mismatches.iter().any(is_far)).and_then(|log| log.continuous.as_ref());
        let lags = |held: &[bool]| {
            let as_acting = |(lag, &held): (&Estimate, &bool)| match held {
                true => *lag,
                false => {
                    Estimate { value: lag.value + HALF_STEP, error: lag.error.hypot(JITTER_ERROR * jitter) }
                }
            };
            pooled(
                continuous.iter().flat_map(|continuous| &continuous.lags).zip(held).map(as_acting).collect(),
            )
        };
        let (mut is_held, mut may_be_held) = (false, false);
        for (input, lag) in lags(&held).into_iter().enumerate().filter(|&(input, _)| open && !held[input]) {
            let known = given.as_ref().map(|given| given[input] / step);
            let beyond = Estimate { value: lag.value - known.unwrap_or(0.0), ..lag };
            if is_late(beyond) {
                // Computers hold their inputs, and delay them by whole steps. So a late input is held, unless
                // taking it for smooth leaves a whole number of them.
                let left = (lag.value - known.unwrap_or(lag.value.round())).abs();
                is_held |= lag.value < HALF_STEP || left.max(lag.error) > LEAST_LAG;
            } else {
                may_be_held |= HALF_STEP - beyond.value < LAG_ERRORS * beyond.error;
            }
        }
        if is_held {
            held.fill(true);
        }
        let mut found: Vec<_> = lags(&held).into_iter().map(|lag| in_seconds(lag, step)).collect();
        found.resize(held.len(), 0.0);
        let is_imposed = given.as_ref().is_some_and(|given| {
            given.iter().zip(&found).any(|(given, found)| (given - found).abs() > 1e-6 * step)
        });
        Self { held, delays: given.unwrap_or(found), is_imposed, may_be_held: may_be_held && !is_held }
    }

    /// The timing that was given, or that the samples look to have, if the model found another.
    pub fn as_logged(&self, held: Vec<bool>, has_given_delays: bool) -> Option<Self> {
        let delays = if has_given_delays { self.delays.clone() } else { vec![0.0; held.len()] };
        (held != self.held || delays != self.delays).then_some(Self {
            held,
            delays,
            may_be_held: false,
            ..*self
        })
    }

    pub fn longest(&self) -> f64 {
        self.delays.iter().copied().fold(0.0, f64::max)
    }

    /// The steps by which holding each input would make it act later than it did in the log.
    pub fn added_by_hold(&self) -> Vec<f64> {
        self.held.iter().map(|&held| if held { 0.0 } else { HALF_STEP }).collect()
    }
}

fn is_late(lag: Estimate) -> bool {
    lag.value > LEAST_LAG.max(LAG_ERRORS * lag.error)
}

/// The inputs share one lag, unless the log shows that they do not.
fn pooled(lags: Vec<Estimate>) -> Vec<Estimate> {
    let weight = |lag: &Estimate| lag.error.max(1e-3).powi(-2);
    let value = mean(lags.iter().map(|lag| weight(lag) * lag.value)) / mean(lags.iter().map(weight));
    let error = lags.iter().map(|lag| lag.error).fold(f64::INFINITY, f64::min);
    let differ = lags.iter().any(|lag| is_late(Estimate { value: (lag.value - value).abs(), ..*lag }));
    if differ { lags } else { vec![Estimate { value, error }; lags.len()] }
}

fn in_seconds(lag: Estimate, step: f64) -> f64 {
    let is_whole =
        (lag.value - lag.value.round()).abs() < NEARLY_WHOLE.max(2.0 * lag.error) && lag.error < HALF_STEP;
    let steps = if is_whole { lag.value.round() } else { (100.0 * lag.value).round() / 100.0 };
    if is_late(lag) { tidied(steps * step) } else { 0.0 }
}
