//! Errors and warnings about how well a log suits the method.

use crate::control::poles;
use crate::error::{Error, Result, Warning, WarningCode};
use crate::learn::{Averaging, Method, Outcome};
use crate::logs::prepare::signals::Signal;
use crate::logs::thresholds::{COARSE_STEP, SHARED_PROBE};
use crate::samples::Recording;

pub(super) fn check_method(method: Method, recording: &Recording) -> Result<()> {
    let message = if method.suitability().needs_disturbance && recording.shape.disturbances == 0 {
        "\"measured\" needs the disturbance in the log, and no column has that role. Name the \
             columns e1, e2, … or list them in `columns.disturbances`; or use \"instrumented\", which does \
             without."
    } else if method.suitability().averaging == Averaging::Samples && recording.even.contains(&false) {
        "\"mean_trajectory\" averages episodes sample by sample, and this log's samples are not \
             evenly spaced at one rate. Use \"instrumented\", which takes any spacing."
    } else {
        return Ok(());
    };
    Err(Error::data(message).in_field("method"))
}

pub(super) fn of_suitability(
    method: Method,
    recording: &Recording,
    inputs: &[Signal],
    gaps: usize,
    outcome: &Outcome,
) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let mut warn = |code, message: String| warnings.push(Warning::new(code, message));
    if outcome.dropped_windows > 0 {
        let (dropped, all) = (outcome.dropped_windows, outcome.dropped_windows + outcome.windows);
        let gaps = if gaps > 0 { format!(", or a gap in time (the log has {gaps})") } else { String::new() };
        warn(
            WarningCode::DroppedWindows,
            format!(
                "{dropped} of {all} windows were dropped, as they touch an empty, NaN or unusable cell{gaps}."
            ),
        );
    }
    if method.averages() {
        let remedy = "Use \"instrumented\", or record many episodes with one probe.";
        if recording.episodes.len() == 1 {
            warn(
                WarningCode::UnsuitedMethod,
                format!("This method averages noise away over episodes, and the log has only one. {remedy}"),
            );
        } else if inputs.iter().any(|input| {
            input
                .episode_correlation(recording.episodes)
                .is_some_and(|correlation| correlation < SHARED_PROBE)
        }) {
            warn(
                WarningCode::UnsuitedMethod,
                format!(
                    "This method averages over episodes, and their inputs differ, so it averages the \
                     probe away too. {remedy}"
                ),
            );
        }
    }
    let modes = outcome.model.as_ref().and_then(|model| poles(&model.a)).unwrap_or_default();
    let fastest = modes.iter().map(|pole| pole.magnitude()).fold(0.0, f64::max);
    if fastest * recording.shape.step > COARSE_STEP {
        let step = recording.shape.step;
        warn(
            WarningCode::CoarseSampling,
            format!(
                "A step of {step:.2e} s is long for a mode at {fastest:.2e} rad/s. That biases the \
                 gain, which no interval shows. Sample faster."
            ),
        );
    }
    warnings
}

pub(super) fn hold_unclear(effect: f64) -> Warning {
    let message = format!(
        "The data do not show whether the input is held between samples, and it was taken to be smooth. If it \
         is held, the gain is off by about {:.0}%, which no interval shows. Set input_held.",
        100.0 * effect.min(1e6)
    );
    Warning::new(WarningCode::HoldUnclear, message)
}

pub(super) fn unreliable_intervals() -> Warning {
    let message = "The intervals show only chance. The model behind K does not fit this log, so the optimal gain may lie well outside them.";
    Warning::new(WarningCode::UnreliableIntervals, message)
}
