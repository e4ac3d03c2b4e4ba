//! What is reported for a log: the [`result`]'s types, and the one place that [`assemble()`]s it from the other files' parts.

mod assemble;
mod controller;
mod fit;
mod operating_point;
mod plant;
mod result;

pub(crate) use assemble::assemble;
pub(crate) use fit::{Predictions, predict};
pub use result::{
    Controller, ControllerPoint, Fit, IdentifiedPlant, LinearModel, LogResult, LogSummary, LogTraces,
    OperatingPoint, RateFilter,
};
