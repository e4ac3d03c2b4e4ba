//! The history model: each step of the signals y, regressed on the past of y and of the inputs u,
//!
//! ```text
//! y_{k+1} − y_k = c + Σ_j D_j w_j(k) + e_k,    w_0 = (y, u),    w_j = w_{j−1} through one more lag.
//! ```
//!
//! It is an ARX model on a basis of lags. It holds delay, filters, hidden states and coloured
//! disturbances without naming them, and least squares fits it consistently in closed loop.

mod basis;
mod choice;
mod model;
mod sums;

pub(super) use basis::{Basis, Form};
pub(super) use choice::{History, LEAST_NOISE};
pub(super) use model::Model;
pub(super) use sums::{HELD_OUT, fold_of};
