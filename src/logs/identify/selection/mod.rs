//! Model structure selection: the order, the delays, offsets between runs, and an integrator.
//!
//! - [`criteria`]: BIC, and the comparison of two models' error variances.
//! - [`subspace`], [`arx_bank`]: initial models of every order, from the ARX models at each delay that was tried.
//! - [`order`], [`delays`]: the search.
//! - [`integrator`]: whether the chosen model has a pole at 1.

mod arx_bank;
mod criteria;
mod delays;
mod integrator;
mod order;
mod subspace;

pub(super) use arx_bank::ArxBank;
pub(super) use criteria::{bic, excess_variance, state_penalty};
pub(super) use delays::with_whole_delays;
pub(super) use integrator::with_integrator;
pub(super) use order::{Selection, select_structure};
