//! Samples as the learner and the identification are given them, and as charts show them.

mod columns;
#[cfg(feature = "logs")]
mod episode;
mod interleaved;
#[cfg(feature = "logs")]
mod recording;
mod source;
mod trace;
mod writer;

pub use columns::{Column, Columns};
pub(crate) use interleaved::{INTERLEAVED_STATES, Interleaved, LANES, Lanes, QUAD};
pub(crate) use source::{Chunk, MAX_STATES, Shape, Source};
pub(crate) use trace::Tracer;
pub use trace::{Ensemble, Names, Trajectory};
pub(crate) use writer::{MAX_BYTES, Writer};
#[cfg(feature = "logs")]
pub(crate) use {
    episode::Episode,
    recording::{Recording, rollouts},
};
