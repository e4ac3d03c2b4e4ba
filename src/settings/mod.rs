//! Reads what users give: settings and matrices.

mod config;
mod delay;
mod hold;
mod learner;
mod lqr;
mod matrix;
pub(crate) mod matrix_text;
mod range;
mod setting;
mod slot;
mod wraps;

pub use config::{Config, LogOptions};
pub(crate) use delay::list_in_force;
pub use hold::Hold;
pub(crate) use learner::{read_learner, seed_or_random, write_learner};
pub use lqr::{LqrOptions, lqr, lqr_with};
pub use matrix::MatrixInput;
pub(crate) use matrix::Role;
#[cfg(target_arch = "wasm32")]
pub(crate) use matrix::{MAX_SIDE, too_many_entries};
pub use range::Range;
#[cfg(target_arch = "wasm32")]
pub(crate) use setting::Setting;
pub(crate) use slot::{Keyed, Slot, check_numbers, settings, unknown};
pub use wraps::Wraps;
#[cfg(feature = "logs")]
pub(crate) use {
    delay::{longest_delay, read_delays},
    learner::read_cost,
    setting::HUGE,
};
