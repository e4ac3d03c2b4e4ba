//! When the inputs act: whether each is held between samples, and how late.
//!
//! To a plant, a smooth input that is sampled and held is the smooth one half a step late. So the
//! judge's estimate of the lag settles both questions.

use crate::judge::{Estimate, Flaw, HALF_STEP, Judge};

/// A lag counts if it is this many standard errors from zero, which chance gives in under 1% of logs
/// with an error from 20 resamples, and this many steps, which is more than the estimate's own bias.
const SIGNIFICANT: f64 = 3.5;
const LEAST_LAG: f64 = 0.15;
/// A lag this near a whole number of steps, or within two standard errors of one, is that number.
const NEARLY_WHOLE: f64 = 0.05;
/// Where the states leave more than this share of the motion unexplained, the lag stands in for a state
/// that is missing, and is no delay.
const NO_MODEL: f64 = 0.5;

/// A smooth input's samples betray the jitter, which the judge takes for even steps. That biased the lag
/// by up to this multiple of the jitter in simulated logs.
const JITTER_ERROR: f64 = 2.0;

pub(crate) struct Timing {
    pub held: Vec<bool>,
    /// In seconds.
    pub delay: f64,
    /// Whether inputs that were taken to be smooth may as well be held.
    pub may_be_held: bool,
}

fn is_late(lag: Estimate) -> bool {
    lag.value > LEAST_LAG.max(SIGNIFICANT * lag.error)
}

/// The timing, and the judge that goes with it. `held` are the holds as given or, if they are `open`,
/// as they look. The `jitter` is a share of the `step`. `judge` fits one to a choice of holds.
pub(crate) fn settle(
    mut held: Vec<bool>,
    open: bool,
    delay: Option<f64>,
    (step, jitter): (f64, f64),
    judge: &dyn Fn(&[bool]) -> Option<Judge>,
) -> (Timing, Option<Judge>) {
    let blur = if held.contains(&false) { JITTER_ERROR * jitter } else { 0.0 };
    let lag_of = |judge: &Option<Judge>| {
        let judge = judge.as_ref()?;
        let is_far = |flaw: &Flaw| matches!(flaw, Flaw::Hidden { share, .. } if *share > NO_MODEL);
        let lag = judge.lag().filter(|_| !judge.flaws.iter().any(is_far))?;
        Some(Estimate { error: lag.error.hypot(blur), ..lag })
    };
    let mut found = judge(&held);
    let mut may_be_held = false;
    if let Some(lag) = lag_of(&found).filter(|_| open && held.contains(&false)) {
        let beyond = Estimate { value: lag.value - delay.unwrap_or(0.0) / step, ..lag };
        if is_late(beyond) {
            // Computers hold their inputs, and delay them by whole steps. So a late input is held, unless
            // taking it for smooth leaves a whole number of them.
            let left =
                |lag: Estimate| (lag.value - delay.map_or(lag.value.round(), |delay| delay / step)).abs();
            if lag.value < HALF_STEP || left(lag).max(lag.error) > LEAST_LAG {
                held.fill(true);
                found = judge(&held);
            }
        } else {
            may_be_held = HALF_STEP - beyond.value < SIGNIFICANT * beyond.error;
        }
    }
    let estimated = || {
        let lag = lag_of(&found).filter(|&lag| is_late(lag))?;
        let is_whole = (lag.value - lag.value.round()).abs() < NEARLY_WHOLE.max(2.0 * lag.error)
            && lag.error < HALF_STEP;
        let steps = if is_whole { lag.value.round() } else { (100.0 * lag.value).round() / 100.0 };
        // Three steps of 0.1 s are to read as 0.3 s.
        format!("{:.11e}", steps * step).parse().ok()
    };
    (Timing { held, delay: delay.or_else(estimated).unwrap_or(0.0), may_be_held }, found)
}
