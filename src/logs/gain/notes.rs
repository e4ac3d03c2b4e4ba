//! Errors and warnings about how well a log suits the method.

use crate::control::poles;
use crate::error::{Error, Result, Warning, WarningCode, quoted};
use crate::learn::{Averaging, Method, Outcome};
use crate::logs::gain::Learning;
use crate::logs::prepare::jumps::BadReadings;
use crate::logs::prepare::signals::Signal;
use crate::logs::thresholds::{COARSE_STEP, SHARED_PROBE};
use crate::numerics::decimal::{Rounded, show};
use crate::samples::Recording;

pub(crate) fn check_method(method: Method, recording: &Recording) -> Result<()> {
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

pub(crate) fn of_learning(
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
        } else if inputs
            .iter()
            .any(|input| input.likeness(recording.episodes).is_some_and(|likeness| likeness < SHARED_PROBE))
        {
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

/// The model's warning of a disturbance with memory gives way to what the learner did about it.
pub(crate) fn settle_colour(warnings: &mut Vec<Warning>, learning: &Learning) {
    let is_colour = |warning: &Warning| warning.is(WarningCode::ColouredDisturbance);
    if learning.outcome.learned.warnings.iter().any(is_colour) {
        warnings.retain(|warning| !is_colour(warning));
    } else if let Some(warning) =
        warnings.iter_mut().find(|warning| is_colour(warning) && learning.allows_for_colour())
    {
        let how = if learning.shape.disturbances > 0 {
            "as it is logged"
        } else {
            "by taking the probe as its instrument"
        };
        warning.message = format!(
            "A disturbance that is not white, such as gusts or drift, acts on the plant. K allows for it, {how}."
        );
    }
}

pub(crate) fn offset_found() -> Warning {
    Warning::new(
        WarningCode::Offset,
        "The data lie about an operating point (x*, u*) other than zero. Apply u = u* − K(x − x*), with \
         the values in operating_point.",
    )
}

pub(crate) fn hold_unclear(stakes: f64) -> Warning {
    let message = format!(
        "The data do not show whether the input is held between samples, and it was taken to be smooth. If it \
         is held, the gain is off by about {:.0}%, which no interval shows. Set input_held.",
        100.0 * stakes.min(1e6)
    );
    Warning::new(WarningCode::HoldUnclear, message)
}

pub(crate) fn unreliable_intervals() -> Warning {
    let message = "The intervals show only chance. The model behind K does not fit this log, so the optimal gain may lie well outside them.";
    Warning::new(WarningCode::UnreliableIntervals, message)
}

pub(crate) fn delay_found(delays: &[f64], step: f64, inputs: &[String]) -> Option<Warning> {
    let late = |delay: f64| {
        format!(
            "acts {} s late, which is {} steps",
            Rounded(delay),
            show((100.0 * delay / step).round() / 100.0)
        )
    };
    let found = if delays.iter().all(|&delay| delay == delays[0]) {
        format!("The input {}", late(delays[0]))
    } else {
        inputs
            .iter()
            .zip(delays)
            .map(|(input, &delay)| format!("{} {}", quoted(input), late(delay)))
            .collect::<Vec<_>>()
            .join("; ")
    };
    let message = format!("{found}. K was learned with that taken out, and judged with it in.");
    delays.iter().any(|&delay| delay > 0.0).then(|| Warning::new(WarningCode::InputDelay, message))
}

pub(crate) fn bad_readings(found: &[BadReadings], states: &[String]) -> Option<Warning> {
    let BadReadings { episode, state, times: [time, _], .. } = *found.first()?;
    let message = format!(
        "A state jumps or freezes at {} samples, first {} at {} s into episode {}. A plant cannot do that, so they \
         were left out. Look there for a bad reading, or for two runs joined without an episode column.",
        found.iter().map(|bad| bad.samples).sum::<usize>(),
        quoted(&states[state]),
        show(time),
        episode + 1
    );
    Some(Warning::new(WarningCode::StateJumps, message))
}
