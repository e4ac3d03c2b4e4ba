//! The same questions in discrete time, for x⁺ = Fx + Gu.

mod lyapunov;
mod riccati;
mod sampling;
#[cfg(test)]
mod tests;

pub(crate) use lyapunov::discrete_lyapunov;
use riccati::discrete_riccati;
pub(crate) use riccati::doubling;
pub(crate) use sampling::{sample, sampled_cost, sampled_riccati};
