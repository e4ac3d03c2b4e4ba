//! Learns a continuous-time LQR gain from recorded trajectories.

mod error;

pub use error::{Error, ErrorCode, Warning};
