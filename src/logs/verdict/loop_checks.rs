//! The checks that any loop faces, whether K's or the controller's: the model, stability, and the margins.

use super::checks::{Check, Checks};
use super::counterexample::counterexample;
use super::findings::LogFindings;
use super::format::{number, percent, seconds};
use super::model_check::check_model;
use super::reasons::{Level, Reason};
use crate::error::{WarningCode, quoted};
use crate::logs::design::{LoopAssessment, Margins};
use crate::logs::identify::Invalid;
use crate::logs::thresholds::{MOST_NOISE_GAIN, SENSOR_ERROR, USABLE_DISK};

/// Every check but that of the cost. `remedy` gives the advice for a loop that is unstable, or has thin margins, on the
/// nominal model. It is called only then, as it may be slow.
pub(super) fn check_loop(
    findings: &LogFindings,
    assessment: Option<&LoopAssessment>,
    remedy: &dyn Fn() -> String,
) -> Checks {
    let mut checks = Checks { model: check_model(findings), ..Checks::default() };
    let has_probe =
        findings.identified.is_some_and(|identified| identified.invalid != Some(Invalid::NoProbe));
    if let Some(assessment) = assessment.filter(|_| has_probe) {
        checks.stability = check_stability(findings, assessment, remedy);
        if let Some(margins) = assessment.margins.filter(|_| assessment.nominal.is_stable) {
            checks.margin = check_margins(assessment, margins, remedy);
            // Where the learner has seen such noise, each verdict says so itself.
            if !findings.state_noise && assessment.noise_gain.is_none_or(|gain| gain > MOST_NOISE_GAIN) {
                checks.notes.push(growing_noise());
            }
            if assessment.p_stable() == 1.0 {
                checks.notes.push(stable_on_all(findings.period, assessment.plants, margins));
            }
        }
    } else if matches!(checks.model, Check::Passed) {
        checks.model = Check::Failed(no_model_at(findings.period));
    }
    checks
        .notes
        .extend(findings.stepping_state.map(|state| roles_in_doubt(&quoted(&findings.labels.states[state]))));
    checks.notes.extend(reasons_from_warnings(findings));
    checks
}

/// The log's warnings only inform, except for four that cast doubt on the model.
fn reasons_from_warnings(findings: &LogFindings) -> impl Iterator<Item = Reason> {
    // A wrong unit of time changes nothing in a loop that is updated with each row.
    let is_resampled = findings.identified.is_some_and(|identified| identified.step != findings.period);
    let warnings = findings.warnings.iter().filter(|warning| !warning.is(WarningCode::UnusedParameters));
    warnings.map(move |warning| {
        let matters = warning.is(WarningCode::ShortEpisodes)
            || warning.is(WarningCode::StartsAtRest)
                && findings.identified.is_some_and(|model| model.rules_out_rest)
            || warning.is(WarningCode::TimeUnit) && is_resampled
            || warning.is(WarningCode::UnusedColumns) && findings.lacks_signal;
        Reason::of(warning, if matters { Level::Caution } else { Level::Good })
    })
}

/// On the nominal model, and then on the plausible plants.
fn check_stability(
    findings: &LogFindings,
    assessment: &LoopAssessment,
    remedy: &dyn Fn() -> String,
) -> Check {
    if !assessment.nominal.is_stable {
        let reason =
            Reason::new("unstable", Level::Bad, "It destabilises the model that predicts the log best.");
        return Check::Failed(reason.with("p_stable", assessment.p_stable()).remedy(remedy()));
    }
    let (count, all) = (assessment.unstable.len(), assessment.plants);
    let level = if assessment.fails_on_most() { Level::Bad } else { Level::Caution };
    let opening =
        format!("It destabilises {count} of the {all} plants that the log cannot rule out, such as");
    match counterexample(findings, assessment, "unstable_on_plausible", level, &opening) {
        Some(reason) => Check::Failed(reason.with("p_stable", assessment.p_stable())),
        None if assessment.untested > 0 => Check::NotMade,
        None => Check::Passed,
    }
}

/// The disk margin at the inputs, and then the tolerance to an error in a sensor's gain.
fn check_margins(assessment: &LoopAssessment, margins: Margins, remedy: &dyn Fn() -> String) -> Check {
    if margins.disk < USABLE_DISK {
        let message = format!("Its margins are thin: {}.", in_words(margins));
        let reason = Reason::new("thin_margin", Level::Caution, message).with("disk", margins.disk);
        return Check::Failed(reason.remedy(remedy()));
    }
    if assessment.tolerates_sensor_errors {
        return Check::Passed;
    }
    let message =
        format!("An error of {} in one sensor's gain would make it unstable.", percent(SENSOR_ERROR));
    let remedy = "Leave out a signal that nearly follows from the others, or raise R. Record again if a sensor is changed.";
    Check::Failed(Reason::new("sensor_margin", Level::Caution, message).remedy(remedy))
}

fn roles_in_doubt(signal: &str) -> Reason {
    let message = format!(
        "{signal} steps again and again while the inputs do not. A state cannot do that, and a controller's command does."
    );
    let remedy = "If it is a command, make it an input in `columns`. If runs were joined, mark them in an episode column.";
    Reason::new("roles_in_doubt", Level::Caution, message).remedy(remedy)
}

fn growing_noise() -> Reason {
    let message =
        "The noise grows with the signals, by enough that this loop may be unstable in mean square.";
    Reason::new("state_noise", Level::Caution, message)
        .remedy("Log every state, so that K can allow for it, or lower R.")
}

fn no_model_at(period: f64) -> Reason {
    let period = seconds(period);
    let message = format!(
        "There is no model at a period of {period}: the plant runs away within it, or too many inputs are under way."
    );
    Reason::new("no_model", Level::Bad, message)
        .remedy("Give the period in seconds, and near the log's step.")
}

fn stable_on_all(period: f64, plants: usize, margins: Margins) -> Reason {
    let (period, margins) = (seconds(period), in_words(margins));
    let message = format!(
        "Updated every {period}, it stabilises all {plants} plants that the log cannot rule out, with {margins}."
    );
    Reason::new("stable", Level::Good, message).with("plants", plants as f64)
}

fn in_words(margins: Margins) -> String {
    let low = if margins.gain_low < 0.01 { "0".to_owned() } else { number(margins.gain_low) };
    let gain = format!("a gain margin of {low} to {} times", number(margins.gain_high));
    match margins.crossover {
        Some(_) => format!("{gain} and a delay margin of {}", seconds(margins.delay)),
        None => format!("{gain} and no limit on delay"),
    }
}
