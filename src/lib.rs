//! Learns a continuous-time LQR gain from recorded trajectories.

mod error;
mod input;

pub use error::{Error, ErrorCode, Warning};
