//! Samples as the learner and the judge are given them, and as charts show them.

mod abreast;
mod columns;
mod episode;
mod recording;
mod source;
mod trace;
mod writer;

pub(crate) use abreast::{ABREAST_STATES, Abreast, LANES, Lanes, QUAD};
pub use columns::{Column, Columns};
pub(crate) use episode::Episode;
pub(crate) use recording::Recording;
pub(crate) use source::{Chunk, Shape, Source};
pub use trace::{Ensemble, Names, Trajectory};
pub(crate) use trace::{Tracer, first_few};
pub(crate) use writer::{MAX_BYTES, Writer};
