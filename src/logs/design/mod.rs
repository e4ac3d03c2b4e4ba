//! A digital controller for the identified plant, and the analysis of its loop and of the learned gain K's.
//!
//! [`loops`] is the entry: it designs the controller to a [`specification`], and assesses both loops.
//!
//! | Job | Files |
//! |---|---|
//! | The two halves of a loop | [`plant_set`]; [`compensator`], [`servo`], [`rate_filter`] |
//! | Stability and margins | [`assessment`], [`worst_case`]; [`margins`], [`multiloop`] |
//! | LQG design | [`cost`], [`lqg`], [`observer`] |
//! | Tracking | [`set_points`], [`integral`] |
//! | Robustness and order | [`requirement`], [`detune`], [`reduce`] |
//! | K against the best static gain | [`static_gain`] |
//! | Plots | [`mod@bode`], [`impulse_response`], [`step_response`], with [`simulation`], [`step_metrics`] and [`band`] |
//!
//! # Notation
//!
//! ```text
//! plant         ξ⁺ = Fξ + Gu + w,    y = Hξ + v
//! compensator   c⁺ = Ac + By,        u = Cc + Dy
//! ```
//!
//! ⁺ marks the next period. ξ is the identified model's state, followed by the past inputs that its delay still holds.
//! y is the p logged signals, and u the m inputs. x is K's states, each a signal or a signal's rate. The feedback's
//! minus sign is inside C and D.
//!
//! A *step* is the log's sampling interval, and a *period* is the controller's. Frequencies are in radians a period.
//! Signals and inputs are in *scaled units*, the log's values divided by `IdentifiedSystem::unit`, unless a comment says otherwise.
//! A signal's unit is its typical change in a step, and an input's is its standard deviation.

mod assessment;
mod band;
mod bode;
mod compensator;
mod cost;
mod detune;
mod impulse_response;
mod integral;
mod loops;
mod lqg;
mod margins;
mod multiloop;
mod observer;
mod plant_set;
mod rate_filter;
mod reduce;
mod requirement;
mod servo;
mod set_points;
mod simulation;
mod specification;
mod static_gain;
mod step_metrics;
mod step_response;
#[cfg(test)]
mod tests;
mod worst_case;

pub(crate) use assessment::{LoopAssessment, nyquist_margins};
pub use band::Band;
pub(crate) use bode::bode;
pub use bode::{Bode, LoopBode};
pub(crate) use cost::LqgProblem;
pub(crate) use detune::RobustController;
pub(crate) use impulse_response::impulse_responses;
pub use impulse_response::{Response, Responses};
pub(crate) use loops::{AssessedLoops, close_loops};
pub use margins::Margins;
pub(crate) use plant_set::PlantSet;
pub(crate) use rate_filter::{gain_compensator, gain_servo};
pub(crate) use servo::Servo;
#[cfg(target_arch = "wasm32")]
pub(crate) use set_points::SetPoints;
pub(crate) use specification::Specification;
pub(crate) use static_gain::excess_cost;
pub(crate) use step_response::step_responses;
pub use step_response::{Step, Steps};
