//! The verdict on both loops. It reads what the earlier steps found, and changes none of it.

use super::findings::{Labels, LogFindings};
use super::mismatch::{assumption_warnings, mismatch_warning};
use super::next_probe::NextProbe;
use super::of_controller::{controller_verdict, recommend_probe};
use super::of_gain::{gain_verdict, no_gain_verdict, stability_warnings};
use super::reasons::{Level, Verdict};
use super::remedy::JudgedGain;
use crate::error::{Warning, WarningCode};
use crate::logs::design::AssessedLoops;
use crate::logs::gain::{ColourHandling, LearnedGain};
use crate::logs::identify::Identification;
use crate::logs::prepare::clean::Cleaned;

pub(crate) struct Verdicts {
    pub gain: Verdict,
    pub controller: Option<Verdict>,
    pub next_probe: Option<NextProbe>,
    /// The warnings from K's assessment on the plausible plants.
    pub stability_warnings: Vec<Warning>,
    /// The warnings from reading, cleaning and identifying.
    pub log_warnings: Vec<Warning>,
}

/// `fit` is how well the identified model predicts each signal.
pub(crate) fn judge(
    cleaned: &Cleaned,
    identification: &Identification,
    fit: &[f64],
    gain: &LearnedGain,
    loops: &AssessedLoops,
) -> Verdicts {
    let labels = Labels {
        signals: identification.signal_names.clone(),
        states: cleaned.log.state_names.clone(),
        inputs: cleaned.log.input_names.clone(),
    };
    let mismatches = identification.mismatches().iter().map(|&mismatch| mismatch_warning(mismatch, &labels));
    let log_warnings: Vec<_> = mismatches
        .filter_map(|warning| in_view_of(gain, warning))
        .chain(assumption_warnings(identification))
        .chain(cleaned.warnings())
        .collect();
    let findings = LogFindings {
        labels: &labels,
        identified: identification.identified.as_ref(),
        unidentifiable: identification.unidentifiable,
        period: loops.specification.period,
        fit,
        state_noise: gain.state_noise,
        warnings: &log_warnings,
        lacks_signal: cleaned.log.lacks_signal,
        // Noise that grows with the state also moves it abruptly.
        stepping_state: identification.stepping_state.filter(|_| !gain.state_noise),
    };
    let designed = loops.controller.as_ref();
    let controller = designed.map(|designed| controller_verdict(&findings, designed));
    Verdicts {
        gain: judge_gain(&findings, gain, loops, controller.as_ref().map(|verdict| verdict.level)),
        next_probe: designed
            .zip(controller.as_ref())
            .and_then(|(designed, verdict)| recommend_probe(&findings, designed, verdict)),
        controller,
        stability_warnings: loops
            .gain_assessment
            .as_ref()
            .map(|assessment| stability_warnings(&findings, assessment))
            .unwrap_or_default(),
        log_warnings,
    }
}

/// `controller` is the level of the controller's verdict.
fn judge_gain(
    findings: &LogFindings,
    learned: &LearnedGain,
    loops: &AssessedLoops,
    controller: Option<Level>,
) -> Verdict {
    let warnings = &learned.report.warnings;
    let Some(k) = &learned.k else {
        return no_gain_verdict(findings, warnings, controller.is_some_and(|level| level != Level::Bad));
    };
    let gain = JudgedGain {
        k,
        cost: &learned.options.cost,
        model: learned.model.as_ref().map(|(a, b)| (a, b)),
        warnings,
        delay: learned.delay,
        filter_pole: loops.filter_pole.unwrap_or(0.0),
    };
    gain_verdict(findings, &gain, loops.plants.as_ref().zip(loops.gain_assessment.as_ref()), controller)
}

/// The model's warning of a disturbance with memory gives way to the learner's own, or says what the learner did
/// about it. Any other warning is returned as it is.
fn in_view_of(gain: &LearnedGain, warning: Warning) -> Option<Warning> {
    let is_colour = |warning: &Warning| warning.is(WarningCode::ColouredDisturbance);
    let how = match gain.colour {
        _ if !is_colour(&warning) => return Some(warning),
        _ if gain.report.warnings.iter().any(is_colour) => return None,
        None => return Some(warning),
        Some(ColourHandling::Logged) => "as it is logged",
        Some(ColourHandling::ProbeAsInstrument) => "by taking the probe as its instrument",
    };
    let message = format!(
        "A disturbance that is not white, such as gusts or drift, acts on the plant. K allows for it, {how}."
    );
    Some(Warning { message, ..warning })
}
