//! Model-based control: Riccati and Lyapunov equations, Kleinman's iteration and poles.

mod assumptions;
mod cost;
mod discrete;
mod hamiltonian;
mod hautus;
mod kleinman;
mod lqr;
mod lyapunov;
mod mean_square;
mod newton;
mod poles;
mod riccati;

pub(crate) use cost::{check_cross_weight, check_weights};
#[cfg(feature = "logs")]
pub(crate) use discrete::doubling;
pub(crate) use discrete::{check_under_way, discrete_lyapunov, sample, sampled_cost};
pub(crate) use kleinman::{Iterate, kleinman, relative_change};
pub use lqr::LqrSolution;
pub(crate) use lyapunov::lyapunov;
pub(crate) use mean_square::{NoisyPlant, mean_square_lyapunov};
pub use poles::Pole;
pub(crate) use poles::{is_hurwitz, poles, spectral_radius};
pub(crate) use riccati::{Riccati, riccati};
