//! What is decided from the data when the options leave it open.

use super::signals::Signal;
use crate::control::riccati;
use crate::error::{Error, Result, Warning, WarningCode};
use crate::learn::{Cost, Method, Model, RoughFit, relative_error, shows_offset};
use crate::samples::{Recording, Shape};
use crate::settings::show;

const MAX_STEPS: usize = 10_000;
/// A difference in χ² that chance seldom gives.
const CLEARLY_BETTER: f64 = 10.0;

/// The steps in a window of about `window` seconds. The longest episode has `longest` steps.
pub(crate) fn given_steps(window: f64, step: f64, longest: usize) -> Result<usize> {
    let steps = (window / step).round();
    let most = longest.min(MAX_STEPS) as f64;
    if !(1.0..=most).contains(&steps) {
        let [window, least, most] = [window, step, most * step].map(show);
        return Err(Error::config(
            "window",
            format!(
                "window is {window} s, but this log needs one from {least} s (a step) to {most} s. \
                 Change it, or leave it out."
            ),
        ));
    }
    Ok(steps as usize)
}

/// Short windows keep the instruments strong and use the most samples, so they are lengthened only
/// while sensor noise hides a state's change over one. The paper's methods get about its 100 windows.
pub(crate) fn steps(shape: &Shape, signals: &[Signal], longest: usize, method: Method) -> usize {
    let (states, inputs) = (&signals[..shape.states], &signals[shape.states..shape.states + shape.inputs]);
    let mut steps = if inputs.iter().any(Signal::is_rough) { 1 } else { 4 };
    let hidden = |steps| states.iter().any(|state| state.change(steps) < 2.0 * state.change(1));
    let related =
        |steps| states.iter().chain(inputs).all(|signal| signal.change(steps) < 0.5 * signal.variance);
    while steps < 64 && hidden(steps) && related(2 * steps) {
        steps *= 2;
    }
    if !method.suitability().instruments {
        steps = steps.max((longest / (4 * shape.states * shape.channels()).max(100)).min(20));
    }
    steps.min(longest / 4).max(1)
}

/// Which inputs are held, and a warning if the data leave that open and the gain depends on it.
///
/// A smooth signal that was held at the log's own rate looks smooth. Then only the fit tells.
pub(crate) fn input_held(
    recording: Recording,
    inputs: &[Signal],
    cost: &Cost,
) -> (Vec<bool>, Option<Warning>) {
    let plain: Vec<_> = inputs.iter().map(Signal::looks_held).collect();
    let all = vec![true; inputs.len()];
    let fit = |held: &[bool]| {
        let shape =
            Shape { midpoints: true, ..recording.shape.holding(recording.shape.states, held.to_vec()) };
        RoughFit::new(&mut Recording { shape, ..recording })
    };
    let Some((held, smooth)) = (plain != all).then(|| fit(&all).zip(fit(&plain))).flatten() else {
        return (plain, None);
    };
    let lead = held.lead_over(&smooth);
    if lead > CLEARLY_BETTER {
        return (all, None);
    }
    let gain = |model: &Model| Some(riccati(&model.a, &model.b, &cost.q, &cost.r).ok()?.k);
    let stakes = gain(&held.model)
        .zip(gain(&smooth.model))
        .map_or(0.0, |(held, smooth)| relative_error(&held, &smooth));
    (plain, (lead > -2.0 * CLEARLY_BETTER && stakes > 0.02).then(|| hold_unclear(stakes)))
}

/// `recording` is centred on the means of `signals`, the states and inputs.
pub(crate) fn offset(mut recording: Recording, signals: &[Signal]) -> bool {
    // Products of a signal this far from zero would lose its variation, equilibrium or not.
    let far =
        signals.iter().any(|signal| signal.variance > 0.0 && signal.mean.powi(2) > 400.0 * signal.variance);
    far || shows_offset(&mut recording, &signals.iter().map(|signal| -signal.mean).collect::<Vec<_>>())
}

fn hold_unclear(stakes: f64) -> Warning {
    let message = format!(
        "The data do not show whether the input is held between samples, and it was taken to be smooth. If it \
         is held, the gain is off by about {:.0}%, which no interval shows. Set input_held.",
        100.0 * stakes.min(1e6)
    );
    Warning::new(WarningCode::HoldUnclear, message)
}
