//! The verdict on the controller, and whether a better log would improve it.

use super::checks::{Check, Checks};
use super::counterexample::counterexample;
use super::findings::LogFindings;
use super::format::{number, percent, seconds};
use super::loop_checks::check_loop;
use super::next_probe::NextProbe;
use super::reasons::{Level, Reason, Verdict};
use crate::error::WarningCode;
use crate::logs::design::{LoopAssessment, RobustController};
use crate::logs::identify::Invalid;
use crate::logs::thresholds::{MOST_COST_FACTOR, MOST_INTEGRAL_SLOWDOWN, NEAR_BEST, SLOWEST_INTEGRAL};

pub(super) fn controller_verdict(findings: &LogFindings, controller: &RobustController) -> Verdict {
    let remedy = || "No more cautious design did much better. Shorten the period or the delay.".to_owned();
    let mut checks = Checks {
        cost: check_effect(findings, controller),
        ..check_loop(findings, Some(&controller.assessment), &remedy)
    };
    // The identified model includes hidden states and coloured disturbances, so those warnings bear only on K.
    let of_gain_alone = [WarningCode::HiddenState, WarningCode::ColouredDisturbance].map(WarningCode::as_str);
    checks.notes.retain(|note| !of_gain_alone.contains(&note.code));
    if let Some(before_detuning) = &controller.before_detuning {
        // It goes ahead of the log's warnings, so that the verdict's message has room for it.
        let place = checks.notes.iter().position(|note| note.code != "stable").unwrap_or(checks.notes.len());
        checks.notes.insert(place, detuned(findings, before_detuning, controller.cost_factor));
    }
    if findings.state_noise {
        let message = "The noise grows with the state, which this controller ignores, so it may be unstable in mean square.";
        checks.notes.push(Reason::new("state_noise", Level::Bad, message).remedy("Use K."));
    }
    checks.verdict("controller")
}

/// Whether the controller does what was asked. On a stable plant, one that does nothing passes every other check.
fn check_effect(findings: &LogFindings, controller: &RobustController) -> Check {
    let Some(identified) = findings.identified else { return Check::NotMade };
    let log_periods = identified.runs.steps() as f64 * identified.step / findings.period;
    let is_too_slow = |&[rate, optimal]: &[f64; 2]| {
        rate * MOST_INTEGRAL_SLOWDOWN < optimal || rate * SLOWEST_INTEGRAL * log_periods < 1.0
    };
    let cost_factor = controller.cost_factor;
    let message = match controller.integral_rates.filter(is_too_slow) {
        _ if cost_factor > MOST_COST_FACTOR => format!(
            "It is stable only by doing little of what was asked: it costs {} times as much as the optimal design.",
            number(cost_factor)
        ),
        Some([rate, _]) => format!(
            "Its integral action is so slow that a load would stay, with a time constant of {}.",
            seconds(findings.period / rate)
        ),
        None => return Check::Passed,
    };
    let remedy = "Record for longer, with a stronger probe, or ask for less with a larger R.";
    Check::Failed(
        Reason::new("ineffective", Level::Caution, message).with("cost_factor", cost_factor).remedy(remedy),
    )
}

/// What detuning cost, and what was wrong with the `optimal` design.
fn detuned(findings: &LogFindings, optimal: &LoopAssessment, cost_factor: f64) -> Reason {
    let cost = if cost_factor < 1.01 { "under 1%".to_owned() } else { percent(cost_factor - 1.0) };
    let opening = format!(
        "It is more cautious than the optimal design, and is predicted to cost {cost} more. That design"
    );
    let destabilises = format!("{opening} would destabilise plants that the log leaves open, such as");
    let otherwise = match (optimal.nominal.is_usable(), optimal.tolerates_sensor_errors) {
        (false, _) => "has too thin a margin",
        (true, false) => "would not bear a slight error in a sensor's gain",
        (true, true) => "could not be shown to be stable as it would run",
    };
    counterexample(findings, optimal, "detuned", Level::Good, &destabilises)
        .unwrap_or_else(|| Reason::new("detuned", Level::Good, format!("{opening} {otherwise}.")))
        .with("cost_factor", cost_factor)
}

/// A recording to make, if the model is poor, or if plausible plants destabilise the optimal design and the controller
/// is the worse for it. `None` if the log is not what limits the controller.
pub(super) fn recommend_probe(
    findings: &LogFindings,
    controller: &RobustController,
    verdict: &Verdict,
) -> Option<NextProbe> {
    let identified = findings.identified?;
    let optimal = controller.before_detuning.as_ref().unwrap_or(&controller.assessment);
    let falls_short = verdict.level > Level::Good || controller.cost_factor > NEAR_BEST;
    let is_model_poor = matches!(identified.invalid, Some(Invalid::NoProbe | Invalid::WeakProbe { .. }))
        || verdict.reasons.iter().any(|reason| reason.code == "poor_fit");
    let is_limited_by_log = is_model_poor || falls_short && !optimal.unstable.is_empty();
    is_limited_by_log.then(|| NextProbe::new(identified, optimal, findings.period))
}
