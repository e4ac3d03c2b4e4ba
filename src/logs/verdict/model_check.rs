//! Whether the identified model is good enough to judge a loop on.

use super::checks::Check;
use super::findings::LogFindings;
use super::format::percent;
use super::reasons::{Level, Reason};
use crate::error::quoted;
use crate::logs::identify::Invalid;
use crate::logs::thresholds::LEAST_FIT;

const ADD_A_PROBE: &str = "Add a probe to the input, such as random steps, as strong as the rig allows.";

pub(super) fn check_model(findings: &LogFindings) -> Check {
    let Some(identified) = findings.identified else {
        return Check::Failed(if findings.is_feedback { no_probe() } else { too_short() });
    };
    // The model's outputs past the logged signals are the part of an input that is not its probe.
    let name = |signal: usize| {
        findings.labels.signals.get(signal).map_or("the feedback".to_owned(), |name| quoted(name))
    };
    let worst_fit = findings.fit.iter().copied().enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
    match (identified.invalid, worst_fit) {
        (Some(Invalid::NoProbe), _) => Check::Failed(no_probe()),
        (Some(Invalid::WeakProbe { strength }), _) => Check::Failed(weak_probe(strength)),
        (Some(Invalid::Misfit { signal, ratio }), _) => {
            Check::Failed(underfitted(&name(signal), ratio.sqrt()))
        }
        (Some(Invalid::Incomplete), _) | (None, None) => Check::NotMade,
        (None, Some((signal, fit))) if fit < LEAST_FIT => Check::Failed(poor_fit(&name(signal), fit)),
        (None, Some(_)) => Check::Passed,
    }
}

fn no_probe() -> Reason {
    let message = "The log does not show how the plant answers its input: the input varies too little, or only with \
                   noise, ripple or feedback.";
    Reason::new("no_probe", Level::Bad, message).remedy(ADD_A_PROBE)
}

fn too_short() -> Reason {
    let message = "The log has too few unbroken, evenly spaced samples to try the loop on.";
    Reason::new("no_model", Level::Bad, message).remedy("Record for longer, at a steady rate.")
}

fn weak_probe(strength: f64) -> Reason {
    let message =
        "The probe, if there is one, is too faint to tell the plant from feedback and disturbances.";
    Reason::new("weak_probe", Level::Caution, message).with("strength", strength).remedy(ADD_A_PROBE)
}

/// `ratio` is the model's RMS prediction error for this signal, over that of a long ARX model.
fn underfitted(signal: &str, ratio: f64) -> Reason {
    let excess = percent(ratio - 1.0);
    let message = format!(
        "No small model fits {signal}: the best misses by {excess} more than a long regression does."
    );
    let remedy =
        "Check any delay that was given, and cut out with range any stretch in which the rig was touched.";
    Reason::new("model_misfit", Level::Caution, message).with("ratio", ratio).remedy(remedy)
}

fn poor_fit(signal: &str, fit: f64) -> Reason {
    let message =
        format!("The inputs predict little of how {signal} moves, so the loop was tried on a poor model.");
    let remedy = "Use a stronger probe, leave that signal out, or cut out with range any stretch in which the rig was \
                  touched.";
    Reason::new("poor_fit", Level::Caution, message).with("fit", fit).remedy(remedy)
}
