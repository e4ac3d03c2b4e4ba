//! Control laws for an identified plant, and how they fare on it and on the plausible plants.
//!
//! - [`detune`]: the controller, from [`lqg`], [`set_points`] and [`reduce`], as an [`observer`].
//! - [`static_gain`]: what K gives up.
//! - [`bench`], [`margins`], [`response`]: a [`law`]'s stability, margins and answer to an impulse disturbance.
//! - [`driven`], [`steps`], [`step_metrics`], [`bode`]: the plots by which a loop is read.

mod bench;
mod bode;
mod detune;
mod driven;
mod law;
mod loops;
mod lqg;
mod margins;
mod observer;
mod reduce;
mod response;
mod set_points;
mod specification;
mod static_gain;
mod step_metrics;
mod steps;
#[cfg(test)]
mod tests;

pub(crate) use bench::{Bench, Trial};
pub use bode::{Bode, LoopBode};
pub(crate) use detune::Designed;
pub(crate) use law::Servo;
pub(crate) use loops::{Loops, close_loops};
pub(crate) use lqg::Problem;
pub use margins::Margins;
pub use response::{Band, Response, Responses};
pub(crate) use specification::Specification;
pub use steps::{Step, Steps};
