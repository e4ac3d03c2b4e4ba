//! The warning for each way in which a rig departs from the linear, fully measured plant that the learner assumes.

use super::findings::Labels;
use super::format::{hertz, number, percent, seconds};
use crate::error::{Warning, WarningCode, quoted};
use crate::logs::identify::{Identification, Mismatch, Rest};

/// What the model takes the log to be: a start at rest, and any tones.
pub(super) fn assumption_warnings(Identification { identified, rest, .. }: &Identification) -> Vec<Warning> {
    let Some(identified) = identified else { return Vec::new() };
    let rest = match rest {
        Some(Rest::Assumed) => Some(
            "The rig was taken to be at rest before the step, and the steady gain rests on that. If it was still \
             moving, set starts_at_rest to false.",
        ),
        Some(Rest::Declared) if identified.rules_out_rest => {
            Some("The log does not look like a start at rest. Check input_before and starts_at_rest.")
        }
        _ => None,
    };
    let tones = identified.tones.iter().map(|tone| {
        let message = format!(
            "The signals carry a tone at {} that the input does not reach. It was taken for ripple on the sensor, \
             which the controller does not fight.",
            hertz(tone.pole.arg() / identified.step)
        );
        Warning::new(WarningCode::Tone, message)
    });
    rest.map(|message| Warning::new(WarningCode::StartsAtRest, message)).into_iter().chain(tones).collect()
}

pub(super) fn mismatch_warning(mismatch: Mismatch, labels: &Labels) -> Warning {
    let (code, message) = match mismatch {
        Mismatch::Clipped { input, limits } => {
            let met: Vec<_> = limits.into_iter().filter(|limit| limit.is_finite()).map(number).collect();
            let message = format!(
                "The actuator clips {} at about {}, and the log holds what was asked for. That was allowed \
                 for, but the loop is stable only while it stays within the limit. Log the input after it is clipped.",
                quoted(&labels.inputs[input]),
                met.join(" and ")
            );
            (WarningCode::InputClipped, message)
        }
        Mismatch::RateLimited { input, rate } => {
            let message = format!(
                "The actuator follows {} by at most about {} a second. That was allowed for, but the loop is stable \
                 only while it asks for less.",
                quoted(&labels.inputs[input]),
                number(rate)
            );
            (WarningCode::RateLimited, message)
        }
        Mismatch::LoadStep { episode, time } => {
            let message = format!(
                "A load that was not logged seems to change {} into episode {}. The model allows for it. If it can \
                 be measured, log it as a disturbance.",
                seconds(time),
                episode + 1
            );
            (WarningCode::LoadStep, message)
        }
        Mismatch::Friction { signal } => {
            let message = format!(
                "There is friction: a force that follows the direction in which {} moves. Expect a steady error \
                 or a small limit cycle. Record larger motions or cancel the friction, and consider integral action.",
                quoted(&labels.signals[signal])
            );
            (WarningCode::Friction, message)
        }
        Mismatch::SizeMatters { signal } => {
            let message = format!(
                "The plant is not linear over the range of {}. Record smaller motions about the operating point, \
                 or cut out the large ones with range.",
                quoted(&labels.signals[signal])
            );
            (WarningCode::Nonlinear, message)
        }
        Mismatch::Disproportionate { input } => {
            let message = format!(
                "The plant does not follow {} in proportion, as with a dead zone or a curved actuator. Undo that \
                 in the driver, or record about one level of the input.",
                quoted(&labels.inputs[input])
            );
            (WarningCode::Nonlinear, message)
        }
        Mismatch::Hidden { state, share } => {
            let message = format!(
                "A state is not logged, such as a velocity, or the lag of an actuator or a filter: the given \
                 states leave {} of the motion of {} unexplained. Log it, or add \"rate(NAME)\" to the states if it is a velocity.",
                percent(share),
                quoted(&labels.states[state])
            );
            (WarningCode::HiddenState, message)
        }
        Mismatch::Coloured => {
            let message = "A disturbance that is not white, such as gusts or drift, acts on the plant, and can bias K. \
                           Use a stronger probe. Under feedback, log it too, in the columns probe1, probe2, …";
            (WarningCode::ColouredDisturbance, message.to_owned())
        }
        Mismatch::NoPast => {
            let message = "The unbroken stretches of samples are too few or too short to show a delay or a state \
                           that is not logged. Record some of 50 samples or more.";
            (WarningCode::ShortEpisodes, message.to_owned())
        }
    };
    Warning::new(code, message)
}
