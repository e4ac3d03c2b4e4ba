//! Random benches, recorded as people record them, and judged on the bench itself. `examples/population.rs`
//! scores any number of them.

mod case;
#[cfg(test)]
mod invariance;
mod plants;
pub mod probes;
mod score;
mod task;
#[cfg(test)]
mod tests;

pub use case::Case;
pub use score::{Run, runs};
