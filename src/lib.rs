//! Learns a continuous-time LQR gain from recorded trajectories.

mod control;
mod error;
mod input;

pub use control::Pole;
pub use error::{Error, ErrorCode, Warning};
