//! Nonlinear teaching rigs, each with the PID that its owner already has. The owner records a log, and the controller
//! that comes back runs on the rig itself, beside that PID. `examples/population.rs` scores any number of them.

mod case;
mod rigs;
mod score;
mod session;
#[cfg(test)]
mod tests;
mod trial;

#[allow(unused_imports, reason = "the example uses them")]
pub use case::{Case, EXPERIMENTS, PRICES};
pub use rigs::RIGS;
pub use score::{Run, runs};
pub use trial::Outcome;
