//! Learns a continuous-time LQR gain from recorded trajectories.

#[cfg(any(target_arch = "wasm32", test))]
#[cfg_attr(not(target_arch = "wasm32"), allow(dead_code))]
mod chart;
mod control;
mod error;
mod input;
mod log;

pub use control::Pole;
pub use error::{Error, ErrorCode, Warning};
pub use log::{Column, Columns};
