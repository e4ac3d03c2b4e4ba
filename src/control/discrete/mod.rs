//! The same questions in discrete time, for x⁺ = Fx + Gu.

mod lyapunov;
mod riccati;
mod sampling;
mod staggered;
#[cfg(test)]
mod tests;

pub(crate) use lyapunov::discrete_lyapunov;
use riccati::discrete_riccati;
#[cfg(feature = "logs")]
pub(crate) use riccati::doubling;
pub(crate) use sampling::{check_under_way, sample, sampled_cost};
pub(crate) use staggered::staggered_riccati;
