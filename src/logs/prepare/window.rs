//! The length of the learner's windows.

use super::signals::{Signal, change};
use crate::error::{Error, Result};
use crate::learn::Method;
use crate::numerics::decimal::show;
use crate::samples::{Episode, Shape};

const MAX_STEPS: usize = 10_000;
/// The fewest steps over which a smooth signal is integrated to sixth order, and the most that are chosen.
const SMOOTH_STEPS: usize = 4;
const MOST_CHOSEN: usize = 64;
/// The paper's example has this many windows in an episode, of this many steps in our preset.
const PAPER_WINDOWS: usize = 100;
const PAPER_STEPS: usize = 20;
/// The window suits the episodes that hold this share of all the motion.
const MOST_MOTION: f64 = 0.8;

/// The steps in a window of about `window` seconds.
pub(crate) fn given_steps(window: f64, step: f64, episodes: &[Episode]) -> Result<usize> {
    let steps = (window / step).round();
    let longest = episodes.iter().map(|episode| episode.times.len().saturating_sub(1)).max().unwrap_or(0);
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
pub(crate) fn steps(episodes: &[Episode], shape: &Shape, signals: &[Signal], method: Method) -> usize {
    let (states, inputs) = (&signals[..shape.states], &signals[shape.states..shape.states + shape.inputs]);
    let mut steps = if inputs.iter().any(Signal::is_rough) { 1 } else { SMOOTH_STEPS };
    // Noise adds as much to the change over one step as over many.
    let hidden =
        |steps| states.iter().any(|state| change(episodes, state.channel, steps) < 2.0 * state.change);
    let related = |steps| {
        states
            .iter()
            .chain(inputs)
            .all(|signal| change(episodes, signal.channel, steps) < 0.5 * signal.variance)
    };
    while steps < MOST_CHOSEN && hidden(steps) && related(2 * steps) {
        steps *= 2;
    }
    let length = usual_length(episodes, states);
    if !method.suitability().instruments {
        // There must be several windows for each unknown.
        let windows = (4 * shape.states * shape.channels()).max(PAPER_WINDOWS);
        steps = steps.max((length / windows).min(PAPER_STEPS));
    }
    // An episode loses a step at its start and up to a window at its end.
    steps.min(length / 4).max(1)
}

/// The steps in the shortest of those episodes, longest first, that together hold most of the motion.
fn usual_length(episodes: &[Episode], states: &[Signal]) -> usize {
    let motion = |episode: &Episode| -> f64 {
        let of = |state: &Signal| {
            let changes = episode.channels[state.channel]
                .windows(2)
                .map(|pair| (pair[1] - pair[0]).powi(2) / state.change);
            changes.filter(|change| change.is_finite()).sum::<f64>()
        };
        states.iter().map(of).sum()
    };
    let mut all: Vec<_> =
        episodes.iter().map(|episode| (episode.times.len().saturating_sub(1), motion(episode))).collect();
    all.sort_by_key(|&(length, _)| std::cmp::Reverse(length));
    let mut wanted = MOST_MOTION * all.iter().map(|(_, motion)| motion).sum::<f64>();
    let last = all.iter().find(|(_, motion)| {
        wanted -= motion;
        wanted <= 0.0
    });
    last.or(all.first()).map_or(0, |&(length, _)| length)
}
