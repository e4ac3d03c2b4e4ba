//! Names one plausible plant on which a loop is unstable, and the recording that would rule it out.

use std::f64::consts::{PI, TAU};

use super::findings::LogFindings;
use super::format::{hertz, number, seconds};
use super::next_probe::NextProbe;
use super::reasons::{Level, Reason};
use crate::logs::design::LoopAssessment;
use crate::logs::identify::{Difference, InputMode, Mismatch, RowSubset};
use crate::logs::thresholds::{STEEPEST_TANGENT, USABLE_GAIN};

const ONE_REGIME: &str = "Record about one operating point, with motions of the size that the loop will see.";

/// A reason of this `code` and `level`, whose message is the `opening` followed by a description of the plant. `None` if
/// the loop is unstable on no plausible plant.
pub(super) fn counterexample(
    findings: &LogFindings,
    assessment: &LoopAssessment,
    code: &'static str,
    level: Level,
    opening: &str,
) -> Option<Reason> {
    let (identified, unstable) = (findings.identified?, &assessment.unstable);
    // A plant with an added mode is preferred. The last of those has the slowest resonance, which says most about
    // where the probe fell short.
    let with_mode = unstable.iter().rev().find(|plant| matches!(plant, Difference::Mode(_)));
    let (plant, step) = (*with_mode.or(unstable.last())?, identified.step);
    let reason = |what: String| {
        let advice = NextProbe::new(identified, assessment, findings.period).advice();
        Reason::new(code, level, format!("{opening} {what}.")).remedy(advice)
    };
    Some(match plant {
        Difference::Parameters => reason("the model with other parameters".to_owned()),
        Difference::Order(order) => {
            reason(format!("a model of order {order} that fits as well")).with("order", order as f64)
        }
        Difference::OrderOffGain(order) => {
            let what = format!(
                "a model of order {order} that fits as well, with its gain off by a factor of {}",
                number(USABLE_GAIN)
            );
            reason(what).with("order", order as f64)
        }
        Difference::Delay(steps) | Difference::Mode(InputMode::Lead(steps)) => {
            let way = if steps > 0.0 { "more" } else { "less" };
            reason(format!("one with {} {way} delay", seconds(steps.abs() * step)))
                .with("delay", steps * step)
        }
        Difference::Mode(InputMode::Lag(steps)) => {
            reason(format!("one with a further lag of {}", seconds(steps * step))).with("lag", steps * step)
        }
        Difference::Mode(InputMode::Resonance(omega, _)) => {
            let reason = reason(format!("one with a resonance at {}", hertz(omega / step)))
                .with("frequency", omega / step / TAU);
            // Above the log's Nyquist frequency.
            if omega > PI {
                reason.remedy("Record at the controller's rate: a log shows nothing above half its own.")
            } else {
                reason
            }
        }
        Difference::Nonlinear => {
            reason("the one that remains when friction or curvature is fitted apart".to_owned())
                .remedy(ONE_REGIME)
        }
        Difference::Steeper => {
            let what = format!(
                "one whose gain at the operating point is {} times what a single step shows",
                number(STEEPEST_TANGENT)
            );
            reason(what).remedy(ONE_REGIME)
        }
        Difference::Part(part) => {
            let part = match part {
                RowSubset::Early => "first half",
                RowSubset::Late => "second half",
                RowSubset::Small => "small motions",
                RowSubset::Large => "large motions",
                RowSubset::Rising => "rising stretches",
                RowSubset::Falling => "falling stretches",
            };
            let reason = reason(format!("the one that fits the log's {part}"));
            // If the rig is known to be nonlinear, a longer log would not make its parts agree.
            let is_linear = |mismatch| matches!(mismatch, &Mismatch::Hidden { .. } | Mismatch::Coloured);
            if identified.mismatches.iter().all(is_linear) { reason } else { reason.remedy(ONE_REGIME) }
        }
    })
}
