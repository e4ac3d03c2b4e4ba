//! Whether the identified model is good enough to judge a loop on.

use super::checks::Check;
use super::findings::LogFindings;
use super::format::percent;
use super::reasons::{Level, Reason};
use crate::error::quoted;
use crate::logs::identify::{Invalid, Unidentifiable};
use crate::logs::thresholds::LEAST_FIT;
use crate::numerics::decimal::{show, tidied};

const ADD_A_PROBE: &str = "Add a probe to the input, such as random steps, as strong as the rig allows.";

pub(super) fn check_model(findings: &LogFindings) -> Check {
    let Some(identified) = findings.identified else {
        return Check::Failed(match findings.unidentifiable {
            Some(Unidentifiable::Constant(input)) => constant_input(&findings.labels.inputs[input]),
            Some(Unidentifiable::Feedback(_)) => no_probe(),
            None => too_short(),
        });
    };
    // The model's outputs past the logged signals are the part of an input that is not its probe.
    let name = |signal: usize| {
        findings.labels.signals.get(signal).map_or("the feedback".to_owned(), |name| quoted(name))
    };
    let worst_fit = findings.fit.iter().copied().enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
    match (identified.invalid, worst_fit) {
        (Some(Invalid::SignalLeads { input, rows }), _) => {
            Check::Failed(signal_leads(&findings.labels.inputs[input], rows as f64 * identified.step))
        }
        (Some(Invalid::NoisyInput { input }), _) => {
            Check::Failed(noisy_input(&findings.labels.inputs[input]))
        }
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

fn constant_input(input: &str) -> Reason {
    let message =
        format!("The input {} never changes, so the log does not show what it does.", quoted(input));
    let remedy = "If it was switched on as the log began, give its earlier value as `input_before`. Otherwise record a \
                  change in it, or leave it out of the inputs.";
    Reason::new("constant_input", Level::Bad, message).remedy(remedy)
}

/// `lead` is in seconds.
fn signal_leads(input: &str, lead: f64) -> Reason {
    let message = format!(
        "A signal moves on or before the row in which {} changes, so the rows do not show the loop's real delay.",
        quoted(input)
    );
    let remedy = format!(
        "In each period read the signals, then write the input, and log both on one row. Or set delay to −{} s, or \
         further below zero if the input was reported later still.",
        show(tidied(lead))
    );
    Reason::new("signal_leads_input", Level::Caution, message).with("delay", -lead).remedy(remedy)
}

fn noisy_input(input: &str) -> Reason {
    let message = format!(
        "The plant does not answer the noise on {} as it does its steps, so that is not the input that acted, and \
         the model has too little gain at high frequencies.",
        quoted(input)
    );
    let remedy = "Log the command, not a measurement of it, at every tick of the loop. If the feedback uses a sensor \
                  that is not logged, log that or the probe.";
    Reason::new("noisy_input", Level::Caution, message).remedy(remedy)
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
