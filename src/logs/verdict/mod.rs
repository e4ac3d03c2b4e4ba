//! The verdict. One question decides it: is the loop stable on every plant that the log cannot rule out?
//!
//! [`judge()`] is the entry. It gathers the [`findings`], and calls [`of_gain`] and [`of_controller`].
//!
//! - [`model_check`], [`loop_checks`]: the checks that both loops face. [`checks`] turns their outcomes into a verdict.
//! - [`counterexample`]: a plausible plant on which a loop is unstable.
//! - [`remedy`], [`next_probe`]: what to change in K's settings, and what to record next.
//! - [`reasons`], [`mismatch`], [`mod@format`]: the public types, and the wording.

mod checks;
mod counterexample;
mod findings;
mod format;
mod judge;
mod loop_checks;
mod mismatch;
mod model_check;
mod next_probe;
mod of_controller;
mod of_gain;
mod reasons;
mod remedy;

pub(crate) use judge::{Verdicts, judge};
pub use next_probe::NextProbe;
pub use reasons::{Level, Reason, Verdict};
