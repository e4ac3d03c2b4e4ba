//! Random benches, each recorded with one ordinary mishap, and judged on the bench's linear dynamics.
//! `examples/population.rs` scores any number of them.

mod benches;
mod case;
#[cfg(test)]
mod findings;
mod kinds;
mod score;
#[cfg(test)]
mod tests;

pub use case::Want;
pub use kinds::MISHAPS;
pub use score::{Run, runs};
