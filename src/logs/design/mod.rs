//! Control laws for an identified plant, and how they fare on it and on the plausible plants.
//!
//! - [`detune`]: the controller, from [`lqg`], [`set_points`] and [`reduce`], as an [`observer`].
//! - [`static_gain`]: what K gives up.
//! - [`plant_set`], [`margins`], [`impulse_response`]: a [`compensator`]'s stability, margins and answer to an impulse disturbance.
//! - [`simulation`], [`step_response`], [`step_metrics`], [`bode`]: the plots by which a loop is read.

mod bode;
mod compensator;
mod detune;
mod impulse_response;
mod loops;
mod lqg;
mod margins;
mod observer;
mod plant_set;
mod reduce;
mod set_points;
mod simulation;
mod specification;
mod static_gain;
mod step_metrics;
mod step_response;
#[cfg(test)]
mod tests;

pub use bode::{Bode, LoopBode};
pub(crate) use compensator::Servo;
pub(crate) use detune::Designed;
pub use impulse_response::{Band, Response, Responses};
pub(crate) use loops::{Loops, close_loops};
pub(crate) use lqg::Problem;
pub use margins::Margins;
pub(crate) use plant_set::{Bench, Trial};
pub(crate) use specification::Specification;
pub use step_response::{Step, Steps};
