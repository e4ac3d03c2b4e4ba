//! The verdict on u = −Kx.

use super::checks::Check;
use super::counterexample::counterexample;
use super::findings::LogFindings;
use super::format::percent;
use super::loop_checks::check_loop;
use super::model_check::check_model;
use super::reasons::{Level, Reason, Verdict};
use super::remedy::{JudgedGain, remedy};
use crate::error::{Warning, WarningCode};
use crate::learn::LIKELY;
use crate::logs::design::{LoopAssessment, PlantSet};
use crate::logs::identify::{Difference, Unidentifiable};
use crate::logs::thresholds::NEAR_BEST;

/// The learner's warnings under which K is not `good`.
const DOUBTS: [WarningCode; 4] = [
    WarningCode::PNotPsd,
    WarningCode::NotConverged,
    WarningCode::ColouredDisturbance,
    WarningCode::ConfoundedDisturbance,
];

/// There is no K, for the reason that the learner gave among its `warnings`.
pub(super) fn no_gain_verdict(findings: &LogFindings, warnings: &[Warning], has_controller: bool) -> Verdict {
    let causes = [WarningCode::RankDeficient, WarningCode::NoSolution, WarningCode::Diverged];
    let cause = warnings.iter().find(|warning| causes.iter().any(|&code| warning.is(code)));
    let hidden = findings.warnings.iter().find(|warning| warning.is(WarningCode::HiddenState));
    let headline = Reason::new("no_gain", Level::Bad, "These data give no gain.");
    let mut reasons = vec![if has_controller {
        headline.remedy("There is a controller, which needs no K.")
    } else {
        headline
    }];
    match (findings.unidentifiable, check_model(findings)) {
        (Some(Unidentifiable::Constant(_)), Check::Failed(reason)) => reasons.push(reason),
        _ => reasons.extend(cause.into_iter().chain(hidden).map(|warning| Reason::of(warning, Level::Bad))),
    }
    let remedies = reasons.iter().filter_map(|reason| reason.remedy.as_deref());
    let texts = reasons.iter().map(|reason| reason.message.as_str()).chain(remedies);
    Verdict { level: Level::Bad, message: texts.collect::<Vec<_>>().join(" "), reasons }
}

/// `assessed` is `None` if K's loop could not be closed on a model. `controller` is the level of the controller's verdict.
pub(super) fn gain_verdict(
    findings: &LogFindings,
    gain: &JudgedGain,
    assessed: Option<(&PlantSet, &LoopAssessment)>,
    controller: Option<Level>,
) -> Verdict {
    let (plants, assessment) = assessed.unzip();
    let advice = || plants.map(|plants| remedy(gain, plants)).unwrap_or_default();
    let mut checks = check_loop(findings, assessment, &advice);
    if let Some(excess) = plants.and_then(|plants| gain.excess_cost_of(gain.k, plants, 1.0)) {
        checks.cost =
            if excess > NEAR_BEST { Check::Failed(costly(findings, gain, excess)) } else { Check::Passed };
    }
    for warning in gain.warnings {
        if warning.is(WarningCode::StateNoise) && findings.state_noise {
            checks.notes.push(Reason::of(warning, Level::Bad));
        } else if DOUBTS.iter().any(|&code| warning.is(code)) {
            checks.notes.push(Reason::of(warning, Level::Caution));
        }
    }
    if findings.state_noise && checks.notes.iter().all(|note| note.level < Level::Bad) {
        let message =
            "The noise grows with the state, and the gain's stability was tried only on the mean motion.";
        checks.notes.push(Reason::new("state_noise", Level::Caution, message));
    }
    let mut verdict = checks.verdict("gain");
    if controller.is_some_and(|controller| controller < verdict.level) {
        verdict.message +=
            " The controller, which allows for the bench as it was logged, is the better choice.";
    }
    verdict
}

/// The remedy is the first warning that could explain the `excess` cost.
fn costly(findings: &LogFindings, gain: &JudgedGain, excess: f64) -> Reason {
    let message =
        format!("It costs {} more than the best static gain on these states.", percent(excess - 1.0));
    let suspects = [
        WarningCode::CoarseSampling,
        WarningCode::UnsuitedMethod,
        WarningCode::MethodsDisagree,
        WarningCode::HiddenState,
        WarningCode::WideIntervals,
    ];
    let known = gain
        .warnings
        .iter()
        .chain(findings.warnings)
        .find(|warning| suspects.iter().any(|&code| warning.is(code)));
    let unknown = "K is the optimum without a period, a delay or a lag. Check delay, input_held and offset, or raise R.";
    Reason::new("costly", Level::Caution, message)
        .with("cost_factor", excess)
        .remedy(known.map_or(unknown, |warning| &warning.message))
}

/// The warnings that K's assessment adds to the learner's: `low_p_stable` and `narrow_probe`.
pub(super) fn stability_warnings(findings: &LogFindings, assessment: &LoopAssessment) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let p_stable = assessment.p_stable_without_resonances;
    if p_stable < LIKELY {
        // It is rounded down, but not through rounding error.
        let share = (100.0 * p_stable + 1e-9).floor();
        let message = format!("It stabilises only {share}% of the models that fit the log.");
        warnings.push(Warning::new(WarningCode::LowPStable, message));
    }
    let has_added_mode = |plant: &Difference| matches!(plant, Difference::Mode(_));
    let opening =
        "The probe does not reach the loop's frequencies: it leaves open plants that break the loop, such as";
    if assessment.nominal.is_stable
        && assessment.unstable.iter().any(has_added_mode)
        && let Some(reason) = counterexample(findings, assessment, "", Level::Caution, opening)
    {
        let message = format!("{} {}", reason.message, reason.remedy.unwrap_or_default());
        warnings.push(Warning::new(WarningCode::NarrowProbe, message));
    }
    warnings
}
