//! The verdict on both loops. It reads what the earlier steps found, and changes none of it.

use super::{Case, Gain, Labels, Level, NextProbe, Verdict};
use crate::error::{Warning, WarningCode};
use crate::logs::design::Loops;
use crate::logs::gain::{ColourHandling, LearnedGain};
use crate::logs::identify::Identification;
use crate::logs::prepare::clean::Cleaned;

pub(crate) struct Verdicts {
    pub gain: Verdict,
    pub controller: Option<Verdict>,
    pub next_probe: Option<NextProbe>,
    /// The warnings from K's trial on the plausible plants.
    pub trial_warnings: Vec<Warning>,
    /// The warnings from reading, cleaning and identifying.
    pub log_warnings: Vec<Warning>,
}

/// `fit` is how well the identified model predicts each signal.
pub(crate) fn judge(
    cleaned: &Cleaned,
    identification: &Identification,
    fit: &[f64],
    gain: &LearnedGain,
    loops: &Loops,
) -> Verdicts {
    let labels = Labels {
        signals: identification.signal_names.clone(),
        states: cleaned.log.state_names.clone(),
        inputs: cleaned.log.input_names.clone(),
    };
    let mismatches = identification.mismatches().iter().map(|mismatch| mismatch.warning(&labels));
    let log_warnings: Vec<_> =
        mismatches.filter_map(|warning| in_view_of(gain, warning)).chain(cleaned.warnings()).collect();
    let case = Case {
        labels: &labels,
        log: identification.identified.as_ref(),
        is_feedback: identification.feedback.is_some(),
        period: loops.specification.period,
        fit,
        state_noise: gain.state_noise,
        warnings: &log_warnings,
        lacks_signal: cleaned.log.lacks_signal,
    };
    let designed = loops.controller.as_ref();
    let controller = designed.map(|designed| case.of_controller(designed));
    Verdicts {
        gain: judge_gain(&case, gain, loops, controller.as_ref().map(|verdict| verdict.level)),
        next_probe: designed
            .zip(controller.as_ref())
            .and_then(|(designed, own)| case.next_probe(designed, own)),
        controller,
        trial_warnings: loops.gain_trial.as_ref().map(|trial| case.trial_warnings(trial)).unwrap_or_default(),
        log_warnings,
    }
}

/// `controller` is the level of the verdict on that.
fn judge_gain(case: &Case, learned: &LearnedGain, loops: &Loops, controller: Option<Level>) -> Verdict {
    let warnings = &learned.report.warnings;
    let Some(k) = &learned.k else {
        return case.without_gain(warnings, controller.is_some_and(|level| level != Level::Bad));
    };
    let gain = Gain {
        k,
        cost: &learned.options.cost,
        model: learned.model.as_ref().map(|(a, b)| (a, b)),
        warnings,
        delay: learned.delay,
        filter_pole: loops.filter_pole.unwrap_or(0.0),
    };
    case.of_gain(&gain, loops.bench.as_ref().zip(loops.gain_trial.as_ref()), controller)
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
