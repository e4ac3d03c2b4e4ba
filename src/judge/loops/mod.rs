//! A sampled plant under a control law: is it stable, by how much, and how does it respond?

mod bench;
mod frequency;
mod margins;
mod response;
mod sight;

pub(crate) use bench::{Bench, Trial};
pub use margins::Margins;
pub(super) use margins::USABLE_GAIN;
pub use response::{Band, Response, Responses};
pub(super) use sight::{BLIND, Probe};
