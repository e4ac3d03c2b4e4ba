//! Model-based control: Riccati and Lyapunov equations, Kleinman's iteration and poles.

mod assumptions;
mod cost;
mod hamiltonian;
mod kleinman;
mod lyapunov;
mod poles;
mod riccati;

pub(crate) use cost::check_weights;
pub(crate) use kleinman::{Iterate, kleinman, relative_change};
pub(crate) use lyapunov::lyapunov;
pub use poles::Pole;
pub(crate) use poles::{is_hurwitz, poles};
pub(crate) use riccati::{Riccati, riccati};
