//! Chooses the length of the windows over which the learner integrates. Each window gives one equation.
//!
//! Short windows give the most equations, and keep the instrumental variables well correlated with the regressors. But
//! over too short a window, a state's change is mostly sensor noise. With D(h) the mean square change over h steps
//! (see [`super::signals`]) and σ² the variance, the default length h is found as follows.
//!
//! 1. Start from one step if an input is noise-like, and otherwise from [`SMOOTH_STEPS`].
//! 2. Double h while some state has D(h) < 2·D(1), and every state and input has D(2h) < σ²/2.
//! 3. For a method without instruments, as the paper's are, raise h towards the paper's 100 windows in an episode.
//! 4. Cap h at a quarter of a typical episode.

use super::signals::{Signal, mean_square_change};
use crate::error::{Error, Result};
use crate::learn::Method;
use crate::numerics::decimal::show;
use crate::samples::{Episode, Shape};

/// The longest window that a user may ask for, in steps.
const MAX_STEPS: usize = 10_000;
/// The fewest steps over which the quadrature of a smooth signal has sixth order.
const SMOOTH_STEPS: usize = 4;
/// Doubling stops at this many steps.
const MAX_DEFAULT_STEPS: usize = 64;
/// The windows in an episode of the paper's example.
const PAPER_WINDOWS: usize = 100;
/// The steps in a window of our preset for that example.
const PAPER_STEPS: usize = 20;
/// The window is sized for the longest episodes that together hold this fraction of the states' motion.
const MOTION_COVERED: f64 = 0.8;

/// The user's `window`, in seconds, rounded to whole steps. An error unless it fits in the longest episode.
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

/// The default window in steps, by the rule at the head of this file.
pub(crate) fn steps(episodes: &[Episode], shape: &Shape, signals: &[Signal], method: Method) -> usize {
    let (states, inputs) = (&signals[..shape.states], &signals[shape.states..shape.states + shape.inputs]);
    let mut steps = if inputs.iter().any(Signal::is_rough) { 1 } else { SMOOTH_STEPS };
    // White sensor noise adds the same amount to D at every lag, so it dominates while D(steps) < 2·D(1).
    let is_noise_dominated = |steps| {
        states.iter().any(|state| mean_square_change(episodes, state.channel, steps) < 2.0 * state.change)
    };
    // D(steps) < σ²/2 means an autocorrelation above 0.75 at that lag.
    let stays_correlated = |steps| {
        states
            .iter()
            .chain(inputs)
            .all(|signal| mean_square_change(episodes, signal.channel, steps) < 0.5 * signal.variance)
    };
    while steps < MAX_DEFAULT_STEPS && is_noise_dominated(steps) && stays_correlated(2 * steps) {
        steps *= 2;
    }
    let length = typical_episode_steps(episodes, states);
    if !method.suitability().instruments {
        // Each window gives one equation, and there must be several equations for each unknown.
        let windows = (4 * shape.states * shape.channels()).max(PAPER_WINDOWS);
        steps = steps.max((length / windows).min(PAPER_STEPS));
    }
    // An episode loses one step at its start and up to a window at its end, so it should hold at least four windows.
    steps.min(length / 4).max(1)
}

/// A typical episode's length in steps: the largest L such that the episodes of at least L steps hold
/// [`MOTION_COVERED`] of the motion. An episode's motion is Σ (Δx)² / D(1), over its steps and the states.
fn typical_episode_steps(episodes: &[Episode], states: &[Signal]) -> usize {
    let motion = |episode: &Episode| -> f64 {
        let of_state = |state: &Signal| {
            let changes = episode.channels[state.channel]
                .windows(2)
                .map(|pair| (pair[1] - pair[0]).powi(2) / state.change);
            changes.filter(|change| change.is_finite()).sum::<f64>()
        };
        states.iter().map(of_state).sum()
    };
    let mut all: Vec<_> =
        episodes.iter().map(|episode| (episode.times.len().saturating_sub(1), motion(episode))).collect();
    all.sort_by_key(|&(length, _)| std::cmp::Reverse(length));
    let mut uncovered = MOTION_COVERED * all.iter().map(|(_, motion)| motion).sum::<f64>();
    let last = all.iter().find(|(_, motion)| {
        uncovered -= motion;
        uncovered <= 0.0
    });
    last.or(all.first()).map_or(0, |&(length, _)| length)
}
