//! When the inputs act: whether each is held between samples, and how late.
//!
//! To a plant, a smooth input that is sampled and held looks like the smooth one, half a step late. The continuous-time
//! model estimates each input's delay τ as if the input were held. If it is smooth, its delay is
//!
//! ```text
//! τ_smooth = τ + ½.
//! ```
//!
//! So the one estimate settles both questions: τ near −½ is a smooth input, and τ near 0 a held one.

use super::continuous::DelayEstimate;
use super::model::HALF_STEP;
use super::system::IdentifiedSystem;
use super::validation::Mismatch;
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
    /// `held` says which inputs are held: as the user gave it or, if `may_change_holds`, as the samples look. `given` are
    /// the user's delays, in seconds. The clock's `jitter` is a share of the `step`.
    pub fn new(
        log: Option<&IdentifiedSystem>,
        mut held: Vec<bool>,
        may_change_holds: bool,
        given: Option<Vec<f64>>,
        (step, jitter): (f64, f64),
    ) -> Self {
        let voids_estimate = |mismatch: &Mismatch| {
            matches!(mismatch, Mismatch::NoPast | Mismatch::Hidden { share: NO_MODEL.., .. })
        };
        let continuous = log
            .filter(|log| !log.mismatches.iter().any(voids_estimate))
            .and_then(|log| log.continuous.as_ref());
        let estimates = |held: &[bool]| {
            let as_acting = |(delay, &held): (&DelayEstimate, &bool)| match held {
                true => *delay,
                false => DelayEstimate {
                    value: delay.value + HALF_STEP,
                    error: delay.error.hypot(JITTER_ERROR * jitter),
                },
            };
            pooled(
                continuous
                    .iter()
                    .flat_map(|continuous| &continuous.delays)
                    .zip(held)
                    .map(as_acting)
                    .collect(),
            )
        };
        let (mut is_held, mut may_be_held) = (false, false);
        for (input, delay) in
            estimates(&held).into_iter().enumerate().filter(|&(input, _)| may_change_holds && !held[input])
        {
            let known = given.as_ref().map(|given| given[input] / step);
            let excess = DelayEstimate { value: delay.value - known.unwrap_or(0.0), ..delay };
            if is_significant(excess) {
                // Computers hold their inputs, and delay them by whole steps. So an input that acts late is taken to be
                // held, unless its delay as a smooth input is clearly the given one, or a whole number of steps.
                let remainder = (delay.value - known.unwrap_or(delay.value.round())).abs();
                is_held |= delay.value < HALF_STEP || remainder.max(delay.error) > LEAST_LAG;
            } else {
                may_be_held |= HALF_STEP - excess.value < LAG_ERRORS * excess.error;
            }
        }
        if is_held {
            held.fill(true);
        }
        let mut found: Vec<_> = estimates(&held).into_iter().map(|delay| in_seconds(delay, step)).collect();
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

/// Whether a delay is positive by enough standard errors, and by more than the estimate's bias.
fn is_significant(delay: DelayEstimate) -> bool {
    delay.value > LEAST_LAG.max(LAG_ERRORS * delay.error)
}

/// One delay for all inputs, the inverse-variance weighted mean, unless some input's differs significantly from that.
fn pooled(estimates: Vec<DelayEstimate>) -> Vec<DelayEstimate> {
    let weight = |delay: &DelayEstimate| delay.error.max(1e-3).powi(-2);
    let value =
        mean(estimates.iter().map(|delay| weight(delay) * delay.value)) / mean(estimates.iter().map(weight));
    let error = estimates.iter().map(|delay| delay.error).fold(f64::INFINITY, f64::min);
    let differ = estimates
        .iter()
        .any(|delay| is_significant(DelayEstimate { value: (delay.value - value).abs(), ..*delay }));
    if differ { estimates } else { vec![DelayEstimate { value, error }; estimates.len()] }
}

/// Zero unless it is significant. It is rounded to whole steps if the estimate allows, and otherwise to hundredths.
fn in_seconds(delay: DelayEstimate, step: f64) -> f64 {
    let is_whole = (delay.value - delay.value.round()).abs() < NEARLY_WHOLE.max(2.0 * delay.error)
        && delay.error < HALF_STEP;
    let steps = if is_whole { delay.value.round() } else { (100.0 * delay.value).round() / 100.0 };
    if is_significant(delay) { tidied(steps * step) } else { 0.0 }
}
