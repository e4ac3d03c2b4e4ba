//! The judge: a richer model of the bench than the learner's, on which a gain is tried before the
//! hardware is. Like the learner, it sees samples, Q and R, and nothing else.
//!
//! The learner assumes a continuous plant with every state measured and no delay, so it cannot
//! notice when that is false. Imports run down this list:
//!
//! - [`verdict`]: what it all means, in the user's terms.
//! - [`controller`]: the optimal digital controller for the model.
//! - [`loops`]: the sampled loop's stability, margins and response.
//! - [`prediction`], [`rest`]: how well the model predicts, and where it rests.
//! - [`fitted`]: the judge of one log.
//! - [`survey`]: delay, flaws and the nearest plain model.
//! - [`history`]: the model, fitted to [`runs`] of samples.

mod controller;
mod fitted;
mod history;
mod loops;
mod plant;
mod prediction;
mod rest;
mod runs;
mod survey;
mod verdict;

pub(crate) use controller::{Designed, NoController};
pub(crate) use fitted::{Estimate, Judge, MOST_WORK, Setup};
pub(crate) use loops::Bench;
pub use loops::{Band, Margins, Response, Responses};
pub(crate) use plant::State;
pub(crate) use prediction::Forecast;
pub(crate) use runs::{LOST_SAMPLE, OTHER_RATE, liveliest, unbroken};
pub(crate) use survey::{Flaw, HALF_STEP};
pub(crate) use verdict::{Accuracy, Case, GainCase, Labels};
pub use verdict::{Level, Verdict};
