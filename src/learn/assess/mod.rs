//! What the samples say about themselves, and about how far to trust the gain.

pub(super) mod advice;
pub(super) mod colour;
pub(super) mod confidence;
pub(super) mod feedback;
