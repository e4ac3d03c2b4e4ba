//! Samples as the learner and the identification are given them, and as charts show them.

mod columns;
mod episode;
mod interleaved;
mod recording;
mod source;
mod trace;
mod writer;

pub use columns::{Column, Columns};
pub(crate) use episode::Episode;
pub(crate) use interleaved::{INTERLEAVED_STATES, Interleaved, LANES, Lanes, QUAD};
pub(crate) use recording::Recording;
pub(crate) use source::{Chunk, MAX_STATES, Shape, Source};
pub use trace::{Ensemble, Names, Trajectory};
pub(crate) use trace::{ROLLOUTS, Tracer};
pub(crate) use writer::{MAX_BYTES, Writer};
